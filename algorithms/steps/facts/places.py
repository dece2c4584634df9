"""The stations' coordinates for the table, and the statement of their CRS."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.basics.arrays import FloatArray
from ....core.formats.facts.table import Projection
from ....core.formats.tables.facts_layout import CRS, CRS_DEFINITION, NOT_STATED
from ...adapters.crs import crs_label, geographic_crs, to_osr, to_wkt, transform_points
from ...adapters.datums import own_geographic_crs, projection_of
from ...adapters.stations import Stations

_AXES = "longitude", "latitude", "easting", "northing"
_SAME_PLACE = 1e-6  # degrees; 0.1 m, or 0.0001 mGal of normal gravity
DATUM = "Horizontal datum"


class Places(NamedTuple):
    columns: dict[str, FloatArray]
    latitude: FloatArray  # on WGS 84, as the reduction takes it
    statements: dict[str, str]
    unit: str = "m"  # of eastings and northings
    metres_per_unit: float = 1.0
    projection: Projection | None = None


def read_places(stations: Stations) -> Places:
    (x, y), crs = stations.own_positions(), stations.crs
    if not np.isfinite(x).any():
        return _without_crs({axis: stations.named_numbers(axis) for axis in _AXES})
    if not crs.isValid():
        return _without_crs({"easting": x, "northing": y}, unit="")
    reference = to_osr(crs)
    unit, size = _unit_name(reference.GetLinearUnitsName()), reference.GetLinearUnits()
    if reference.IsLocal():
        statements = {CRS: crs_label(crs), CRS_DEFINITION: to_wkt(crs)}
        columns = {"easting": x, "northing": y}
        return Places(columns, x * np.nan, statements | {DATUM: NOT_STATED}, unit, size)
    geographic = own_geographic_crs(crs)
    angles, on_wgs84 = (
        np.array(transform_points(x, y, crs, target, stations.transforms))
        for target in (geographic, geographic_crs())
    )
    columns = dict(zip(_AXES, angles if crs.isGeographic() else (*angles, x, y)))
    if (np.abs(angles - on_wgs84) > _SAME_PLACE).any():
        columns |= {"lon_wgs84": on_wgs84[0], "lat_wgs84": on_wgs84[1]}
    stated = geographic if crs.isGeographic() else crs
    projection = projection_of(stated)
    statements = _statements(stated, projection, projection_of(geographic).datum)
    return Places(columns, on_wgs84[1], statements, unit, size, projection)


def _without_crs(columns: dict[str, FloatArray], unit: str = "m") -> Places:
    known = {axis: values for axis, values in columns.items() if np.isfinite(values).any()}
    unknown = columns["easting"] * np.nan
    return Places(known, unknown, {CRS: NOT_STATED, DATUM: NOT_STATED}, unit)


def _unit_name(name: str) -> str:
    return "m" if name in ("metre", "Meter") else "ft" if "foot" in name.lower() else name


def _statements(
    crs: QgsCoordinateReferenceSystem, projection: Projection, datum_of_angles: str
) -> dict[str, str]:
    statements = {CRS: crs_label(crs)}
    if not crs.authid() or crs.authid().startswith("USER:"):
        # Spaces let a long definition be broken into lines.
        statements[CRS_DEFINITION] = to_wkt(crs).replace("],", "], ")
    ellipsoid = f"a = {projection.major_axis:.10g} m, 1/f = {projection.inverse_flattening:.12g}"
    statements[DATUM] = f"{projection.datum} ({ellipsoid})"
    if datum_of_angles != projection.datum:
        statements[DATUM] += f"; longitude and latitude are on {datum_of_angles}"
    return statements
