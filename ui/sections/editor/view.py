"""The editor's picture, and the mouse and keys on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from enum import Enum

import numpy as np
from qgis.PyQt.QtCore import QEvent, QLineF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from qgis.PyQt.QtWidgets import QWidget

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ...figures import GREY, RED
from ...panels.axes import distance_ticks, draw_axes, pen, polygon
from ...panels.viewport import Viewport, pixel_of
from ..section_figure import section_window
from . import edits, painting, picking
from .document import SectionDocument
from .gestures import Gesture, Mark, MoveCorner, Pan

_LEFT, _EDGE, _FOOT, _CURVE_SHARE = 78, 8, 22, 0.36
Button, Key, Modifier = Qt.MouseButton, Qt.Key, Qt.KeyboardModifier


class Tool(Enum):
    EDIT = (
        "Drag a vertex to move it (Ctrl: no snapping). Double-click an edge to add a vertex; "
        "right-click a vertex to remove it. Shift-click selects vertices. The wheel zooms (Shift: "
        "vertically only)."
    )
    ADD = "Click the vertices of the new body. Right-click to finish, or press Escape to cancel."
    SPLIT = (
        "Click the points of a line that crosses one or more bodies completely. Right-click to "
        "finish, or press Escape to cancel."
    )


class SectionView(QWidget):
    hovered = pyqtSignal(float)  # the distance; NaN when the cursor leaves
    tool_finished = pyqtSignal()

    def __init__(self, document: SectionDocument) -> None:
        super().__init__()
        self.document, self._tool = document, Tool.EDIT
        self._gesture: Gesture | None = None
        self._sketch, self._cursor = np.empty((0, 2)), np.empty((0, 2))
        self.zoom_to_profile()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setMinimumSize(320, 220)
        document.changed.connect(self.update)
        document.reloaded.connect(self._drop_gesture)

    @property
    def port(self) -> Viewport:
        top = _CURVE_SHARE * self.height() + _EDGE
        box = QRectF(_LEFT, top, self.width() - _LEFT - _EDGE, self.height() - top - _FOOT)
        return replace(self._port, box=box)

    def show_port(self, port: Viewport) -> None:
        self._port = port
        self.update()

    def show_sketch(self, places: FloatArray) -> None:
        self._sketch = places
        self.update()

    def zoom_to_profile(self) -> None:
        document = self.document
        box = section_window(document.profile, document.bodies, document.ground)
        low = np.array([box.xMinimum(), min(box.yMinimum(), box.yMaximum() - box.width() / 10)])
        self.show_port(Viewport(QRectF(), low, np.array([box.xMaximum(), box.yMaximum()])))

    def use(self, tool: Tool) -> None:
        self._tool = tool
        self.setCursor(
            Qt.CursorShape.ArrowCursor if tool is Tool.EDIT else Qt.CursorShape.CrossCursor
        )
        self.show_sketch(np.empty((0, 2)))

    def attempt(self, edit: Callable[..., None], *arguments: object) -> None:
        try:
            edit(self.document, *arguments)
        except InputError as error:
            self.document.remarked.emit(str(error))

    def paintEvent(self, event: QPaintEvent) -> None:
        painter, port, curves = QPainter(self), self.port, self._curve_port()
        painter.fillRect(self.rect(), QColor("white"))
        draw_axes(painter, curves, "mGal", distance_ticks(curves, None))
        painting.draw_curves(painter, curves, self.document)
        stretch = -port.scale[1] / port.scale[0]
        draw_axes(painter, port, f"Elevation (m), VE {stretch:.2g}×", distance_ticks(port, "m"))
        painting.draw_section(painter, port, self.document)
        is_drawing = self._tool is not Tool.EDIT
        places = np.vstack([self._sketch, self._cursor]) if is_drawing else self._sketch
        sketch = port.to_pixels(places)
        painter.setPen(pen(RED, 1.5))
        painter.drawPolyline(polygon(sketch))
        if is_drawing:
            painting.draw_handles(painter, sketch, RED)
        painter.setClipRect(curves.box)
        painter.setPen(pen(GREY))
        for x, _ in port.to_pixels(self._cursor).tolist():
            painter.drawLine(QLineF(x, curves.box.top(), x, curves.box.bottom()))
        painter.end()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel, button = pixel_of(event), event.button()
        if self._gesture is not None:
            return
        corner = picking.corner_at(self.document, self.port, pixel)
        is_on_section = self.port.box.contains(*pixel.tolist())
        if button == Button.MiddleButton or not is_on_section:
            self._gesture = Pan(self, pixel)
        elif self._tool is not Tool.EDIT:
            if button == Button.LeftButton:
                self.show_sketch(np.vstack([self._sketch, self._place(event)]))
            else:
                self._finish_sketch()
        elif button == Button.RightButton:
            if corner is not None:
                self.attempt(edits.remove_corners, [corner])
        elif event.modifiers() & Modifier.ShiftModifier:
            self._gesture = Mark(self, pixel)
        else:
            self._gesture = Pan(self, pixel) if corner is None else MoveCorner(self, pixel, corner)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._gesture is not None:
            self._gesture.follow(pixel_of(event), not event.modifiers() & Modifier.ControlModifier)
        is_drawing = self._tool is not Tool.EDIT
        self._cursor = (self._place(event) if is_drawing else self.port.to_values(pixel_of(event)))[
            None
        ]
        self.hovered.emit(float(self._cursor[0, 0]))
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self._gesture = self._gesture, None
        if gesture is not None:
            gesture.finish(pixel_of(event))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        where = self.document, self.port, pixel_of(event)
        if event.button() != Button.LeftButton:
            return
        self._gesture = None
        if self._tool is not Tool.EDIT:
            self._finish_sketch()
        elif (
            picking.corner_at(*where) is None and (place := picking.edge_place(*where)) is not None
        ):
            self.attempt(edits.add_corner, place)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta().y() or event.angleDelta().x()  # macOS turns Shift sideways
        axes = [
            not event.modifiers() & key
            for key in (Modifier.ShiftModifier, Modifier.ControlModifier)
        ]
        pixel = np.array([event.position().x(), event.position().y()])
        self.show_port(self.port.zoomed(pixel, 1.25 ** (turn / 120 * np.array(axes))))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Key.Key_Escape:
            self.document.reload()
            self.tool_finished.emit()
        elif self._tool is not Tool.EDIT and event.key() in (Key.Key_Return, Key.Key_Enter):
            self._finish_sketch()
        elif self._tool is not Tool.EDIT and event.key() == Key.Key_Backspace:
            self.show_sketch(self._sketch[:-1])
        else:
            super().keyPressEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self._cursor = np.empty((0, 2))
        self.hovered.emit(np.nan)
        self.update()

    def _curve_port(self) -> Viewport:
        values = np.concatenate([self.document.profile.anomaly, self.document.misfit.model])
        margin, port = max(np.ptp(values) * 0.08, 0.01), self.port
        box = QRectF(_LEFT, _EDGE, port.box.width(), port.box.top() - 2 * _EDGE)
        low, high = [port.low[0], values.min() - margin], [port.high[0], values.max() + margin]
        return Viewport(box, np.array(low), np.array(high))

    def _place(self, event: QMouseEvent) -> FloatArray:
        if event.modifiers() & Modifier.ControlModifier:
            return self.port.to_values(pixel_of(event))
        return picking.snapped(self.document, self.port, pixel_of(event))

    def _drop_gesture(self) -> None:
        self._gesture = None

    def _finish_sketch(self) -> None:
        sketch = self._sketch[np.diff(self._sketch, axis=0, prepend=np.nan).any(axis=1)]
        edit = edits.add_body if self._tool is Tool.ADD else edits.split_bodies
        self.tool_finished.emit()
        self.attempt(edit, sketch)
