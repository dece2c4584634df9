"""A plot that Qt paints, quickly enough to follow the mouse."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QWidget

from ...core.basics.arrays import FloatArray
from ..figures import BLACK
from ..panels.axes import Ticks, distance_ticks, draw_axes, pen, polygon
from ..panels.viewport import Viewport

_EDGE, _FOOT, _KEY = 5, 21, 16  # pixels
_LARGEST_TYPE = 9  # points
_MARGIN = 0.08  # of the values' range
_FAR = 1e5  # pixels; Qt is slow with lines that end further out


class Look(Enum):
    LINE = auto()  # broken where a point is NaN
    DOTS = auto()
    RINGS = auto()
    CROSSES = auto()


class Series(NamedTuple):
    points: FloatArray  # shaped (point, 2)
    look: Look
    colour: str
    size: float  # pixels
    label: str = ""  # for the key
    sets_range: bool = True


class Plot(QWidget):
    """It shows all that its series hold."""

    def __init__(
        self,
        caption: str,
        ticks: Callable[[Viewport], Ticks] = lambda port: distance_ticks(port, "m"),
        has_foot: bool = True,
        least_range: float = 0.01,
    ) -> None:
        super().__init__()
        self.caption, self._ticks, self._has_foot = caption, ticks, has_foot
        self._least_range = least_range
        self.series: Sequence[Series] = ()
        self._whole = Viewport(QRectF(), np.zeros(2), np.ones(2))
        self.setMinimumSize(200, 45)
        font = self.font()
        font.setPointSizeF(min(font.pointSizeF(), _LARGEST_TYPE))
        self.setFont(font)

    @property
    def port(self) -> Viewport:
        left, foot = (
            24 + self.fontMetrics().horizontalAdvance("−000.00"),
            _FOOT if self._has_foot else _EDGE,
        )
        top = _KEY if any(one.label for one in self.series) else _EDGE
        box = QRectF(left, top, self.width() - left - _EDGE, self.height() - top - foot)
        return replace(self._whole, box=box)

    def show_series(self, series: Sequence[Series], across: FloatArray | None = None) -> None:
        """`across` gives the ends of the horizontal axis, for plots that share it."""
        self.series = series
        points = np.vstack([np.empty((0, 2)), *(one.points for one in series if one.sets_range)])
        points = points[np.isfinite(points).all(axis=1)]
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else np.zeros((2, 2))
        half = np.maximum((high - low) * [0.5, 0.5 + _MARGIN], self._least_range / 2)
        low, high = (low + high) / 2 - half, (low + high) / 2 + half
        if across is not None:
            low[0], high[0] = across
        self._whole = Viewport(QRectF(), low, high)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, port = QPainter(self), self.port
        painter.fillRect(self.rect(), QColor("white"))
        if self.series:
            ticks = [(x, text if self._has_foot else "") for x, text in self._ticks(port)]
            draw_axes(painter, port, self.caption, ticks)
            for one in self.series:
                _draw(painter, one, port.to_pixels(one.points))
            self.paint_over(painter)
            painter.setClipping(False)
            _draw_key(painter, port.box, [x for x in self.series if x.label and len(x.points)])
        painter.end()

    def paint_over(self, painter: QPainter) -> None:
        """For a subclass to draw more."""


def _draw(painter: QPainter, series: Series, pixels: FloatArray) -> None:
    is_known, radius = np.isfinite(pixels).all(axis=1), series.size / 2
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if series.look is Look.LINE:
        painter.setPen(pen(series.colour, series.size))
        for part in np.split(pixels.clip(-_FAR, _FAR), np.flatnonzero(~is_known)):
            painter.drawPolyline(polygon(part[np.isfinite(part).all(axis=1)]))
        return
    pixels = pixels[is_known & (np.abs(np.nan_to_num(pixels)) < _FAR).all(axis=1)]
    if series.look is Look.DOTS:
        dots = pen(series.colour, series.size)
        dots.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(dots)
        painter.drawPoints(polygon(pixels))
        return
    painter.setPen(pen(series.colour, 1.4))
    for x, y in pixels.tolist():
        if series.look is Look.RINGS:
            painter.drawEllipse(QPointF(x, y), radius, radius)
        else:
            painter.drawLine(QLineF(x - radius, y - radius, x + radius, y + radius))
            painter.drawLine(QLineF(x - radius, y + radius, x + radius, y - radius))


def _draw_key(painter: QPainter, box: QRectF, labelled: Sequence[Series]) -> None:
    """If they do not all fit, the first ones are left out."""
    x, y, metrics = float(_EDGE), box.top() - _KEY / 2, painter.fontMetrics()
    widths = [metrics.horizontalAdvance(series.label) + 26 for series in labelled]
    x = max(min(box.left(), box.right() - sum(widths)), x)
    while len(labelled) > 1 and x + sum(widths) > box.right() + 10:
        labelled, widths = labelled[1:], widths[1:]
    for series, width in zip(labelled, widths):
        sample = [[x, y], [x + 12, y]] if series.look is Look.LINE else [[x + 6, y]]
        _draw(painter, series, np.array(sample))
        painter.setPen(pen(BLACK))
        painter.drawText(QPointF(x + 16, y + metrics.ascent() / 2 - 1), series.label)
        x += width
