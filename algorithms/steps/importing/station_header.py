"""The CRS that the header of our own table of principal facts states."""

from __future__ import annotations

import re
from collections.abc import Mapping

from qgis.core import QgsCoordinateReferenceSystem

from ....core.basics.errors import InputError
from ....core.formats.tables.facts_layout import CRS, CRS_DEFINITION, NOT_STATED
from ....core.formats.tables.sheet import Sheet
from ...adapters.crs import crs_label
from ...adapters.crs_lifetime import living
from ...adapters.datums import own_geographic_crs
from ...log import Log


def crs_to_use(
    log: Log, sheet: Sheet, given: QgsCoordinateReferenceSystem
) -> QgsCoordinateReferenceSystem:
    """The given one if it is valid, and else the stated one."""
    header, fields = (sheet.own.header, sheet.own.fields) if sheet.own else ({}, {})
    stated = _stated(header)
    if not stated.isValid():
        if not given.isValid() and header.get(CRS, NOT_STATED) != NOT_STATED:
            raise InputError(
                f'The coordinate system of "{sheet.source}" is "{header[CRS][:80]}", which is not '
                f"a known CRS. Give {log.label('CRS')}."
            )
        return given
    geographic = own_geographic_crs(stated)
    if not given.isValid():
        # The eastings may have been deleted since.
        crs = stated if "easting" in fields.values() else geographic
        log.info(f"The file states the CRS {crs_label(crs)}.")
        return crs
    if given not in (stated, geographic):
        log.warn(
            f'"{sheet.source}" states the CRS {header[CRS]}, but is read in {crs_label(given)}. To '
            f"use the stated one, leave {log.label('CRS')} empty."
        )
    return given


def _stated(header: Mapping[str, str]) -> QgsCoordinateReferenceSystem:
    if definition := header.get(CRS_DEFINITION):
        return living(QgsCoordinateReferenceSystem.fromWkt(definition))
    code = re.search(r"\b([A-Z][A-Z_0-9]+:\w+)\)?$", header.get(CRS, ""))
    return living(QgsCoordinateReferenceSystem(code[1] if code else ""))
