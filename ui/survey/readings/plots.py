"""The plots of the drift, the tide and the residuals, on one axis of time."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ....core.basics.arrays import BoolArray, FloatArray, IntArray
from ....core.network.setups import medians
from ....core.network.verdicts import LIMITS
from ...figures import BLACK, GREY, RED
from ...panels.axes import Ticks
from ...panels.viewport import Viewport
from ...readings.story import NetworkStory, meter_colour
from ...report import fixed
from ..plot import Look, Series
from .reading_plot import ReadingPlot
from .time_axis import TimeAxis

_SELECTED = "#ffe14d"  # as on the map
_PALE = "#c4c4c4"
_LEAST_RANGE = 0.01  # mGal
_BEYOND = 0.16  # of the range: where readings that are off the scale are drawn


class ReadingPlots(QWidget):
    picked = pyqtSignal(object, object)  # as in `ReadingPlot`

    def __init__(self) -> None:
        super().__init__()
        self._story: NetworkStory | None = None
        self._axis: TimeAxis | None = None
        self._is_shown = self._is_selected = np.empty(0, bool)
        self._across = np.array([0.0, 1.0])
        self.drift = ReadingPlot("Drift (mGal)", self._ticks, self._describe)
        self.tide = ReadingPlot("Tide", self._ticks, self._describe)
        self.residuals = ReadingPlot("Residual", self._ticks, self._describe, has_foot=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        self.setMinimumWidth(300)
        for plot, height in ((self.drift, 8), (self.tide, 3), (self.residuals, 8)):
            layout.addWidget(plot, height)
            plot.picked.connect(self.picked)
            plot.moved.connect(self._move)

    def show_story(self, story: NetworkStory | None, is_same_survey: bool = False) -> None:
        """The view stays as it is for the same survey."""
        self._story = story
        if story is None:
            for plot in (self.drift, self.tide, self.residuals):
                plot.show_readings(np.empty(0, int), np.empty((0, 2)), (), self._across)
        elif is_same_survey:
            self._draw()
        else:
            self._axis = TimeAxis(story.survey.readings.time, story.has_time, story.fit.loop)
            self._is_selected = np.zeros(len(story.ids), bool)
            self.tide.setVisible(bool(np.isfinite(story.tide).any()))
            self.look_at(np.arange(len(story.ids)))

    def look_at(self, rows: IntArray, among: IntArray | None = None) -> None:
        """Zoom to these readings. Only those `among` are drawn; by default, only they are."""
        if self._axis is not None:
            self._is_shown = np.isin(np.arange(len(self._axis.x)), rows if among is None else among)
            x = self._axis.x[rows]
            margin = max(np.ptp(x) * 0.03, 30)
            self._move(np.array([x.min() - margin, x.max() + margin]))

    def highlight(self, is_selected: BoolArray) -> None:
        """If none of them is in view, the whole survey is shown."""
        self._is_selected = is_selected
        if is_selected.any() and not is_selected[self._in_view()].any():
            self.look_at(np.arange(len(is_selected)))
        else:
            self._draw()

    def _move(self, across: FloatArray) -> None:
        self._across = across
        self._draw()

    def _ticks(self, port: Viewport) -> Ticks:
        return [] if self._axis is None else self._axis.ticks(port)

    def _in_view(self) -> IntArray:
        x = np.empty(0) if self._axis is None else self._axis.x
        return np.flatnonzero(self._is_shown & (self._across[0] <= x) & (x <= self._across[1]))

    def _draw(self) -> None:
        if self._story is None or self._axis is None:
            return
        story, x, rows = self._story, self._axis.x, self._in_view()
        residual = _residuals(story)
        zero = Series(np.column_stack([self._across, [0, 0]]), Look.LINE, GREY, 1)
        curves = _drift_curves(story, x, self._is_shown)
        for plot, values, lines in (
            (self.drift, np.nan_to_num(story.fit.drift) + residual, curves),
            (self.tide, story.tide, []),
            (self.residuals, residual, [zero]),
        ):
            self._draw_plot(plot, story, rows, np.column_stack([x, values])[rows], lines)

    def _draw_plot(
        self,
        plot: ReadingPlot,
        story: NetworkStory,
        rows: IntArray,
        places: FloatArray,
        lines: Sequence[Series],
    ) -> None:
        is_excluded, meter = story.survey.is_excluded[rows], story.survey.readings.meter[rows]
        is_rejected = (story.is_rejected | story.is_in_outlier)[rows]
        is_used = ~(is_excluded | is_rejected)
        is_limited = is_rejected & np.isin(story.result.verdict[rows], LIMITS)
        places = _within_scale(places, is_used)
        is_selected = self._is_selected[rows]
        series = [*lines]
        if not is_selected.all() or len(rows) == 1:
            series.append(Series(places[is_selected], Look.DOTS, _SELECTED, 12))
        size = 2 if plot is self.tide else 4 if len(rows) > 150 else 6
        series.append(Series(places[is_limited], Look.DOTS, _PALE, size, "Beyond a limit"))
        for number in np.unique(meter):
            label = story.meters[number][:16]
            own = places[is_used & (meter == number)]
            series.append(Series(own, Look.DOTS, meter_colour(number), size, label))
        wrong = places[is_rejected & ~is_limited]
        series += [
            Series(wrong, Look.RINGS, RED, 8, "Rejected"),
            Series(places[is_excluded], Look.CROSSES, BLACK, 7, "Excluded"),
        ]
        if plot is not self.drift:
            series = [one._replace(label="") for one in series]
        plot.show_readings(rows, places, series, self._across)

    def _describe(self, row: int) -> str:
        return "" if self._story is None else describe_reading(self._story, row)


def describe_reading(story: NetworkStory, row: int) -> str:
    reason, residual = story.reasons()[row], fixed(story.fit.residual[row], 4)
    lines = [
        f"Station {story.station_of(row)}, {story.time_of(row)}",
        str(story.source(row)),
        f"Residual {residual} mGal" if residual else "",
        f"Left out: {reason}" if reason else "",
    ]
    return "\n".join(filter(None, lines))


def _residuals(story: NetworkStory) -> FloatArray:
    """Readings that the adjustment says nothing of are shown about their own set-up's median."""
    value, fit = story.survey.readings.value, story.fit
    return np.where(
        np.isnan(fit.residual), value - medians(value, fit.visit)[fit.visit], fit.residual
    )


