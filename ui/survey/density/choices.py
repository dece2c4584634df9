"""Which layers suit the tab, and the density and the profile line that the project keeps."""

from __future__ import annotations

import math

import numpy as np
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
from ..memory import recall, remember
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


def likeness(layer: QgsVectorLayer) -> int:
    return int(is_reduced(layer) and not is_profile(layer))


def keep_density(project: QgsProject, layer: QgsVectorLayer, density: float) -> None:
    remember(project, KEY, density={layer.id(): density})


def kept_density(project: QgsProject, layer: QgsVectorLayer, preview: DensityPreview) -> float:
    """Another layer starts at its own density."""
    kept = recall(project, KEY).get("density")
    density = kept.get(layer.id()) if isinstance(kept, dict) else None
    is_sound = isinstance(density, float) and math.isfinite(density)
    return density if is_sound and density else preview.present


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
