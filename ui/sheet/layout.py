"""The sheet: the title on top, and the legend beside the map."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsLayoutSize, QgsPrintLayout, QgsProject

from ..text import wrap
from . import legend, map_frame
from .content import PAPERS, SheetContent, SheetLayers
from .page import Box, Page, line_height
from .template import fill_template

_MARGIN = 10.0
_COORDINATES = 5.0  # room for the frame's numbers
_PANEL_WIDTH = 46.0
_GAP = 5.0
_SCALE_HEIGHT = 13.0
_COLOUR_BAR = 45.0, 110.0  # the least and the most, with its heading
_TITLE_SIZES = (15.0, 12.0, 10.0)  # points; a long title takes a smaller one
_MOST_TITLE_LINES = 4

Size = tuple[float, float]


def build_sheet(project: QgsProject, layers: SheetLayers, content: SheetContent) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    page = Page(layout, content.zoom)
    (fill_template if content.template else _lay_out)(page, layers, content)
    layout.undoStack().stack().clear()
    return layout


def _lay_out(page: Page, layers: SheetLayers, content: SheetContent) -> None:
    long, short = (side / page.zoom for side in PAPERS[content.paper])
    ways = {"landscape": (long, short), "portrait": (short, long)}
    sizes = [size for way, size in ways.items() if content.orientation in ("auto", way)]
    size = min(
        sizes,
        key=lambda size: map_frame.fitting_scale(layers.grid, _map_box(size, content), page.zoom),
    )
    page.layout.pageCollection().page(0).setPageSize(
        QgsLayoutSize(*(side * page.zoom for side in size))
    )
    box, (title, points) = _map_box(size, content), _title(size, content)
    page.add_text("Title", "\n".join(title), (box.left, _MARGIN), _title_width(size), points, True)
    map_item = map_frame.add_map(page, box)
    scale = map_frame.show_layers(page, map_item, layers, content.scale)

    def panel(top: float, height: float) -> Box:
        return Box(box.right + _GAP, top, _PANEL_WIDTH, height)

    key_height = legend.key_height(layers)
    shared = box.height - key_height - _SCALE_HEIGHT - 2 * _GAP
    facts = legend.fitting_facts(content.facts, _PANEL_WIDTH, shared - _COLOUR_BAR[0])
    facts_box = panel(box.bottom - legend.facts_height(facts), legend.facts_height(facts))
    colour_bar = panel(box.top, min(shared - facts_box.height, _COLOUR_BAR[1]))
    legend.add_colour_bar(page, colour_bar, content, layers.grid.renderer().opacity())
    key = panel(colour_bar.bottom + _GAP, key_height)
    page.add_shape("Key", key, QgsFillSymbol.createSimple({"style": "no", "outline_style": "no"}))
    legend.add_key(page, key, layers)
    scale_box = panel(facts_box.top - _GAP / 2 - _SCALE_HEIGHT, _SCALE_HEIGHT)
    map_frame.add_scale_and_north(page, map_item, scale_box, scale, content.paper)
    page.add_shape("Facts", facts_box, page.outline())
    legend.fill_facts(page, facts_box, facts)


def _title_width(size: Size) -> float:
    return size[0] - 2 * _MARGIN - _COORDINATES


def _title(size: Size, content: SheetContent) -> tuple[list[str], float]:
    for most_lines, points in enumerate(_TITLE_SIZES, 1):
        lines = wrap(content.title, _title_width(size), points, True, _MOST_TITLE_LINES)
        if len(lines) <= most_lines:
            break
    return lines, points


def _map_box(size: Size, content: SheetContent) -> Box:
    lines, points = _title(size, content)
    left, top = _MARGIN + _COORDINATES, _MARGIN + len(lines) * line_height(points) + _GAP * 0.8
    right, bottom = size[0] - _MARGIN - _PANEL_WIDTH - _GAP, size[1] - _MARGIN - _COORDINATES
    return Box(left, top, right - left, bottom - top)
