"""A layer's features, and their values by column."""

from __future__ import annotations

from functools import cached_property
from itertools import chain, islice

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsPoint,
    QgsProcessingFeatureSource,
    QgsWkbTypes,
)

from ...core.basics.arrays import FloatArray
from ...core.basics.progress import Progress
from ...ui.compat import in_order_added, is_null

_NOWHERE = (np.nan, np.nan, np.nan)


class Rows:
    def __init__(self, source: QgsProcessingFeatureSource, progress: Progress) -> None:
        self.features = _read_features(source, progress)
        self._is_flat = source.wkbType() == QgsWkbTypes.Type.Point

    def column(self, index: int) -> list[object]:
        return [feature[index] for feature in self.features]

    @cached_property
    def positions(self) -> FloatArray:
        """x, y and z, shaped (3, row). NaN for a row that is not a single point."""
        read = _flat_position if self._is_flat else _position
        numbers = np.fromiter(chain.from_iterable(map(read, self.features)), float)
        return numbers.reshape(-1, 3).T


class KeptRows(Rows):
    """For a layer that is read after each edit. Getting values from QGIS takes most of the time."""

    def __init__(self, source: QgsProcessingFeatureSource, progress: Progress) -> None:
        super().__init__(source, progress)
        self._columns: dict[int, list[object]] = {}
        self._row_of = {feature.id(): row for row, feature in enumerate(self.features)}

    def column(self, index: int) -> list[object]:
        if index not in self._columns:
            self._columns[index] = [None if is_null(x) else x for x in super().column(index)]
        return self._columns[index]

    def change(self, feature_id: int, index: int, value: object) -> None:
        if (row := self._row_of.get(feature_id)) is not None:
            self.column(index)[row] = value


def _read_features(source: QgsProcessingFeatureSource, progress: Progress) -> list[QgsFeature]:
    features: list[QgsFeature] = []
    total = max(source.featureCount(), 1)
    # QGIS's check would drop rows with a bad geometry, or stop at them.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    rows = source.getFeatures(QgsFeatureRequest(), unchecked)
    progress(0)
    while batch := list(islice(rows, 2000)):
        features += batch
        progress(min(len(features) / total, 1))
    return in_order_added(features)  # a selection comes in no order


def _flat_position(feature: QgsFeature) -> tuple[float, float, float]:
    """Twice as fast, for the usual layer."""
    try:
        point = feature.geometry().asPoint()
    except (TypeError, ValueError):
        return _position(feature)
    return point.x(), point.y(), np.nan


def _position(feature: QgsFeature) -> tuple[float, float, float]:
    geometry = feature.geometry()  # owns the point
    point = geometry.constGet()
    if not isinstance(point, QgsPoint) and geometry.isMultipart() and point.numGeometries() == 1:
        point = point.geometryN(0)
    return (point.x(), point.y(), point.z()) if isinstance(point, QgsPoint) else _NOWHERE
