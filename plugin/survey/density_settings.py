"""The parameters that reduce, grid and contour a layer of stations as its record says it was."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsFeatureRequest,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...algorithms.steps.terrain.masses import WATER_FIELD
from ...core.basics.constants import STANDARD_DENSITY
from ...ui.compat import double_field
from ...ui.layer_choice import reduction_density
from ...ui.marks import data_name
from ...ui.records import Step, steps_of

Values = dict[str, Any]

_ANOMALY, _MAP, _GRID = "gravimetry:bougueranomaly", "gravimetry:bouguermap", "gravimetry:grid"
_TERRAIN, _CONTOURS = "gravimetry:terraincorrection", "gravimetry:contours"
_GRIDDING = (
    *("METHOD", "CELL_SIZE", "TENSION", "LEVEL", "SOURCE_DEPTH", "DAMPING", "BLANK_DISTANCE"),
    *("CRS", "DEM_CRS", "DEM_ZEROS"),
)
_CONTOURING = "INTERVAL", "MAJOR_EVERY", "SMOOTH"
_ALL_KNOWN = "known_att"
# A CRS or an extent that was given as an object is recorded as Python.
_AS_PYTHON = re.compile(r"(?:QgsCoordinateReferenceSystem\()?'(.*)'\)?", re.DOTALL)


class Settings(NamedTuple):
    reduction: Values  # for bougueranomaly, and estimatedensity
    gridding: Values
    contouring: Values
    relief: Values  # the DEM to show, as parameters of grid
    adds_water: bool  # the known masses are those of their field and the water
    warnings: list[str]


def read_settings(layer: QgsVectorLayer, project: QgsProject) -> Settings:
    steps, warnings = steps_of(layer), []
    reduced, terrain = _last(steps, _ANOMALY, _MAP), _values(_last(steps, _TERRAIN, _MAP))
    reduction = _reduction(reduced)
    if not reduction:
        warnings.append("The layer has no record of its reduction, so the defaults are used.")
    reduction.setdefault("DENSITY", reduction_density(layer) or STANDARD_DENSITY)
    if terrain.keys() & {"DENSITY_GRID", "DENSITY_UNITS"}:
        warnings.append(
            "The terrain correction used rock densities of its own. They are all rescaled with "
            "the reduction density."
        )
    has_new_water = reduced.get("algorithm") == _MAP and (terrain.get("SEA") or "LAKES" in terrain)
    if has_new_water and not reduction.get("KNOWN_FIELD"):
        reduction["KNOWN_FIELD"] = WATER_FIELD
    adds_water = bool(has_new_water) and reduction["KNOWN_FIELD"] != WATER_FIELD

    gridded = _values(_last([*steps, *_grid_of(steps, project)], _GRID, _MAP))
    gridding = _only(gridded, *_GRIDDING) | _only(reduction, "HEIGHT_FIELD", "EXCLUDE_FIELD")
    has_terrain = layer.fields().lookupField(str(reduction.get("TERRAIN_FIELD", "terrain"))) >= 0
    gridding["VALUE_FIELD"] = "bouguer_c" if has_terrain else "bouguer_s"
    if gridded.get("METHOD") == "equivalent_sources" and "LEVEL" not in gridded:
        gridding |= _dem(gridded, project)
        if "DEM" in gridded and "DEM" not in gridding:
            warnings.append(
                f'The field is given on a surface through the stations, since "{gridded["DEM"]}" '
                "is not in the project with heights in metres in its first band."
            )
    contouring = _only(_values(_last(steps, _CONTOURS, _MAP)), *_CONTOURING)
    return Settings(reduction, gridding, contouring, _dem(terrain, project), adds_water, warnings)


def snapshot(layer: QgsVectorLayer, settings: Settings) -> Values:
    """The parameters that put a copy of the layer, with its unsaved edits, in its place. The user
    may change or remove the layer itself while a worker thread reads the copy."""
    copy = layer.materialize(QgsFeatureRequest())
    copy.setCrs(layer.crs())
    copy.setMetadata(layer.metadata())
    if not settings.adds_water:
        return {"INPUT": copy}
    # "Bouguer anomaly" takes only one field of known masses.
    fields = map(QgsExpression.quotedColumnRef, (settings.reduction["KNOWN_FIELD"], WATER_FIELD))
    name = _ALL_KNOWN
    while copy.fields().lookupField(name) >= 0:
        name += "_"
    copy.addExpressionField(" + ".join(f"to_real({x})" for x in fields), double_field(name))
    return {"INPUT": copy, "KNOWN_FIELD": name}


def _last(steps: list[Step], *algorithms: str) -> Step:
    return next((step for step in reversed(steps) if step.get("algorithm") in algorithms), {})


def _only(values: Values, *names: str) -> Values:
    return {name: values[name] for name in names if name in values}


def _values(step: Step) -> Values:
    recorded = step.get("parameters")
    values = {
        name: value
        for name, value in (recorded.items() if isinstance(recorded, dict) else ())
        if isinstance(value, (str, int, float))
    }
    for name in ("CRS", "DEM_CRS", "SQUARE"):
        if found := _AS_PYTHON.fullmatch(str(values.get(name))):
            values[name] = found[1]
    return values


def _reduction(step: Step) -> Values:
    values, registry = _values(step), QgsApplication.processingRegistry()
    if not values:
        return {}
    # The record leaves out a field that was emptied.
    emptied = {
        definition.name(): ""
        for definition in registry.algorithmById(step["algorithm"]).parameterDefinitions()
        if definition.type() == "field"
    }
    taken = [x.name() for x in registry.algorithmById(_ANOMALY).parameterDefinitions()]
    return _only(emptied | values, *(name for name in taken if name not in ("INPUT", "OUTPUT")))


def _rasters(project: QgsProject) -> list[QgsRasterLayer]:
    layers = (node.layer() for node in project.layerTreeRoot().findLayers())
    return [x for x in layers if isinstance(x, QgsRasterLayer) and x.providerType() == "gdal"]


def _grid_of(steps: list[Step], project: QgsProject) -> list[Step]:
    """The step that made the project's top grid of these stations' Bouguer anomaly, if any did."""
    for own in map(steps_of, _rasters(project) if steps else ()):
        is_theirs = own[:-1] == steps and own[-1].get("algorithm") == _GRID
        if is_theirs and _values(own[-1]).get("VALUE_FIELD") in ("bouguer_c", "bouguer_s"):
            return own[-1:]
    return []


def _dem(values: Values, project: QgsProject) -> Values:
    """The record has only its name. "Grid stations" has no choice of band or unit."""
    if values.get("DEM_BAND", 1) != 1 or values.get("DEM_UNIT") == "ft":
        return {}
    for layer in _rasters(project):
        if layer.isValid() and values.get("DEM") in (data_name(layer), Path(layer.source()).name):
            return _only(values, "DEM_CRS", "DEM_ZEROS") | {"DEM": layer.id()}
    return {}
