"""Plain things on a page: text, boxes and lines."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from qgis.core import (
    QgsFillSymbol,
    QgsLayout,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemPolyline,
    QgsLayoutItemShape,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLineSymbol,
)
from qgis.PyQt.QtCore import QPointF, Qt
from qgis.PyQt.QtGui import QColor, QPolygonF

from ..text import INK, MILLIMETRES_PER_POINT, as_typed, font, text_format, wrap

DERIVED = "gravimetry/derived"  # marks items that follow from the data, for a template to drop
_LEADING = 1.25


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


def line_height(size: float) -> float:
    return _LEADING * size * MILLIMETRES_PER_POINT


@dataclass(frozen=True)
class Page:
    """Lengths are millimetres and type sizes points, before `zoom` enlarges both on large paper."""

    layout: QgsLayout
    zoom: float = 1.0
    is_derived: bool = False

    def items(self) -> list[QgsLayoutItem]:
        return [item for item in self.layout.items() if isinstance(item, QgsLayoutItem)]

    def place(self, item: QgsLayoutItem, name: str, box: Box) -> None:
        self.add(item, name)
        self.move(item, box)

    def add(self, item: QgsLayoutItem, name: str) -> None:
        item.setId(name)
        if self.is_derived:
            item.setCustomProperty(DERIVED, "1")
        # On top, so that a PDF has its text in the order of writing, also from a template.
        item.setZValue(1 + max((other.zValue() for other in self.items()), default=0))
        self.layout.addLayoutItem(item)

    def move(self, item: QgsLayoutItem, box: Box) -> None:
        left, top, width, height = (self.zoom * length for length in box)
        item.attemptResize(QgsLayoutSize(width, height))
        item.attemptMove(QgsLayoutPoint(left, top))

    def box_of(self, item: QgsLayoutItem) -> Box:
        on_paper = item.mapRectToScene(item.rect())
        return Box._make(length / self.zoom for length in on_paper.getRect())

    def add_text(
        self,
        name: str,
        text: str,
        corner: tuple[float, float],
        width: float,
        size: float,
        bold: bool = False,
    ) -> float:
        """Text as typed, wrapped to the width. Returns where it ends on the page."""
        lines = wrap(text, width, size, bold)
        label = QgsLayoutItemLabel(self.layout)
        label.setText(as_typed("\n".join(lines)))
        if hasattr(label, "setTextFormat"):  # from QGIS 3.24
            label.setTextFormat(text_format(self.zoom * size, bold))
        else:
            label.setFont(font(self.zoom * size, bold))
            label.setFontColor(QColor(INK))
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        # Lines are set closer than they are measured, so centring several would lower the first.
        flags = Qt.AlignmentFlag
        label.setVAlign(flags.AlignTop if len(lines) > 1 else flags.AlignVCenter)
        box = Box(*corner, width, len(lines) * line_height(size))
        self.place(label, name, box)
        return box.bottom

    def outline(self) -> QgsFillSymbol:
        line = {"outline_color": INK, "outline_width": str(0.2 * self.zoom), "joinstyle": "miter"}
        return QgsFillSymbol.createSimple({"style": "no", **line})

    def add_shape(self, name: str, box: Box, symbol: QgsFillSymbol, is_round: bool = False) -> None:
        shape, kinds = QgsLayoutItemShape(self.layout), QgsLayoutItemShape.Shape
        shape.setShapeType(kinds.Ellipse if is_round else kinds.Rectangle)
        shape.setSymbol(symbol)
        self.place(shape, name, box)

    def add_level_line(
        self, name: str, left: float, right: float, y: float, symbol: QgsLineSymbol
    ) -> None:
        line = QgsLayoutItemPolyline(
            QPolygonF([QPointF(x, y) * self.zoom for x in (left, right)]), self.layout
        )
        line.setSymbol(symbol)
        self.add(line, name)
