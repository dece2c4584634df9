"""One plot of readings against time, in which the mouse picks them."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from typing import cast

import numpy as np
from qgis.PyQt.QtCore import QEvent, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QWheelEvent
from qgis.PyQt.QtWidgets import QToolTip

from ....core.basics.arrays import FloatArray, IntArray
from ...figures import BLUE
from ...panels.axes import Ticks, pen
from ...panels.viewport import Viewport, pixel_of
from ..plot import Plot, Series

_REACH, _LEAST_DRAG = 8, 4  # pixels
_SPANS = 20.0, 1e9  # s


class ReadingPlot(Plot):
    picked = pyqtSignal(object, object)  # the readings, and the keys that were held
    moved = pyqtSignal(object)  # the new ends of the time axis

    def __init__(
        self,
        caption: str,
        ticks: Callable[[Viewport], Ticks],
        describe: Callable[[int], str],
        has_foot: bool = False,
    ) -> None:
        super().__init__(caption, ticks, has_foot)
        self._describe = describe
        self._rows: IntArray = np.empty(0, int)
        self._places = np.empty((0, 2))
        self._start: FloatArray | None = None  # of a drag
        self._box: FloatArray | None = None
        self._is_panning = False
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def show_readings(
        self, rows: IntArray, places: FloatArray, series: Sequence[Series], across: FloatArray
    ) -> None:
        self._rows, self._places = rows, places
        self.show_series(series, across)

    def pixel_of_reading(self, row: int) -> FloatArray:
        return self.port.to_pixels(self._places[self._rows == row][0])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._start = pixel_of(event)
        self._is_panning = event.button() != Qt.MouseButton.LeftButton

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._start is None:
            return
        pixel = pixel_of(event)
        if self._is_panning:
            port, self._start = self.port.panned(pixel - self._start), pixel
            self.moved.emit(np.array([port.low[0], port.high[0]]))
        elif self._box is not None or np.abs(pixel - self._start).max() >= _LEAST_DRAG:
            self._box = np.sort([self._start, pixel], axis=0)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        start, box, self._start, self._box = self._start, self._box, None, None
        if start is None or self._is_panning:
            return
        if box is None:
            self.picked.emit(self._nearest(start), event.modifiers())
        else:
            self.update()
            pixels = self.port.to_pixels(self._places)
            is_inside = ((box[0] <= pixels) & (pixels <= box[1])).all(axis=1)
            self.picked.emit(self._rows[is_inside], event.modifiers())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its second click would undo the first."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        pixel = np.array([event.position().x(), event.position().y()])
        factor = 1.5 ** (event.angleDelta().y() / 120)
        port = self.port.zoomed(pixel, np.array([factor, 1]), _SPANS)
        self.moved.emit(np.array([port.low[0], port.high[0]]))

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ToolTip:
            return bool(super().event(event))
        asked = cast(QHelpEvent, event)
        rows = self._nearest(np.array([asked.pos().x(), asked.pos().y()], float))
        text = "".join(f"<pre>{html.escape(self._describe(row))}</pre>" for row in rows)
        QToolTip.showText(asked.globalPos(), text, self)
        return True

    def paint_over(self, painter: QPainter) -> None:
        if self._box is not None:
            painter.setPen(pen(BLUE))
            painter.setBrush(QColor(70, 130, 200, 40))
            painter.drawRect(QRectF(*(QPointF(*corner) for corner in self._box.tolist())))

    def _nearest(self, pixel: FloatArray) -> IntArray:
        """One reading, or none."""
        distance = np.hypot(*(self.port.to_pixels(self._places) - pixel).T)
        near = np.flatnonzero(distance <= _REACH)
        return self._rows[near[np.argsort(distance[near])[:1]]]
