"""What the survey dock keeps in the project. docs/survey-dock.md lists it."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer

_SCOPE, VERSION = "Gravimetry", 1


def recall(project: QgsProject, key: str) -> dict[str, Any]:
    """Empty if there is nothing sound. The values need checking too, since users can edit them."""
    try:
        entry = json.loads(project.readEntry(_SCOPE, f"survey/{key}")[0])
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) and entry.get("version") == VERSION else {}


def remember(project: QgsProject, key: str, **values: object) -> None:
    """Adds to what the entry has. The values are numbers, text, and lists and dicts of them."""
    before = recall(project, key)
    entry = before | {"version": VERSION, **values}
    if entry != before:  # writing would mark the project as changed
        project.writeEntry(_SCOPE, f"survey/{key}", json.dumps(entry))


def remembered_layer(project: QgsProject, key: str, role: str = "layer") -> QgsVectorLayer | None:
    layer = project.mapLayer(str(recall(project, key).get(role)))
    return layer if isinstance(layer, QgsVectorLayer) and layer.isValid() else None
