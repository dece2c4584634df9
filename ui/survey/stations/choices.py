"""The tab's layers: as the project keeps them, or else the likely ones."""

from __future__ import annotations

from qgis.core import QgsProject, QgsVectorLayer

from ...layer_choice import is_profile
from ...records import steps_of
from ..memory import recall, remember, remembered_layer
from .checked import ANOMALIES, is_checked
from .lineage import parameter_of, point_layers

KEY = "stations"


def likely_layer(project: QgsProject) -> QgsVectorLayer | None:
    """The remembered one, the top checked one, or else reduced stations."""
    layers = [x for x in point_layers(project) if x.featureCount() and not is_profile(x)]
    reduced = [x for x in layers if any(x.fields().lookupField(name) >= 0 for name in ANOMALIES)]
    found = [remembered_layer(project, KEY), *filter(is_checked, layers), *reduced]
    return next((layer for layer in found if layer is not None), None)


def keep_layer(project: QgsProject, layer: QgsVectorLayer) -> None:
    remember(project, KEY, layer=layer.id())


def keep_result(project: QgsProject, checked: QgsVectorLayer, source: str) -> None:
    """Of the tab's own check. It replaces the earlier ones of its source that were not saved."""
    sources = _scratch_sources(project)
    for earlier in [key for key, other in sources.items() if other == source]:
        del sources[earlier]
        node = project.layerTreeRoot().findLayer(earlier)
        group = None if node is None else node.parent()
        project.mapLayer(earlier).rollBack()
        project.removeMapLayer(earlier)
        if group is not None and not group.children() and group.parent() is not None:
            group.parent().removeChildNode(group)
    remember(project, KEY, layer=checked.id(), sources=sources | {checked.id(): source})


def source_of_emptied(project: QgsProject, layer: QgsVectorLayer) -> QgsVectorLayer | None:
    """The tab's own results are temporary, and so are empty when the project is reopened."""
    source = project.mapLayer(_scratch_sources(project).get(layer.id(), ""))
    is_there = isinstance(source, QgsVectorLayer) and source.featureCount()
    return source if is_there and not layer.featureCount() else None


def fields_for(layer: QgsVectorLayer, last_check: dict[str, str]) -> dict[str, str | None]:
    """The field parameters of the last check, or else those of the layer's reduction."""
    chosen = {
        name: field
        for step in steps_of(layer)
        for name in ("HEIGHT_FIELD", "GRAVITY_FIELD")
        if (field := parameter_of(step, name))
    }
    return {
        name: field
        for name, field in (chosen | last_check).items()
        if name.endswith("_FIELD") and layer.fields().lookupField(field) >= 0
    }


def _scratch_sources(project: QgsProject) -> dict[str, str]:
    """The id of each one's input, by the ids of the tab's results that are still temporary."""
    kept = recall(project, KEY).get("sources")
    return {
        key: str(source)
        for key, source in (kept if isinstance(kept, dict) else {}).items()
        if (layer := project.mapLayer(key)) is not None and layer.isTemporary()
    }
