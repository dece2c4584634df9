"""The panel beside the map: the colour bar and the box of facts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qgis.core import QgsGradientFillSymbolLayer
from qgis.PyQt.QtCore import QPointF

from ..styles import colour_ramp, contour_symbol
from ..text import number_text, wrap
from .content import SheetContent
from .page import Box, Page, line_height

_HEADING, _LETTERING, _FINE_PRINT = 8.0, 7.0, 6.5  # points
SWATCH = 7.0  # mm
_TICK_SPACING = 5.6
_PADDING, _FACT_GAP = 2.0, 1.0
_MOST_FACT_LINES = 5


def add_colour_bar(page: Page, box: Box, content: SheetContent, opacity: float) -> None:
    heading = "\n".join(wrap(content.quantity, box.width, _HEADING, True, 3))
    top = (
        page.add_text("Colour bar heading", heading, (box.left, box.top), box.width, _HEADING, True)
        + 3
    )
    bar = Box(box.left, top, SWATCH, box.bottom - top)
    page.add_shape("Colour bar", bar, page.outline())
    fill_colour_bar(page, bar, box.right, content, opacity)


def fill_colour_bar(
    page: Page, bar: Box, right: float, content: SheetContent, opacity: float
) -> None:
    page = replace(page, is_derived=True)
    gradient = QgsGradientFillSymbolLayer()
    gradient.setGradientColorType(QgsGradientFillSymbolLayer.GradientColorType.ColorRamp)
    gradient.setColorRamp(colour_ramp(content.colours.colours, opacity))
    gradient.setReferencePoint1(QPointF(0.5, 1))
    gradient.setReferencePoint2(QPointF(0.5, 0))
    symbol = page.outline()
    symbol.insertSymbolLayer(0, gradient)
    page.add_shape("Colours", bar, symbol)
    for value in content.colours.ticks(_TICK_SPACING / bar.height):
        y, text = bar.bottom - bar.height * content.colours.place(value), number_text(value)
        page.add_level_line(
            f"Tick {text}", bar.right, bar.right + 1.2, y, contour_symbol(0.2 * page.zoom)
        )
        add_caption(page, f"Value {text}", text, bar.right, right, y)


def fitting_facts(
    facts: Sequence[tuple[str, str]], width: float, height: float
) -> list[tuple[str, list[str]]]:
    """Each with its lines. Texts are shortened first; then the earliest facts are left out."""
    while True:
        for most in range(_MOST_FACT_LINES, 0, -1):
            wrapped = [
                (
                    wrap(heading, width - 2 * _PADDING, _FINE_PRINT, True, 1)[0],
                    wrap(text, width - 2 * _PADDING, _FINE_PRINT, most_lines=most),
                )
                for heading, text in facts
                if heading.strip()
            ]
            if facts_height(wrapped) <= height or not facts:
                return wrapped
        facts = facts[1:]


def facts_height(facts: Sequence[tuple[str, list[str]]]) -> float:
    lines = sum(1 + len(text) for _, text in facts)
    return lines * line_height(_FINE_PRINT) + (len(facts) - 1) * _FACT_GAP + 2 * _PADDING


def fill_facts(page: Page, box: Box, facts: Sequence[tuple[str, list[str]]]) -> None:
    page = replace(page, is_derived=True)
    left, y, width = box.left + _PADDING, box.top + _PADDING, box.width - 2 * _PADDING
    for heading, lines in facts:
        y = page.add_text(f"{heading} heading", heading, (left, y), width, _FINE_PRINT, True)
        y = (
            page.add_text(f"{heading} text", "\n".join(lines), (left, y), width, _FINE_PRINT)
            + _FACT_GAP
        )


def add_caption(page: Page, name: str, text: str, left: float, right: float, y: float) -> None:
    left += 2.2
    line = "".join(wrap(text, right - left, _LETTERING, most_lines=1))
    page.add_text(name, line, (left, y - line_height(_LETTERING) / 2), right - left, _LETTERING)
