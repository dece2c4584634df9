"""Nettleton's profile: the anomaly at neighbouring densities, over the relief."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ....core.basics.arrays import FloatArray
from ....core.density.relief_profile import correlation, places_along
from ...figures import BLACK, GREY, GROUND
from ...panels.axes import Ticks, distance_ticks, pen, polygon
from ...panels.viewport import Viewport
from ...text import number_text
from ..plot import Look, Plot, Series
from .preview import DensityPreview

ENDS = "AB"
_SAMPLES = 400
_LONG = 5000  # m; a longer profile is labelled in km
# The step in density, and a pale colour: blue for lighter rock, and orange for denser.
_NEIGHBOURS = {-0.2: "#b9d9ee", -0.1: "#7ab5dc", 0.1: "#eab072", 0.2: "#f3d5b2"}
_EARTH = "#8a7550"


def _ticks(port: Viewport) -> Ticks:
    ticks = distance_ticks(port, "m")
    return ticks if port.high[0] < _LONG else [(x, f"{number_text(x / 1000)} km") for x, _ in ticks]


class _ReliefPlot(Plot):
    """Its first series is the ground."""

    def paint_over(self, painter: QPainter) -> None:
        box, ground = self.port.box, self.port.to_pixels(self.series[0].points)
        fill = QColor(GROUND)
        fill.setAlpha(110)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(fill)
        for part in np.split(ground, np.flatnonzero(np.isnan(ground[:, 1]))):
            if len(known := part[np.isfinite(part[:, 1])]):
                feet = [[known[-1, 0], box.bottom()], [known[0, 0], box.bottom()]]
                painter.drawPolygon(polygon(np.vstack([known, feet])))
        painter.setPen(pen(BLACK))
        align, inside = Qt.AlignmentFlag, QRectF(box).adjusted(4, 0, -4, 0)
        for name, side in zip(ENDS, (align.AlignLeft, align.AlignRight)):
            painter.drawText(inside, side | align.AlignBottom, name)


class NettletonProfile(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.anomaly = Plot("Anomaly (mGal)", _ticks, has_foot=False, least_range=0.1)
        self.relief = _ReliefPlot("Height (m)", _ticks, least_range=1)
        self.correlation: float | None = None  # of the anomaly and the stations' height
        self._preview: DensityPreview | None = None
        self._distance = self._pairs = self._height = np.empty(0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.anomaly, 4)
        layout.addWidget(self.relief, 3)

    def show_line(self, preview: DensityPreview, line: FloatArray) -> None:
        self._preview, read = preview, preview.lattice.read
        self._distance, places = places_along(line, _SAMPLES)
        self._pairs = np.array([[read(end, places) for end in x] for x in preview.grids.pairs])
        self._height = read(preview.station_relief, places)
        stations = "Station heights, gridded"
        series = [self._series(self._height, _EARTH, 1.2, stations)]
        if preview.ground is not None:
            ground = self._series(read(preview.ground, places), _EARTH, 1.2, "DEM")
            series = [ground, self._series(self._height, GREY, 1, stations)]
        self.relief.show_series(series, self._distance[[0, -1]])

    def show_density(self, density: float) -> None:
        if self._preview is None:
            return
        grids = self._preview.grids
        pair = self._pairs[grids.pair_at(density)]
        anomaly, series = grids.mixed(pair, density), []
        known = np.isfinite(anomaly)
        for step, colour in _NEIGHBOURS.items():
            if density + step > 0 and known.any():
                # On a plateau the curves would lie too far apart to compare their shapes.
                other = grids.mixed(pair, density + step)
                other -= np.mean((other - anomaly)[known])
                series.append(self._series(other, colour, 1, f"{density + step:.2f}"))
        series.append(self._series(anomaly, BLACK, 2, f"{density:.3f} g/cm³"))
        self.anomaly.show_series(series, self._distance[[0, -1]])
        self.correlation = correlation(anomaly, self._height)

    def clear(self) -> None:
        self._preview = self.correlation = None
        self.anomaly.show_series([])
        self.relief.show_series([])

    def _series(self, values: FloatArray, colour: str, width: float, label: str) -> Series:
        return Series(np.column_stack([self._distance, values]), Look.LINE, colour, width, label)
