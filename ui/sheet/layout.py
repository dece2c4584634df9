"""The sheet: the title on top, the legend beside the map, and the credits under it."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsFillSymbol,
    QgsLayoutItemLabel,
    QgsLayoutItemShape,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
)

from ..text import wrap
from . import credits, key, legend, map_frame
from .content import PAPERS, SheetContent, SheetLayers
from .page import Box, Page, line_height
from .template import fill_template

_MARGIN = 10.0
_COORDINATES, _PROJECTED = 5.0, 3.5  # room for the frame's degrees, and for its metres
_PANEL_WIDTH = 46.0
_GAP = 5.0
_SCALE_HEIGHT = 13.0
_COLOUR_BAR = 45.0, 110.0  # the least and the most, with its heading
_TITLE_SIZES = (15.0, 12.0, 10.0)  # points; a long title takes a smaller one
_MOST_TITLE_LINES = 4
_MOST_CREDITS = 0.22  # of the page's height

Size = tuple[float, float]


def build_sheet(project: QgsProject, layers: SheetLayers, content: SheetContent) -> QgsPrintLayout:
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    page = Page(layout, content.zoom)
    (fill_template if content.template else _lay_out)(page, layers, content)
    layout.undoStack().stack().clear()
    return layout


def shortened(layout: QgsPrintLayout, statements: Sequence[tuple[str, str]]) -> list[str]:
    """The headings of those that the sheet's boxes cut short or leave out."""
    if not isinstance(layout.itemById("Facts"), QgsLayoutItemShape):
        return []  # a template's own label takes all the text, or it has no place for any
    labels = {heading: layout.itemById(f"{heading} text") for heading, _ in statements}
    in_a_label = layout.itemById("Credits")
    typed = in_a_label.text() if isinstance(in_a_label, QgsLayoutItemLabel) else ""
    return [
        heading
        for heading, text in statements
        if (
            f"{heading}: " not in typed
            if (label := labels[heading]) is None
            else label.text().endswith("…") and not text.endswith("…")
        )
    ]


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

    foot, columns = _credits(size, content)
    if content.credits:
        page.add_shape("Credits", foot, _unseen())
        credits.fill_credits(page, foot, columns)

    def panel(top: float, height: float) -> Box:
        return Box(size[0] - _MARGIN - _PANEL_WIDTH, top, _PANEL_WIDTH, height)

    key_height = key.key_height(layers, content)
    shared = foot.bottom - box.top - key_height - _SCALE_HEIGHT - 2 * _GAP
    facts = legend.fitting_facts(content.facts, _PANEL_WIDTH, shared - _COLOUR_BAR[0])
    facts_box = panel(foot.bottom - legend.facts_height(facts), legend.facts_height(facts))
    colour_bar = panel(box.top, min(shared - facts_box.height, _COLOUR_BAR[1]))
    legend.add_colour_bar(page, colour_bar, content, layers.grid.renderer().opacity())
    key_box = panel(colour_bar.bottom + _GAP, key_height)
    page.add_shape("Key", key_box, _unseen())
    key.add_key(page, key_box, layers, content)
    scale_box = panel(facts_box.top - _GAP / 2 - _SCALE_HEIGHT, _SCALE_HEIGHT)
    map_frame.add_scale_and_north(page, map_item, scale_box, scale, content.paper)
    page.add_shape("Facts", facts_box, page.outline())
    legend.fill_facts(page, facts_box, facts)


def _unseen() -> QgsFillSymbol:
    return QgsFillSymbol.createSimple({"style": "no", "outline_style": "no"})


def _title_width(size: Size) -> float:
    return size[0] - 2 * _MARGIN - _COORDINATES


def _title(size: Size, content: SheetContent) -> tuple[list[str], float]:
    for most_lines, points in enumerate(_TITLE_SIZES, 1):
        lines = wrap(content.title, _title_width(size), points, True, _MOST_TITLE_LINES)
        if len(lines) <= most_lines:
            break
    return lines, points


def _credits(size: Size, content: SheetContent) -> tuple[Box, list[list[credits.Row]]]:
    """They are as wide as the map."""
    left = _MARGIN + _COORDINATES
    width = size[0] - _MARGIN - _PANEL_WIDTH - _GAP - _PROJECTED - left
    columns = credits.fitting_credits(content.credits, width, _MOST_CREDITS * size[1])
    height = credits.credits_height(columns)
    return Box(left, size[1] - _MARGIN - height, width, height), columns


def _map_box(size: Size, content: SheetContent) -> Box:
    (lines, points), (foot, _) = _title(size, content), _credits(size, content)
    top = _MARGIN + len(lines) * line_height(points) + _PROJECTED + _GAP / 2
    return Box(foot.left, top, foot.width, foot.top - _GAP / 2 - _COORDINATES - top)
