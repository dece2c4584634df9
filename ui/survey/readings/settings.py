"""The settings of the dock's adjustment: the parameters of `adjustnetwork`, kept for each layer."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ....core.basics.errors import InputError
from ...importing.parameter_form import ParameterForm
from ...records import steps_of
from ..memory import recall, remember

Settings = dict[str, Any]
KEY = "readings"
_SET_BY_THE_DOCK = "INPUT", "EXCLUDE_FIELD"


def settings_for(
    layer: QgsVectorLayer, algorithm: QgsProcessingAlgorithm, project: QgsProject
) -> Settings:
    """Those that the dock last had for it, or else those of its last adjustment in the project."""
    kept = _all_kept(project).get(layer.id())
    return _sound(kept if isinstance(kept, dict) else _last_run(layer, project), algorithm)


def keep_settings(layer: QgsVectorLayer, settings: Settings, project: QgsProject) -> None:
    others = {key: kept for key, kept in _all_kept(project).items() if project.mapLayer(key)}
    remember(project, KEY, settings=others | {layer.id(): settings})


def base_layer(settings: Settings, project: QgsProject) -> QgsVectorLayer | None:
    """None if there are no base stations, or they are in a file of their own."""
    if _lacks_bases(settings, project):
        raise InputError(
            "The layer of base stations is no longer there. Press Settings, and choose it again."
        )
    layer = project.mapLayer(str(settings.get("BASES", "")))
    return layer if isinstance(layer, QgsVectorLayer) else None


def _lacks_bases(settings: Settings, project: QgsProject) -> bool:
    source = str(settings.get("BASES", ""))
    is_file = Path(source.partition("|")[0]).exists()
    return bool(source) and project.mapLayer(source) is None and not is_file


def ask_for_settings(
    parent: QWidget, layer: QgsVectorLayer, algorithm: QgsProcessingAlgorithm, settings: Settings
) -> Settings | None:
    dialog = QDialog(parent)
    dialog.setWindowTitle("Settings of the adjustment")
    outputs = [output.name() for output in algorithm.destinationParameterDefinitions()]
    form = ParameterForm(algorithm, left_out=[*outputs, "EXCLUDE_FIELD"], hidden=["INPUT"])
    form.set_values({"INPUT": layer.id()})
    gone = ["BASES"] if _lacks_bases(settings, layer.project()) else []
    form.set_values({name: value for name, value in settings.items() if name not in gone})
    choices = QDialogButtonBox.StandardButton
    buttons = QDialogButtonBox(choices.Ok | choices.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    layout = QVBoxLayout(dialog)
    layout.addWidget(form)
    layout.addWidget(buttons)
    dialog.resize(520, 620)
    chosen = _sound(form.values(), algorithm) if dialog.exec() else None
    dialog.deleteLater()
    return chosen


def _all_kept(project: QgsProject) -> dict[str, Any]:
    kept = recall(project, KEY).get("settings")
    return kept if isinstance(kept, dict) else {}


def _last_run(layer: QgsVectorLayer, project: QgsProject) -> Settings:
    """The record knows layers by their names."""
    for other in (node.layer() for node in project.layerTreeRoot().findLayers()):
        for step in steps_of(other)[-1:] if isinstance(other, QgsVectorLayer) else ():
            given = step.get("parameters")
            is_adjustment = step.get("algorithm") == "gravimetry:adjustnetwork"
            if is_adjustment and isinstance(given, dict) and given.get("INPUT") == layer.name():
                bases = project.mapLayersByName(str(given.get("BASES")))
                return given | {"BASES": bases[0].id() if bases else None}
    return {}


def _sound(values: Settings, algorithm: QgsProcessingAlgorithm) -> Settings:
    """Only plain values of its input parameters, and only those that are not the defaults."""
    settings = {}
    for parameter in algorithm.parameterDefinitions():
        value = values.get(parameter.name())
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        is_setting = not parameter.isDestination() and parameter.name() not in _SET_BY_THE_DOCK
        if is_setting and isinstance(value, (str, int, float)) and value != "":
            settings[parameter.name()] = value
    return {
        name: value
        for name, value in settings.items()
        if value != algorithm.parameterDefinition(name).defaultValue()
    }
