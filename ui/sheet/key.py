"""The key to a map's lines, letters and points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qgis.core import (
    QgsCentroidFillSymbolLayer,
    QgsFillSymbol,
    QgsLayoutItemMap,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsRectangle,
    QgsSymbol,
    QgsUnitTypes,
)

from ..crowding import hides_dots
from ..station_crosses import cross_symbol
from ..station_styles import DOT_OPACITY
from ..styles import LEAST_LETTERED, MAJOR_WIDTH, MINOR_WIDTH, contour_symbol, ticked_symbol
from ..text import INK, text_width
from .content import SheetContent, SheetLayers
from .legend import SWATCH, add_caption
from .page import Box, Page, line_height

_ROW, _MOST_OVERLAY_KEYS = 3.8, 6
_LETTERS = 7.0  # points


class Entry(NamedTuple):
    caption: str
    draw: Callable[[Page, str, float, float], None]  # with its item's id, left edge and middle


def key_height(layers: SheetLayers, content: SheetContent) -> float:
    return len(_entries(layers, content, 1, None)) * _ROW


def add_key(page: Page, box: Box, layers: SheetLayers, content: SheetContent) -> None:
    page = replace(page, is_derived=True)
    entries = _entries(layers, content, page.zoom, page.layout.referenceMap())
    # A template's box may have been sized for fewer entries.
    spacing = min(_ROW, max(box.height / max(len(entries), 1), line_height(_LETTERS)))
    for row, (caption, draw) in enumerate(entries):
        y, name = box.top + (row + 0.5) * spacing, f"Key {row + 1}"
        draw(page, name, box.left, y)
        add_caption(page, f"{name} caption", caption, box.left + SWATCH, box.right, y)


def _entries(
    layers: SheetLayers, content: SheetContent, zoom: float, item: QgsLayoutItemMap | None
) -> list[Entry]:
    """With no map item yet, all that there may be."""
    entries = []
    if layers.contours is not None:
        entries.append(_entry("Major contour", contour_symbol(MAJOR_WIDTH * zoom)))
        entries.append(_entry("Contour", contour_symbol(MINOR_WIDTH * zoom)))
        if any(True for _ in layers.contours.getFeatures('"ticks" = 1')):
            entries.append(_entry("Closed low, ticks inward", ticked_symbol(MINOR_WIDTH, zoom)))
    least_width = 0 if item is None else LEAST_LETTERED * zoom * item.scale() / 1000
    if layers.extremes is not None and any(
        row["outer"] > least_width for row in layers.extremes.getFeatures()
    ):
        entries.append(Entry("Local high, local low", _draw_letters))
    if layers.stations is not None:
        size = f"{max(content.dot_size, 0.45) * zoom:.2f}"  # a lone dot must not be overlooked
        dot = QgsMarkerSymbol.createSimple({"color": INK, "size": size, "outline_style": "no"})
        dot.setOpacity(DOT_OPACITY)
        is_thinned = item is not None and hides_dots(layers.stations, item.scale())
        entries.append(
            _entry("Station, thinned if dense" if is_thinned else "Gravity station", dot)
        )
    if layers.stations is not None and content.excluded:
        view = layers.grid.extent() if item is None else item.extent()
        entries.append(_entry(_excluded_caption(content, view), cross_symbol(zoom)))
    others = [
        _entry(unit.label() or layer.name(), _plain(unit.symbol(), zoom))
        for layer in layers.overlays
        for unit in layer.renderer().legendSymbolItems()
        if unit.symbol() is not None
    ]
    # Too many units for the panel: each layer's first symbol would mislead, so none is shown.
    return entries + (others if len(others) <= _MOST_OVERLAY_KEYS else [])


def _excluded_caption(content: SheetContent, view: QgsRectangle) -> str:
    count = len(content.excluded)
    beyond = sum(not view.contains(QgsPointXY(*place)) for place in content.excluded)
    return (
        f"Excluded ({count:,}; {beyond:,} off the map)"
        if beyond
        else f"Excluded station ({count:,})"
    )


def _plain(symbol: QgsSymbol, zoom: float) -> QgsSymbol:
    """An overlay's marker may be of any size, and must fit its row."""
    copy = symbol.clone()
    if isinstance(copy, QgsMarkerSymbol):
        copy.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMillimeters)
        copy.setSize(1.8 * zoom)
    return copy


def _entry(caption: str, symbol: QgsSymbol) -> Entry:
    return Entry(caption, partial(_draw_symbol, symbol))


def _draw_symbol(symbol: QgsSymbol, page: Page, name: str, left: float, y: float) -> None:
    if isinstance(symbol, QgsLineSymbol):
        page.add_level_line(name, left, left + SWATCH, y, symbol)
    elif isinstance(symbol, QgsFillSymbol):
        page.add_shape(name, Box(left, y - 1.4, SWATCH, 2.8), symbol)
    else:
        # In the middle of a shape: a marker item moves a little when its layout is refreshed.
        middle = QgsCentroidFillSymbolLayer()
        middle.setSubSymbol(symbol.clone())
        page.add_shape(name, Box(left, y - 1.4, SWATCH, 2.8), QgsFillSymbol([middle]))


def _draw_letters(page: Page, name: str, left: float, y: float) -> None:
    indent = (SWATCH - text_width("H, L", _LETTERS, True)) / 2
    corner = left + indent, y - line_height(_LETTERS) / 2
    page.add_text(name, "H, L", corner, SWATCH - indent, _LETTERS, True)
