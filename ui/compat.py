"""Where fields and values differ between versions of QGIS and GDAL."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import takewhile

from osgeo import gdal
from qgis.core import Qgis, QgsFeature, QgsField
from qgis.PyQt.QtCore import QDate, QDateTime, QMetaType, Qt, QTime, QVariant

if Qgis.QGIS_VERSION_INT >= 33800:
    _DOUBLE, _INTEGER = QMetaType.Type.Double, QMetaType.Type.Int
    _TEXT, _TIME = QMetaType.Type.QString, QMetaType.Type.QDateTime
else:  # only ever on Qt 5, and so by name
    _DOUBLE, _INTEGER, _TEXT, _TIME = (
        getattr(QVariant, name) for name in ("Double", "Int", "String", "DateTime")
    )
MEMORY_DRIVER = "MEM" if int(gdal.VersionInfo()) >= 3110000 else "Memory"


def double_field(name: str) -> QgsField:
    return QgsField(name, _DOUBLE)


def integer_field(name: str) -> QgsField:
    return QgsField(name, _INTEGER)


def text_field(name: str) -> QgsField:
    return QgsField(name, _TEXT)


def time_field(name: str) -> QgsField:
    return QgsField(name, _TIME)


def utc_time(milliseconds: int) -> QDateTime:
    return QDateTime.fromMSecsSinceEpoch(milliseconds).toUTC()


def to_text(value: object) -> str:
    """As the attribute table shows it: 13 and not 13.0."""
    if isinstance(value, str):
        return value.strip()
    if is_null(value):
        return ""
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
    return f"{value:.15g}" if isinstance(value, float) else str(value).strip()


def is_null(value: object) -> bool:
    return value is None or (isinstance(value, QVariant) and value.isNull())


def in_order_added(features: Iterable[QgsFeature]) -> list[QgsFeature]:
    """Rows that are not saved yet have ids that count down from −1."""
    rows = sorted(features, key=QgsFeature.id)
    unsaved = sum(1 for _ in takewhile(lambda row: row.id() < 0, rows))
    return rows[unsaved:] + rows[:unsaved][::-1]
