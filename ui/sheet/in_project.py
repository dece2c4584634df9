"""The sheet among the project's layouts. One whose files were replaced follows the new ones."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence

from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsMapLayer,
    QgsPrintLayout,
    QgsProject,
)

from ..marks import SHEET_PART, is_sheet_part, mark, marks_of
from ..run_group import RunGroup, free_name
from .content import SheetContent, SheetLayers
from .layout import build_sheet
from .map_frame import fit_scale_bar, show_layers
from .page import DERIVED, Page
from .template import fill_content, fit_map


def add_sheet(
    project: QgsProject, group: RunGroup, layers: SheetLayers, content: SheetContent
) -> None:
    """An earlier sheet of the same files keeps the user's edits, and takes the new content."""
    results = layers.grid, layers.contours, layers.stations
    earlier = sheets_of([layer for layer in results if layer is not None])
    for layer in layers.stacked:
        if project.mapLayer(layer.id()) is None:
            mark(layer, role=SHEET_PART)
            # The edge is white as paper is, which the canvas need not be. Layouts still draw it.
            group.take(project, project.addMapLayer(layer, False), layer is not layers.edge)

    layout = build_sheet(project, layers, content)
    frame, manager = _frame(layout, content), project.layoutManager()
    old_parts = {x.id() for old in earlier for x in old.referenceMap().layers() if is_sheet_part(x)}
    for old in earlier:
        if marks_of(old).get("frame") != frame and _can_follow(old, layout, content):
            _rearrange(old, layout, layers, content)
            mark(old, frame=frame)
        _refill(old, layers, content, frame)
    if not any(marks_of(old).get("frame") == frame for old in earlier):
        mark(layout, frame=frame, zoom=content.zoom)
        _mark_content(layout, layers, content)
        name = " ".join(content.title.split()) or content.quantity
        layout.setName(free_name(name, {other.name() for other in manager.layouts()}))
        manager.addLayout(layout)
    _remove_unused(project, old_parts)
    group.tidy(project)


def sheets_showing(layers: Sequence[QgsMapLayer]) -> list[QgsPrintLayout]:
    projects = dict.fromkeys(layer.project() for layer in layers if layer.project() is not None)
    return [
        layout
        for project in projects
        for layout in project.layoutManager().printLayouts()
        if (marks_of(layout) or any(item.customProperty(DERIVED) for item in Page(layout).items()))
        and layout.referenceMap() is not None
        and any(layer in layers for layer in layout.referenceMap().layers())
    ]


def sheets_of(results: Sequence[QgsMapLayer]) -> list[QgsPrintLayout]:
    """Without the maps that have them only as overlays."""
    ids = {layer.id() for layer in results}
    return [
        layout
        for layout in sheets_showing(results)
        if {layer.id() for layer in layout.referenceMap().layers()}
        & ids.difference(marks_of(layout).get("overlays") or [])
    ]


def _can_follow(old: QgsPrintLayout, new: QgsPrintLayout, content: SheetContent) -> bool:
    """The user has moved and added nothing, and the new sheet has the same paper and items."""

    def outline(layout: QgsPrintLayout) -> tuple[object, ...]:
        title, paper = layout.itemById("Title"), layout.pageCollection().maximumPageSize()
        names = sorted(item.id() for item in _placed_items(layout))
        return names, title and title.rect().toRect(), paper.toSize()

    is_as_made = not content.template and marks_of(old).get("frame") == _frame(old, content)
    return is_as_made and outline(old) == outline(new)


def _rearrange(
    old: QgsPrintLayout, new: QgsPrintLayout, layers: SheetLayers, content: SheetContent
) -> None:
    """One more line in the key or the notes is no reason for a second layout."""
    for item in Page(new).items():
        if item.id() and not item.customProperty(DERIVED) and (own := old.itemById(item.id())):
            if not isinstance(own, QgsLayoutItemScaleBar):
                own.attemptResize(item.sizeWithUnits())
            own.attemptMove(item.positionWithUnits())
    main = old.referenceMap()
    shown = main.layers()
    show_layers(Page(old, content.zoom), main, layers, content.scale)
    main.setLayers(shown)  # with any of the user's


def _placed_items(layout: QgsPrintLayout) -> list[QgsLayoutItem]:
    return [
        item
        for item in Page(layout).items()
        if not (item.customProperty(DERIVED) or isinstance(item, QgsLayoutItemScaleBar))
    ]


def _refill(layout: QgsPrintLayout, layers: SheetLayers, content: SheetContent, frame: str) -> None:
    marks, main = marks_of(layout), layout.referenceMap()
    page = Page(layout, float(marks.get("zoom") or content.zoom))
    above, below = _users_layers(layout, layers)
    if marks.get("frame") == frame:  # the map stays as the user zoomed it
        _restate_scale(page, main)
    else:
        fit_map(page, main, layers, content)
    main.setLayers([*above, *layers.stacked, *below])
    fill_content(page, layers, content, keeps_title=marks.get("title") == content.title)
    _mark_content(layout, layers, content)
    layout.undoStack().stack().clear()
    layout.refresh()


def _users_layers(
    layout: QgsPrintLayout, new: SheetLayers
) -> tuple[list[QgsMapLayer], list[QgsMapLayer]]:
    """Those that the user added to the map, above its grid and below it."""
    if not (marks := marks_of(layout)):
        return [], []  # they cannot be told from the sheet's own
    shown = layout.referenceMap().layers()
    own = [
        layer
        for layer in shown
        if marks_of(layer).get("role")
        or layer in new.stacked
        or layer.id() in marks.get("overlays", [])
    ]
    lowest = shown.index(own[-1])
    return [layer for layer in shown[:lowest] if layer not in own], shown[lowest + 1 :]


def _restate_scale(page: Page, main: QgsLayoutItemMap) -> None:
    label, bar = page.layout.itemById("Scale"), page.layout.itemById("Scale bar")
    if not isinstance(label, QgsLayoutItemLabel):
        return
    text = re.sub(r"1 : [\d,]+", f"1 : {main.scale():,.0f}", label.text())
    if text != label.text():
        label.setText(text)
        if isinstance(bar, QgsLayoutItemScaleBar):
            fit_scale_bar(page, bar, main, page.box_of(label).width, main.scale())


def _mark_content(layout: QgsPrintLayout, layers: SheetLayers, content: SheetContent) -> None:
    mark(layout, title=content.title, overlays=[layer.id() for layer in layers.overlays])


def _frame(layout: QgsPrintLayout, content: SheetContent) -> str:
    """Equal for two new sheets whose items and map lie in the same places."""
    page = Page(layout)
    boxes = sorted(
        (item.id(), [round(length, 1) for length in page.box_of(item)])
        for item in _placed_items(layout)
    )
    view = layout.referenceMap().extent().toString(1), layout.referenceMap().crs().authid()
    return hashlib.sha256(repr((boxes, view, content.template)).encode()).hexdigest()[:16]


def _remove_unused(project: QgsProject, layer_ids: set[str]) -> None:
    items = (
        item for layout in project.layoutManager().printLayouts() for item in Page(layout).items()
    )
    maps = [item for item in items if isinstance(item, QgsLayoutItemMap)]
    for layer_id in layer_ids - {layer.id() for item in maps for layer in item.layers()}:
        source = project.mapLayer(layer_id).source()
        project.removeMapLayer(layer_id)
        in_use = {layer.source() for layer in project.mapLayers().values()}
        if source in project.attachedFiles() and source not in in_use:
            project.removeAttachedFile(source)
