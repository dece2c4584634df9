"""Drawing the editor's two panels."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPainterPath

from ....core.basics.arrays import FloatArray
from ...figures import BLACK, BLUE, RED
from ...panels.axes import pen, polygon
from ...panels.viewport import Viewport
from ..palette import body_colours
from .document import SectionDocument

_MOST_TICKS = 150
_ARM = 3.5  # pixels, of a cross


def draw_curves(painter: QPainter, port: Viewport, document: SectionDocument) -> None:
    distance = document.profile.stations[:, 0]
    observed = port.to_pixels(np.column_stack([distance, document.profile.anomaly]))
    dots = pen(BLACK, 5 if len(distance) <= _MOST_TICKS else 3)
    dots.setCapStyle(Qt.PenCapStyle.RoundCap)
    painter.setPen(dots)
    painter.drawPoints(polygon(observed))
    _draw_crosses(painter, port, document.profile.excluded[:, ::2], is_pinned=True)
    # Two hairlines: Qt draws a wide one through many points far more slowly.
    painter.setPen(pen(RED))
    curve = polygon(port.to_pixels(np.column_stack([distance, document.misfit.model])))
    for shift in (-0.4, 0.4):
        painter.drawPolyline(curve.translated(shift, shift))


def draw_section(painter: QPainter, port: Viewport, document: SectionDocument) -> None:
    outlines = []
    for body, colour in zip(document.bodies, body_colours(document.bodies)):
        path = QPainterPath()
        for ring in (ring for part in body.parts for ring in part):
            path.addPolygon(polygon(port.to_pixels(ring)))
            path.closeSubpath()
        painter.setPen(pen(BLACK))
        painter.setBrush(QColor(colour))
        painter.drawPath(path)
        outlines.append(path)
    if document.selected is not None:
        painter.strokePath(outlines[document.selected], pen(BLUE, 2.5))
    if document.ground is not None:
        painter.setPen(pen("#6b4a1b"))
        painter.drawPolyline(polygon(port.to_pixels(document.ground)))
    painter.setPen(pen(BLACK))
    stations = port.to_pixels(document.profile.stations)
    if len(stations) <= _MOST_TICKS:
        painter.drawLines([QLineF(x, y, x, y - 5) for x, y in stations.tolist()])
    elif document.ground is None:
        painter.drawPolyline(polygon(stations))
    _draw_crosses(painter, port, document.profile.excluded[:, :2], is_pinned=False)
    if document.bodies:
        corners = port.to_pixels(np.vstack([body.corners for body in document.bodies]))
        is_marked = document.marked[document.mesh.point_of]
        draw_handles(painter, corners[~is_marked], "white")
        draw_handles(painter, corners[is_marked], RED)


def _draw_crosses(painter: QPainter, port: Viewport, places: FloatArray, is_pinned: bool) -> None:
    """A pinned one that lies above or below the panel is drawn at its edge."""
    pixels = port.to_pixels(places)
    if is_pinned:
        pixels[:, 1] = np.clip(pixels[:, 1], port.box.top() + _ARM, port.box.bottom() - _ARM)
    painter.setPen(pen(BLACK, 1.3))
    for x, y in pixels[(np.abs(pixels) < 1e4).all(axis=1)].tolist():
        painter.drawLines([QLineF(x - _ARM, y - dy, x + _ARM, y + dy) for dy in (-_ARM, _ARM)])


def draw_handles(painter: QPainter, pixels: FloatArray, colour: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.setPen(pen(BLACK))
    painter.setBrush(QColor(colour))
    for x, y in pixels[(np.abs(pixels) < 1e4).all(axis=1)].tolist():
        painter.drawRect(QRectF(x - 2.5, y - 2.5, 5, 5))
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
