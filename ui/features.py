"""Building fields and features, for the algorithms and the section editor alike."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qgis.core import QgsFeature, QgsField, QgsFields, QgsGeometry, QgsVectorLayer

from ..core.basics.arrays import FloatArray
from ..core.formats.text_numbers import to_numbers


def as_fields(fields: Iterable[QgsField]) -> QgsFields:
    collection = QgsFields()
    for field in fields:
        collection.append(field)
    return collection


def new_feature(
    fields: QgsFields, attributes: list[object], geometry: QgsGeometry | None
) -> QgsFeature:
    feature = QgsFeature(fields)
    feature.setAttributes(attributes)
    if geometry is not None:
        feature.setGeometry(geometry)
    return feature


def numbers_in(layer: QgsVectorLayer, features: Sequence[QgsFeature], name: str) -> FloatArray:
    """NaN where there is no number, or no such field."""
    index = layer.fields().lookupField(name)
    return to_numbers([None if index < 0 else feature.attribute(index) for feature in features])
