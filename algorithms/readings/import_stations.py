"""gravimetry:importstations"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.names import quoted
from ...core.plausibility import GRAVITY_UNITS, doubts
from ...core.tables.rows import Row
from ...core.tables.station_table import StationTable, TableOptions, has_header, read_stations
from .. import declare
from ..adapters.crs import geographic_crs, metres_per_unit, swapped_axes, transform_points
from ..adapters.features import write_points
from ..adapters.rasters import sample_raster
from ..adapters.table_files import TABLE_FILES, column_names, read_sheets
from ..base import GravimetryAlgorithm
from ..run import Run

_CHOSEN = {
    "station": "STATION",
    "easting": "X",
    "northing": "Y",
    "height": "HEIGHT",
    "gravity": "GRAVITY",
}
_UNITS = dict(zip(("mgal", "ugal", "gal", "m/s2", "um/s2", "nm/s2"), GRAVITY_UNITS))
_LARGEST_GEOID = 110.0  # m


class ImportStations(GravimetryAlgorithm):
    ID = "importstations"
    TITLE = "Import stations"
    RESULT = "Stations"
    GROUP = "Readings"
    TAGS = ("csv", "excel", "spreadsheet", "table", "text", "geoid", "points")
    SUMMARY = "Turns a table of stations into a point layer with station, height and gravity."
    HELP = (
        "It reads CSV, columns of text and spreadsheets, and finds the header, the separator, the "
        "decimal mark and the units by itself. Angles may be in degrees, minutes and seconds.",
        "The log says what each column was taken for. Where that is in doubt it stops, and names "
        "the parameter that settles it. All other columns are kept.",
    )
    NUMBER_OUTPUTS = (("COUNT", "Stations"),)

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.file("INPUT", "Table", "CSV, text, .xlsx, .xls or .ods.", TABLE_FILES),
            declare.crs(
                "CRS",
                "CRS of the coordinates",
                "Empty: WGS 84, if the columns are longitude and latitude.",
            ),
            declare.raster(
                "GEOID",
                "Geoid",
                "Its height above the ellipsoid in metres, which is taken off GNSS heights. Empty: "
                "the heights are above sea level.",
                optional=True,
            ),
            *declare.advanced(
                *(
                    declare.text(
                        f"{name}_COLUMN",
                        f"Column of the {label}",
                        "Its heading. Empty: found by its name.",
                    )
                    for name, label in zip(
                        _CHOSEN.values(),
                        (
                            "station",
                            "easting or longitude",
                            "northing or latitude",
                            "height",
                            "gravity",
                        ),
                    )
                ),
                declare.text(
                    "COLUMNS",
                    "All columns, in order",
                    "For a table with no header: station, lat, lon, height (ft), gravity.",
                ),
                declare.choice(
                    "HEIGHT_UNIT",
                    "Unit of the heights",
                    "auto: as the table says, or else metres.",
                    ("auto", "m", "ft"),
                ),
                declare.choice(
                    "GRAVITY_UNIT",
                    "Unit of the gravity",
                    "auto: as the table says, or as the size of absolute gravity shows, "
                    "or else mGal.",
                    ("auto", *_UNITS),
                ),
                declare.number(
                    "NO_DATA", "No-data mark", "Beside −9999 and its like.", lowest=-1e12
                ),
                declare.text("SHEET", "Sheet", "Of a spreadsheet. Empty: the one with a header."),
                declare.text(
                    "ENCODING",
                    "Code page",
                    "Such as cp1250, for a file that is not Unicode. Empty: Western European.",
                ),
            ),
            declare.vector_output(
                "OUTPUT", "Stations", "In metres and mGal, with the table's other columns."
            ),
        ]

    def compute(self, run: Run) -> dict[str, Any]:
        crs = run.crs("CRS")
        if run.is_given("CRS") and not crs.isValid():
            raise InputError(f"{run.label('CRS')} is not known. Give one such as EPSG:32632.")
        options = _read_options(run, crs)
        table = read_stations(*_chosen_sheet(run, options), options)
        run.progress(0.6)
        for note in table.notes:
            run.info(note)
        run.warn(*table.warnings)
        crs, context = crs if crs.isValid() else geographic_crs(), run.context.transformContext()
        columns = table.columns | (_above_geoid(run, table, crs) if options.has_geoid else {})
        height, gravity = (
            columns.get(name, np.full(len(table.x), np.nan)) for name in ("height", "gravity")
        )
        run.warn(*swapped_axes(table.x, table.y, crs, context))
        if options.gravity_unit is None:
            run.warn(
                *doubts(
                    gravity,
                    height,
                    *transform_points(table.x, table.y, crs, geographic_crs(), context),
                )
            )
        output = write_points(
            run, "OUTPUT", columns, table.x, table.y, crs, run.progress.part(0.7, 1)
        )
        return {"OUTPUT": output, "COUNT": len(table.x)}


def _read_options(run: Run, crs: QgsCoordinateReferenceSystem) -> TableOptions:
    chosen = {
        role: text for role, name in _CHOSEN.items() if (text := run.text(f"{name}_COLUMN").strip())
    }
    is_projected = crs.isValid() and not crs.isGeographic()
    if not is_projected:
        angles = {"easting": "longitude", "northing": "latitude"}
        chosen = {angles.get(role, role): text for role, text in chosen.items()}
    height_unit = run.option("HEIGHT_UNIT")
    return TableOptions(
        chosen,
        column_names(run),
        crs.isValid(),
        metres_per_unit(crs) if is_projected else None,
        None if height_unit == "auto" else height_unit,
        _UNITS.get(run.option("GRAVITY_UNIT")),
        run.optional_number("NO_DATA"),
        run.is_given("GEOID"),
    )


def _chosen_sheet(run: Run, options: TableOptions) -> tuple[list[Row], str]:
    path = Path(run.read(run.algorithm.parameterAsFile, "INPUT"))
    sheets, wanted = read_sheets(run, path, run.text("ENCODING").strip()), run.text("SHEET")
    names = list(sheets)
    if len(names) > 1:
        names = [
            name
            for name in names
            if (name.endswith(f", sheet {wanted}") if wanted else has_header(sheets[name], options))
        ]
    if len(names) != 1:
        titles = quoted([name.partition(", sheet ")[2] for name in sheets])
        raise InputError(
            f'"{path.name}" has the sheets {titles}. Name one as {run.label("SHEET")}.'
        )
    if len(sheets) > 1:
        run.info(f'It reads "{names[0]}".')
    return sheets[names[0]], names[0]


def _above_geoid(
    run: Run, table: StationTable, crs: QgsCoordinateReferenceSystem
) -> dict[str, FloatArray]:
    if "height" not in table.columns:
        raise InputError(f"A geoid needs heights. Choose {run.label('HEIGHT_COLUMN')}.")
    grid = run.raster("GEOID")
    places = transform_points(table.x, table.y, crs, grid.crs(), run.context.transformContext())
    geoid = sample_raster(grid, "The geoid", *places)
    if np.isnan(geoid).all():
        raise InputError(
            f"{run.label('GEOID')} covers none of the stations. Check its area and each CRS."
        )
    if (largest := np.nanmax(np.abs(geoid))) > _LARGEST_GEOID:
        raise InputError(
            f"{run.label('GEOID')} reaches {largest:,.0f}, and no geoid is that many metres from "
            "the ellipsoid. Check that it is no DEM, and its unit."
        )
    if outside := np.count_nonzero(np.isnan(geoid) & np.isfinite(table.columns["height"])):
        run.warn(
            f'{outside:,} of the stations are outside the geoid, and have only "h_gnss" and '
            'no "height".'
        )
    run.info(
        f"The geoid lies {np.nanmin(geoid):.2f} to {np.nanmax(geoid):.2f} m above the ellipsoid."
    )
    return {
        "height": table.columns["height"] - geoid,
        "h_gnss": table.columns["height"],
        "geoid": geoid,
    }