def _within_scale(places: FloatArray, is_used: BoolArray) -> FloatArray:
    """The used readings set the scale. A spike would flatten them, so it is drawn at the edge."""
    values = places[is_used & np.isfinite(places[:, 1]), 1]
    if not len(values):
        return places
    beyond = max(np.ptp(values), _LEAST_RANGE) * _BEYOND
    return places.clip([-np.inf, values.min() - beyond], [np.inf, values.max() + beyond])


def _drift_curves(story: NetworkStory, x: FloatArray, is_shown: BoolArray) -> list[Series]:
    """Through the set-ups, and broken between loops and at tares."""
    adjusted, setup = story.result.adjustment, story.result.setup
    setups, is_used = adjusted.findings.setups, story.result.is_used
    middle = (np.bincount(setup[is_used], x[is_used]) / story.result.setups.count)[adjusted.is_tied]
    points = np.column_stack([middle, story.fit.drift[setups.row]])
    points[~is_shown[setups.row]] = np.nan
    curves = []
    for number in np.unique(setups.meter):
        own = setups.meter == number
        breaks = np.flatnonzero(np.diff(setups.segment[own])) + 1
        line = np.insert(points[own], breaks, np.nan, axis=0)
        curves.append(Series(line, Look.LINE, meter_colour(number), 1, sets_range=False))
    return curves
