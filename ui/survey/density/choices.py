"""The tab's layer, density and profile line: as the project keeps them, or else the likely ones."""

from __future__ import annotations

import math

import numpy as np
import qgis.utils
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core.basics.arrays import FloatArray
from ....core.density.relief_profile import line_across_relief, places_along
from ...layer_choice import is_profile
from ..memory import recall, remember, remembered_layer
from .preview import DensityPreview

KEY = "density"
_LINE_CRS, _TRIED_PLACES = "EPSG:4326", 400


def is_reduced(layer: QgsMapLayer | None) -> bool:
    return (
        isinstance(layer, QgsVectorLayer)
        and layer.isValid()
        and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        and all(layer.fields().lookupField(name) >= 0 for name in ("free_air", "bouguer_s"))
    )


def likely_layer(project: QgsProject) -> QgsVectorLayer | None:
    """The remembered one, the active one, or the top one."""
    active = None if qgis.utils.iface is None else qgis.utils.iface.activeLayer()
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    ranked = [remembered_layer(project, KEY), active, *layers]
    return next((x for x in ranked if is_reduced(x) and not is_profile(x)), None)


def keep_layer(project: QgsProject, layer: QgsVectorLayer) -> None:
    """Another survey starts at its own density. The line stays, in case it crosses that too."""
    if recall(project, KEY).get("layer") != layer.id():
        remember(project, KEY, layer=layer.id(), density=None)


def kept_density(project: QgsProject, preview: DensityPreview) -> float:
    density = recall(project, KEY).get("density")
    is_sound = isinstance(density, (int, float)) and math.isfinite(density)
    return float(density) if is_sound and density else preview.present


def keep_line(project: QgsProject, preview: DensityPreview, line: FloatArray | None) -> None:
    """In longitude and latitude, since the grid's CRS may change."""
    crs = QgsCoordinateReferenceSystem(_LINE_CRS)
    kept = None if line is None else np.column_stack(preview.chart.to_crs(line, crs)).tolist()
    remember(project, KEY, line=kept)


def kept_line(project: QgsProject, preview: DensityPreview) -> FloatArray:
    """The user's if it crosses the grid, or else one across the greatest relief."""
    try:
        longitude, latitude = np.array(recall(project, KEY).get("line"), float).reshape(-1, 2).T
    except (TypeError, ValueError):
        longitude = latitude = np.empty(0)
    line = preview.chart.from_crs(longitude, latitude, QgsCoordinateReferenceSystem(_LINE_CRS))
    if crosses_grid(preview, line):
        return line
    return line_across_relief(preview.lattice, preview.station_relief)


def crosses_grid(preview: DensityPreview, line: FloatArray) -> bool:
    if len(line) < 2 or not np.isfinite(line).all() or not np.ptp(line, axis=0).any():
        return False
    heights = preview.lattice.read(preview.station_relief, places_along(line, _TRIED_PLACES)[1])
    return bool(np.isfinite(heights).sum() > 1)
