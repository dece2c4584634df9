"""The preview on the canvas. It lies over the rendered layers, which need no redrawing."""

from __future__ import annotations

from functools import partial

import numpy as np
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ....core.density.relief_profile import places_along
from ...figures import BLACK
from ...panels.axes import pen, polygon
from ...text import font, number_text
from .map_picture import Label, MapPicture, relief_light
from .preview import DensityPreview, Frame
from .profile import ENDS
from .screen import Screen

_OVER_THE_MAP = -5  # QGIS's map is at −10, and its rubber bands and markers at 0
_LINE_COLOUR, _LINE_POINTS = "#6a1b9a", 200
_CROSS = np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]]) * 3.0  # pixels
_FAR = 1e5  # pixels


class _View:
    """What stays the same while only the density changes."""

    def __init__(self, canvas: QgsMapCanvas, preview: DensityPreview, light: FloatArray) -> None:
        self.key, self._preview = _view_key(canvas), preview
        self.screen = Screen(preview, canvas.mapSettings())
        self._light = self.screen.picture_of(light)
        self._pictures: dict[int, MapPicture] = {}
        self.stations = self._draw_stations(canvas.devicePixelRatioF())

    def draw(self, frame: Frame) -> tuple[QImage, list[Label]]:
        preview, pair = self._preview, self._preview.grids.pair_at(frame.density)
        if pair not in self._pictures:
            ends = np.array([self.screen.picture_of(end) for end in preview.drawn[pair]])
            self._pictures[pair] = MapPicture(ends, self._light, self.screen.zoom)
        mix = partial(preview.grids.mixed, parameter=frame.density)
        return self._pictures[pair].draw(mix, frame, preview.major_every)

    def _draw_stations(self, pixel_ratio: float) -> QImage:
        box = self.screen.box
        image = QImage((box.size() * pixel_ratio).toSize(), QImage.Format.Format_ARGB32)
        if image.isNull():
            return image
        image.setDevicePixelRatio(pixel_ratio)
        image.fill(Qt.GlobalColor.transparent)
        painter, used = QPainter(image), self._within(self._preview.stations)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        spacing = np.sqrt(box.width() * box.height() / max(len(used), 1))
        dots = pen(BLACK, float(np.clip(spacing / 9, 1, 3.5)))
        dots.setCapStyle(Qt.PenCapStyle.RoundCap)
        painter.setPen(dots)
        painter.drawPoints(polygon(used))
        painter.setPen(pen(BLACK, 1.3))
        for pixel in self._within(self._preview.excluded):
            for stroke in _CROSS:
                painter.drawPolyline(polygon(stroke + pixel))
        painter.end()
        return image

    def _within(self, points: FloatArray) -> FloatArray:
        box = self.screen.box
        pixels = self.screen.pixels(points) - [box.left(), box.top()]
        return pixels[((pixels >= 0) & (pixels <= [box.width(), box.height()])).all(axis=1)]


def _view_key(canvas: QgsMapCanvas) -> tuple[object, ...]:
    settings = canvas.mapSettings()
    to_screen, crs = settings.mapToPixel().transform(), settings.destinationCrs()
    return to_screen, crs, settings.outputSize(), canvas.devicePixelRatioF()


class MapOverlay(QgsMapCanvasItem):
    def __init__(self, canvas: QgsMapCanvas, preview: DensityPreview) -> None:
        super().__init__(canvas)
        self._canvas, self._preview = canvas, preview
        self._light = relief_light(preview.relief, preview.lattice.cell_size)
        self._bounds = QRectF(canvas.viewport().rect())
        self._view: _View | None = None
        self._image: QImage | None = None
        self._frame: Frame | None = None
        self._line = np.empty((0, 2))
        self.labels: list[Label] = []
        self.setZValue(_OVER_THE_MAP)
        # QGIS does not call this for every change of view.
        for signal in (canvas.extentsChanged, canvas.destinationCrsChanged):
            signal.connect(self.updatePosition)

    def remove(self) -> None:
        for signal in (self._canvas.extentsChanged, self._canvas.destinationCrsChanged):
            signal.disconnect(self.updatePosition)
        self._canvas.scene().removeItem(self)

    def show_frame(self, frame: Frame, line: FloatArray) -> None:
        self._frame, self._image = frame, None
        self._line = places_along(line, _LINE_POINTS)[1]
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self._bounds = QRectF(self._canvas.viewport().rect())
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        if self._view is None or self._view.key != _view_key(self._canvas):
            try:
                self._view, self._image = _View(self._canvas, self._preview, self._light), None
            except InputError:  # the canvas's CRS is not on the Earth, and shows no stations either
                return
        screen = self._view.screen
        if self._frame is None or screen.is_empty:
            return
        if self._image is None:
            self._image, self.labels = self._view.draw(self._frame)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.drawImage(screen.box, self._image)
        painter.drawImage(screen.box.topLeft(), self._view.stations)
        painter.setFont(font(8, bold=True))
        for x, y, angle, level in self.labels:
            place = screen.box.topLeft() + QPointF(x, y) / screen.zoom
            _draw_text(painter, place, angle, number_text(level))
        _draw_line(painter, screen.pixels(self._line))
        painter.restore()


def _draw_line(painter: QPainter, pixels: FloatArray) -> None:
    pixels = pixels[(np.abs(pixels) < _FAR).all(axis=1)]
    if not len(pixels):
        return
    for colour, width in (("white", 4), (_LINE_COLOUR, 2)):
        painter.setPen(pen(colour, width))
        painter.drawPolyline(polygon(pixels))
    painter.setFont(font(10, bold=True))
    for name, end in zip(ENDS, pixels[[0, -1]].tolist()):
        _draw_text(painter, QPointF(*end), 0, name, _LINE_COLOUR)


def _draw_text(
    painter: QPainter, centre: QPointF, angle: float, text: str, colour: str = BLACK
) -> None:
    metrics = painter.fontMetrics()
    width, height = metrics.horizontalAdvance(text) + 4, metrics.ascent()
    box = QRectF(-width / 2, -height / 2, width, height)
    painter.save()
    painter.translate(centre)
    painter.rotate(angle)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(255, 255, 255, 215))
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(pen(colour))
    painter.drawText(box.adjusted(-5, -5, 5, 5), Qt.AlignmentFlag.AlignCenter, text)
    painter.restore()
