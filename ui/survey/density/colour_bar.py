"""The key to the colours of the preview."""

from __future__ import annotations

from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QWidget

from ...text import number_text
from .preview import Frame

_BAR, _EDGE, _LABEL = 10, 14, 50  # pixels


class ColourBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.frame: Frame | None = None
        self.caption = ""
        self.setFixedHeight(2 * self.fontMetrics().height() + _BAR + 4)

    def show_frame(self, frame: Frame | None, quantity: str = "") -> None:
        self.frame, self.caption = frame, f"{quantity} (mGal)"
        if frame is not None and frame.contours is not None:
            self.caption += f", contours every {frame.contours.interval:g}"
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.frame is None:
            return
        painter, scale, line = QPainter(self), self.frame.colours, self.fontMetrics().height()
        centred = Qt.AlignmentFlag.AlignCenter
        bar = QRectF(_EDGE, line + 1, self.width() - 2 * _EDGE, _BAR)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        for index, colour in enumerate(scale.colours):
            gradient.setColorAt(index / (len(scale.colours) - 1), QColor(colour))
        painter.fillRect(bar, gradient)
        painter.drawText(QRectF(0, 0, self.width(), line), centred, self.caption)
        for value in scale.ticks(_LABEL / 1.5 / bar.width()):
            x = bar.left() + scale.place(value) * bar.width()
            painter.drawLine(QLineF(x, bar.bottom() - 3, x, bar.bottom() + 2))
            place = QRectF(x - _LABEL, bar.bottom() + 2, 2 * _LABEL, line)
            painter.drawText(place, centred, number_text(value))
        painter.end()
