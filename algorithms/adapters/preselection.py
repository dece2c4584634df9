"""What a dialog starts with. QGIS takes the active layer or the first by name: often a result."""

from __future__ import annotations

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingParameterDefinition,
    QgsProject,
)

from ...ui.layer_choice import latest_density, likely_dem, likely_stations

# In an algorithm's metadata for a parameter: it should be the density of the Bouguer reduction.
FOLLOWS_REDUCTION = "gravimetry_follows_reduction"


def preselect_layers(algorithm: QgsProcessingAlgorithm) -> None:
    """Only the dialog sees these values. Scripts and models keep the parameters' own defaults."""
    project = QgsProject.instance()
    needed = [
        definition
        for definition in algorithm.parameterDefinitions()
        if not definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
    ]
    for definition in needed:
        layer = None
        if definition.name() == "DEM":
            layer = likely_dem(project)
        elif definition.name() == "INPUT" and _takes_stations(definition):
            fields = [
                other.defaultValue()
                for other in needed
                if other.type() == "field" and other.parentLayerParameterName() == "INPUT"
            ]
            layer = likely_stations(project, [name for name in fields if name], algorithm.id())
        elif definition.metadata().get(FOLLOWS_REDUCTION):
            definition.setGuiDefaultValueOverride(latest_density(project))
        if layer is not None:
            definition.setGuiDefaultValueOverride(layer.id())


def _takes_stations(definition: QgsProcessingParameterDefinition) -> bool:
    return definition.type() == "source" and definition.description() == "Stations"
