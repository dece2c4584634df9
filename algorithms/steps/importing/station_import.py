"""From a table of stations to points with heights and gravity."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from ....core.basics.errors import InputError
from ....core.formats.tables.aseg_gdf2 import StatedCrs, is_gdf2
from ....core.formats.tables.facts_sheet import recorded_facts
from ....core.formats.tables.sheet import Sheet
from ....core.formats.tables.station_positions import has_angles
from ....core.formats.tables.station_table import PARAMETERS, TableOptions, read_stations
from ....core.reduction.plausibility import UNIT_OPTIONS, doubts
from ...adapters.crs import geographic_crs, metres_per_unit, swapped_axes, transform_points
from ...adapters.crs_lifetime import living
from ...adapters.table_files import column_names
from ...given import Given
from ...log import Log
from . import station_header, text_parameters
from .geoid import Geoid, above_geoid, read_geoid
from .imported import Imported
from .station_file import chosen_sheet, read_gdf2
from .text_parameters import TextFormat


@dataclass(frozen=True)
class StationImport:
    path: Path
    text: TextFormat
    sheet_name: str
    options: TableOptions  # but for what follows from the CRS, which the file may state
    crs: QgsCoordinateReferenceSystem
    geoid: Geoid | None
    transforms: QgsCoordinateTransformContext

    @classmethod
    def read(cls, given: Given) -> StationImport:
        crs, geoid = given.crs("CRS"), read_geoid(given)
        if given.has("CRS") and not crs.isValid():
            raise InputError(f"{given.label('CRS')} is not known. Give one such as EPSG:32632.")
        chosen = {role: given.text(name).strip() for role, name in PARAMETERS.items()}
        height_unit = given.option("HEIGHT_UNIT")
        options = TableOptions(
            chosen={role: text for role, text in chosen.items() if text},
            columns=column_names(given),
            height_unit=None if height_unit == "auto" else height_unit,
            gravity_unit=UNIT_OPTIONS.get(given.option("GRAVITY_UNIT")),
            no_data=given.optional_number("NO_DATA"),
            has_geoid=geoid is not None,
            angles=text_parameters.angle_options(given),
            mark=text_parameters.decimal_mark(given),
        )
        file = given.path("INPUT"), TextFormat.read(given), given.text("SHEET")
        return cls(*file, options, crs, geoid, given.transforms)

    def stations(self, log: Log, show: Callable[[Sheet], None] = lambda _: None) -> Imported:
        """`show` gets the sheet before its columns are taken."""
        crs, context = self.crs, self.transforms
        if is_gdf2(self.path):
            sheet, stated = read_gdf2(log, self.path)
            crs = crs if crs.isValid() or sheet.own else _stated_crs(log, sheet, stated)
        else:
            sheets = self.text.sheets_of(self.path, log)
            sheet = chosen_sheet(log, sheets, self.sheet_name, self._options_in(crs))
        if sheet.own is not None:
            crs = station_header.crs_to_use(log, sheet, crs)
            log.facts |= self._still_true(recorded_facts(sheet.own))
        show(sheet)
        log.progress(0.3)
        table = read_stations(sheet, self._options_in(crs))
        log.progress(0.6)
        for note in table.notes:
            log.info(note)
        log.warn(*table.warnings)
        crs, columns = crs if crs.isValid() else geographic_crs(), table.columns
        if self.geoid is not None:
            columns = columns | above_geoid(self.geoid, table, crs, context, log)
        height, gravity = (columns.get(name, table.x * np.nan) for name in ("height", "gravity"))
        for swapped in swapped_axes(table.x, table.y, crs, context):
            log.warn(f"{swapped} If so, choose the right columns (X_COLUMN, Y_COLUMN).")
        if self.options.gravity_unit is None:
            angles = transform_points(table.x, table.y, crs, geographic_crs(), context)
            log.warn(*doubts(gravity, height, *angles))
        return Imported(columns, table.x, table.y, crs)

    def _still_true(self, facts: dict[str, str]) -> dict[str, str]:
        """The header's datums are those of the table's own heights and gravity."""
        if self.geoid is not None or "height" in self.options.chosen:
            facts.pop("Height datum", None)
        if "gravity" in self.options.chosen:
            facts.pop("Gravity datum", None)
        return facts

    def _options_in(self, crs: QgsCoordinateReferenceSystem) -> TableOptions:
        is_projected = crs.isValid() and not crs.isGeographic()
        unused = ("longitude", "latitude") if is_projected else ("easting", "northing")
        return replace(
            self.options,
            chosen={role: text for role, text in self.options.chosen.items() if role not in unused},
            has_crs=crs.isValid(),
            metres_per_unit=metres_per_unit(crs) if is_projected else None,
        )


def _stated_crs(log: Log, sheet: Sheet, stated: StatedCrs) -> QgsCoordinateReferenceSystem:
    """Not valid if the file states none for its coordinates."""
    code = stated.geographic if has_angles(sheet) else stated.projected
    if code:
        log.info(f"The file states the CRS {code}.")
    return living(QgsCoordinateReferenceSystem(code))
