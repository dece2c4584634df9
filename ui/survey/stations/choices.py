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


def keep_result(project: QgsProject, checked: QgsVectorLayer, source: str, earlier: str) -> None:
    """Of the tab's own check. It replaces the `earlier` one, unless the user has saved that."""
    old = project.mapLayer(earlier)
    is_own = old is not None and _is_own_scratch(project, old) and earlier != source
    remember(project, KEY, layer=checked.id(), result=checked.id(), source=source)
    if is_own:
        group = project.layerTreeRoot().findLayer(earlier).parent()
        old.rollBack()
        project.removeMapLayer(earlier)
        if not group.children() and group.parent() is not None:
            group.parent().removeChildNode(group)


def source_of_emptied(project: QgsProject, layer: QgsVectorLayer) -> QgsVectorLayer | None:
    """The tab's own result is temporary, and so is empty when the project is reopened."""
    if layer.featureCount() or not _is_own_scratch(project, layer):
        return None
    source = remembered_layer(project, KEY, "source")
    return source if source is not None and source.featureCount() else None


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


def _is_own_scratch(project: QgsProject, layer: QgsVectorLayer) -> bool:
    return bool(recall(project, KEY).get("result") == layer.id() and layer.isTemporary())
