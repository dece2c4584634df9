"""Building fields and features, for the algorithms and the section editor alike."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsFeature, QgsField, QgsFields, QgsGeometry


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
