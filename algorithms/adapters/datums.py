"""What a CRS rests on: its datum, its ellipsoid and its projection."""

from __future__ import annotations

import math
import re

from qgis.core import QgsCoordinateReferenceSystem

from ...core.formats.facts.table import Projection
from .crs import crs_label, geographic_crs, to_osr, to_wkt

_NAME = r'"((?:[^"]|"")*)"'
_PARAMETER = re.compile(rf"PARAMETER\[{_NAME},([^,\]]+),(\w+)UNIT\[{_NAME},([^,\]]+)")
_UNITS = {"ANGLE": ("deg", math.radians(1)), "LENGTH": ("m", 1.0)}  # with their sizes in SI


def own_geographic_crs(crs: QgsCoordinateReferenceSystem) -> QgsCoordinateReferenceSystem:
    """Degrees from Greenwich on the CRS's own datum; WGS 84 if it counts angles otherwise."""
    reference = to_osr(crs)
    if not (reference.IsGeographic() or reference.IsProjected()):
        return geographic_crs()
    base = reference.CloneGeogCS()
    in_degrees = math.isclose(base.GetAngularUnits(), math.radians(1))
    if not in_degrees or float(base.GetAttrValue("PRIMEM", 1) or 0) or base.IsDerivedGeographic():
        return geographic_crs()
    if crs.isGeographic():
        return crs
    if code := base.GetAuthorityCode(None):
        return QgsCoordinateReferenceSystem(f"{base.GetAuthorityName(None)}:{code}")
    return QgsCoordinateReferenceSystem.fromWkt(base.ExportToWkt(["FORMAT=WKT2_2018"]))


def projection_of(crs: QgsCoordinateReferenceSystem) -> Projection:
    """Angles are in degrees and lengths in metres, whatever units the CRS has."""
    reference = to_osr(crs)
    wkt = to_wkt(crs).partition("TARGETCRS[")[0]  # what follows is a datum shift
    datum = re.search(rf"\b(?:DATUM|ENSEMBLE)\[{_NAME}", wkt)
    method = re.search(rf"\bMETHOD\[{_NAME}", wkt)
    meridian = re.search(rf"PRIMEM\[{_NAME},([^,\]]+),ANGLEUNIT\[{_NAME},([^,\]]+)", wkt)
    parameters = []
    for name, value, kind, _, size in _PARAMETER.findall(wkt):
        unit, usual_size = _UNITS.get(kind, ("", 1.0))
        parameters.append((name, float(value) * float(size) / usual_size, unit))
    return Projection(
        name=crs_label(crs).removesuffix(f" ({crs.authid()})"),
        datum=re.sub("^Unknown based on | ensemble$", "", datum[1]) if datum else "",
        major_axis=reference.GetSemiMajor(),
        inverse_flattening=reference.GetInvFlattening(),
        prime_meridian=math.degrees(float(meridian[2]) * float(meridian[4])) if meridian else 0,
        method=method[1] if method else "Geographic",
        parameters=parameters,
    )
