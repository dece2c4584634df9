"""A sheet from the user's own layout template. docs/maps.md lists the item ids that it fills."""

from __future__ import annotations

import re
from collections.abc import Sequence
from html import escape

from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsReadWriteContext,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.basics.errors import InputError
from ..text import as_typed
from . import credits, key, legend, map_frame
from .content import SheetContent, SheetLayers
from .page import DERIVED, Page

_CAPTION_WIDTH = 25.0  # mm, right of the colour bar


def fill_template(page: Page, layers: SheetLayers, content: SheetContent) -> None:
    layout, document = page.layout, QDomDocument()
    document.setContent(re.sub(r"^<\?xml.*?\?>", "", content.template))
    if (
        document.documentElement().tagName() != "Layout"
        or not layout.loadFromTemplate(document, QgsReadWriteContext())[1]
    ):
        raise InputError(
            'The template is not a QGIS layout. Save one with "Layout → Save as Template".'
        )
    maps = [
        item
        for item in page.items()
        if isinstance(item, QgsLayoutItemMap) and not item.rect().isEmpty()
    ]
    if not maps:
        raise InputError("The template has no map. Add a map item to it.")
    main = max(
        maps, key=lambda item: (item.id() == "Map", item.rect().width() * item.rect().height())
    )
    fit_map(page, main, layers, content)
    fill_content(page, layers, content)


def fit_map(page: Page, main: QgsLayoutItemMap, layers: SheetLayers, content: SheetContent) -> None:
    scale = map_frame.show_layers(page, main, layers, content.scale)
    for item in page.items():
        if isinstance(item, QgsLayoutItemLabel) and item.id() == "Scale":
            _set_text(item, f"1 : {scale:,.0f}")
        elif isinstance(item, QgsLayoutItemScaleBar) and item.linkedMap() in (None, main):
            map_frame.fit_scale_bar(page, item, main, max(page.box_of(item).width, 25), scale)


def fill_content(
    page: Page, layers: SheetLayers, content: SheetContent, keeps_title: bool = False
) -> None:
    # A template with no place for the credits has them among its facts.
    has_credits = page.layout.itemById("Credits") is not None
    facts = [*content.facts, *([] if has_credits else content.credits)]
    texts = {
        "Colour bar heading": content.quantity,
        "Facts": _listed(facts),
        "Credits": _listed(content.credits),
    }
    if not keeps_title:
        texts["Title"] = content.title
    for item in page.items():
        box = page.box_of(item)
        if item.customProperty(DERIVED):
            page.layout.removeLayoutItem(item)
        elif isinstance(item, QgsLayoutItemLabel) and item.id() in texts:
            _set_text(item, texts[item.id()])
        elif item.id() == "Facts":
            legend.fill_facts(page, box, legend.fitting_facts(facts, box.width, box.height + 0.01))
        elif item.id() == "Credits":
            columns = credits.fitting_credits(content.credits, box.width, box.height + 0.01)
            credits.fill_credits(page, box, columns)
        elif item.id() == "Colour bar":
            legend.fill_colour_bar(
                page, box, box.right + _CAPTION_WIDTH, content, layers.grid.renderer().opacity()
            )
        elif item.id() == "Key":
            key.add_key(page, box, layers, content)


def _listed(facts: Sequence[tuple[str, str]]) -> str:
    return "\n".join(f"{heading}: {text}" for heading, text in facts)


def _set_text(label: QgsLayoutItemLabel, text: str) -> None:
    is_html = label.mode() == QgsLayoutItemLabel.Mode.ModeHtml
    label.setText(as_typed(escape(text).replace("\n", "<br>") if is_html else text))
