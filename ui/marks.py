"""What the plugin notes on a project's layers, groups and layouts. docs/repeating.md lists it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsMapLayer

KEY, VERSION = "gravimetry/marks", 1
RESULT, SHEET_PART = "result", "sheet"  # the values of "role"


def marks_of(item: Any) -> dict[str, Any]:
    try:
        marks = json.loads(str(item.customProperty(KEY)))
    except (ValueError, RecursionError):
        return {}
    # Pasting a style, or duplicating a layer, copies its marks to one that they are not about.
    is_own = isinstance(marks, dict) and marks.get("layer") == _layer_id(item)
    return marks if is_own and marks.get("version") == VERSION else {}


def mark(item: Any, **values: object) -> None:
    marks = marks_of(item) | {"version": VERSION, "layer": _layer_id(item), **values}
    if marks != marks_of(item):
        item.setCustomProperty(KEY, json.dumps(marks))


def is_sheet_part(layer: QgsMapLayer) -> bool:
    """Made only for a layout, as shaded relief is."""
    if role := marks_of(layer).get("role"):
        return bool(role == SHEET_PART)
    project = layer.project()
    node = None if project is None else project.layerTreeRoot().findLayer(layer.id())
    # Projects with no marks have these in a group of their own.
    return node is not None and bool(node.parent().name().startswith("Sheet: "))


def data_name(layer: QgsMapLayer) -> str:
    """Given a DEM's path, QGIS may find the sheet's shading, whose name is not the DEM's."""
    is_sheets = marks_of(layer).get("role") == SHEET_PART and layer.providerType() == "gdal"
    return Path(layer.source().partition("|")[0]).stem if is_sheets else str(layer.name())


def _layer_id(item: Any) -> str | None:
    return item.id() if isinstance(item, QgsMapLayer) else None
