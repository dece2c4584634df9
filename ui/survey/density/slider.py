"""The slider, with a row under it for each density that is marked on its scale."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import QLineF, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QSlider, QStyle, QStyleOptionSlider, QWidget

from ....core.basics.arrays import FloatArray
from ....core.basics.round_numbers import multiples, round_step
from ...figures import BLUE, GREY, RED
from ...panels.axes import pen, polygon
from .preview import STEPS_A_UNIT, Mark

_ARROW_STEP, _PAGE_STEP = 0.01, 0.1  # g/cm³
_MOST_MARKS = 5
_TIP = 7  # pixels; the height of a mark's pointer
_LABEL_SPACING = 60  # pixels


class DensitySlider(QWidget):
    moved = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__()
        self.marks: Sequence[Mark] = ()
        self.bar = QSlider(Qt.Orientation.Horizontal, self)
        self.bar.setAccessibleName("Reduction density")
        self.bar.setToolTip("The arrow keys step by 0.01 g/cm³, and the page keys by 0.1.")
        self.bar.setSingleStep(round(_ARROW_STEP * STEPS_A_UNIT))
        self.bar.setPageStep(round(_PAGE_STEP * STEPS_A_UNIT))
        self.box = QDoubleSpinBox(self)
        self.box.setToolTip("The reduction density")
        self.box.setDecimals(3)
        self.box.setSingleStep(_ARROW_STEP)
        self.box.setSuffix(" g/cm³")
        self.box.setKeyboardTracking(False)
        self.bar.valueChanged.connect(self._follow_bar)
        self.box.valueChanged.connect(self.set_density)
        metrics = self.fontMetrics()
        self._row = metrics.height() + 1
        self._left = metrics.horizontalAdvance("Best estimate  0.000 ± 0.000")
        self._head = self.box.sizeHint().height()
        self.setMinimumWidth(self._left + 180)
        self.setFixedHeight(self._head + _TIP + (_MOST_MARKS + 1) * self._row)
        self.setMouseTracking(True)

    @property
    def density(self) -> float:
        return int(self.bar.value()) / STEPS_A_UNIT

    def set_density(self, density: float) -> None:
        self.bar.setValue(round(min(max(density, 0), self.box.maximum()) * STEPS_A_UNIT))

    def show_scale(self, steps: FloatArray, marks: Sequence[Mark], density: float) -> None:
        """It does not emit `moved`."""
        self.marks, ends = marks, steps[[0, -1]].tolist()
        self.blockSignals(True)
        self.bar.setRange(*(round(end * STEPS_A_UNIT) for end in ends))
        self.box.setRange(*ends)
        self.set_density(density)
        self._follow_bar()
        self.blockSignals(False)

    def clear(self) -> None:
        self.marks = ()
        self.update()

    def x_of(self, density: float) -> float:
        """Where the middle of the handle is at that density."""
        option, ends = QStyleOptionSlider(), (self.bar.minimum(), self.bar.maximum())
        option.initFrom(self.bar)
        option.orientation, option.minimum, option.maximum = self.bar.orientation(), *ends
        centres = []
        for option.sliderPosition in ends:
            slider, handle = QStyle.ComplexControl.CC_Slider, QStyle.SubControl.SC_SliderHandle
            box = self.bar.style().subControlRect(slider, option, handle, self.bar)
            centres.append(self.bar.x() + QRectF(box).center().x())
        return float(np.interp(density * STEPS_A_UNIT, ends, centres))

    def y_of(self, mark: int) -> float:
        return float(self._head + _TIP + (mark + 1.5) * self._row)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.box.setGeometry(0, 0, self._left - 8, self._head)
        self.bar.setGeometry(self._left, 0, self.width() - self._left - 6, self._head)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (mark := self._mark_at(event)):
            self.set_density(mark.density)
            self.bar.setFocus()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        mark, shapes = self._mark_at(event), Qt.CursorShape
        self.setCursor(shapes.PointingHandCursor if mark else shapes.ArrowCursor)
        self.setToolTip(f"<p>{mark.tip} Click to set this density.</p>" if mark else "")

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.marks:
            return
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ink, low, high = self.palette().text().color(), self.box.minimum(), self.box.maximum()
        top, left, right = self._head + _TIP + self._row, self.x_of(low), self.x_of(high)
        painter.fillRect(QRectF(left, top, right - left, self.height()), self.palette().base())
        step = round_step((high - low) * _LABEL_SPACING / max(right - left, 1))
        painter.setPen(ink)
        for value in multiples(step, low, high).tolist():
            place = QRectF(self.x_of(value) - 20, top - self._row, 40, self._row)
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, f"{value:.1f}")
        for row, mark in enumerate(self.marks):
            self._draw_mark(painter, mark, self.y_of(row), ink)
        painter.setPen(pen(RED))
        x = self.x_of(self.density)
        painter.drawLine(QLineF(x, top, x, self.height()))
        painter.end()

    def _draw_mark(self, painter: QPainter, mark: Mark, y: float, ink: QColor) -> None:
        """Its name and value, a pointer at the slider, and a dot with its standard error."""
        align, colour = Qt.AlignmentFlag, GREY if mark.error is None else BLUE
        place = QRectF(0, y - self._row / 2, self._left - 4, self._row)
        painter.setPen(ink)
        painter.drawText(place, align.AlignLeft | align.AlignVCenter, mark.name)
        painter.drawText(place, align.AlignRight | align.AlignVCenter, mark.text)
        x = self.x_of(mark.density)
        painter.setPen(pen(colour, 1.5))
        painter.setBrush(QColor(colour))
        if mark.error:
            left, right = (self.x_of(mark.density + way * mark.error) for way in (-1, 1))
            painter.drawLine(QLineF(left, y, right, y))
        painter.drawEllipse(QPointF(x, y), 2.5, 2.5)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.drawPolygon(polygon(np.array([[0, 0], [4, _TIP], [-4, _TIP]]) + [x, self._head]))

    def _mark_at(self, event: QMouseEvent) -> Mark | None:
        """Anywhere in its row, or at its pointer."""
        x, y = event.pos().x(), event.pos().y()
        for row, mark in enumerate(self.marks):
            if abs(y - self.y_of(row)) <= self._row / 2:
                return mark
        near = [mark for mark in self.marks if abs(self.x_of(mark.density) - x) <= _TIP]
        is_at_pointers = self._head <= y <= self._head + _TIP + 2
        return min(
            near if is_at_pointers else [],
            key=lambda mark: abs(self.x_of(mark.density) - x),
            default=None,
        )

    def _follow_bar(self) -> None:
        self.box.setValue(self.density)
        self.update()
        self.moved.emit(self.density)
