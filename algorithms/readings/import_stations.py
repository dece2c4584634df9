"""gravimetry:importstations"""

from __future__ import annotations

from typing import Any

from ...core.reduction.plausibility import UNIT_OPTIONS
from .. import declare
from ..adapters.features import write_points
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps.importing import geoid, text_parameters
from ..steps.importing.imported import Imported
from ..steps.importing.station_import import StationImport
from ..writer import Writer

_BY_NAME = (
    "Give the column's heading, or its number counted from 1. If empty, the column is detected "
    "from the headings."
)
_IN_PARTS = f"{_BY_NAME} For an angle in several columns, join them with +, as in deg + min + sec."
_OR_NONE = f"{_BY_NAME} Write (none) to use no column."
_COLUMNS = (
    ("STATION_COLUMN", "Station name column", _OR_NONE),
    ("X_COLUMN", "Easting or longitude column", _IN_PARTS),
    ("Y_COLUMN", "Northing or latitude column", _IN_PARTS),
    ("HEIGHT_COLUMN", "Height column", _OR_NONE),
    ("GRAVITY_COLUMN", "Gravity column", _OR_NONE),
)


class ImportStations(GravimetryAlgorithm):
    ID = "importstations"
    TITLE = "Import stations"
    RESULT = "Stations"
    NAMES_DENSITY = False
    GROUP = "Readings"
    TAGS = (
        "csv",
        "excel",
        "spreadsheet",
        "table",
        "text",
        "geoid",
        "points",
        "aseg",
        "gdf2",
        "geosoft",
        "xyz",
        "ubc",
        "principal facts",
        "gnss",
        "ellipsoidal height",
    )
    SUMMARY = (
        "Imports a table of stations (principal facts) as points with name, height and gravity."
    )
    HELP = (
        "It reads CSV, columns of text, spreadsheets, ASEG-GDF2, Geosoft XYZ and UBC observations. "
        "It detects the header, the separator, the decimal mark and the units. Angles may be in "
        "degrees, minutes and seconds.",
        "The log says how each column was interpreted. If that is ambiguous, the import stops and "
        "names the parameter to set. All other columns are kept.",
    )
    NUMBER_OUTPUTS = (("COUNT", "Stations"),)

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.file(
                "INPUT",
                "Station table",
                "A CSV, text, .xlsx, .xls or .ods file. For ASEG-GDF2, give the .dat or the .dfn "
                "file.",
                declare.ALL_FILES,
            ),
            declare.crs(
                "CRS",
                "CRS of the coordinates",
                "If empty, longitude and latitude are taken as WGS 84. Eastings and northings need "
                "a CRS, unless the file states it, as ASEG-GDF2 and exported principal facts do.",
            ),
            *geoid.parameters(),
            *declare.advanced(
                *(declare.text(*column) for column in _COLUMNS),
                declare.text(
                    "COLUMNS",
                    "Names of all columns, in order",
                    "Use this for a table with a wrong header or with none. For example: station, "
                    "lat, lon, height (ft), gravity. If empty, the header is used.",
                ),
                declare.choice(
                    "HEIGHT_UNIT",
                    "Height unit",
                    "auto uses the unit that the table states, or else metres.",
                    ("auto", "m", "ft"),
                ),
                declare.choice(
                    "GRAVITY_UNIT",
                    "Gravity unit",
                    "auto uses the unit that the table states. If it states none, the unit of "
                    "absolute gravity is recognised from the size of the values, and other values "
                    "are taken as mGal.",
                    ("auto", *UNIT_OPTIONS),
                ),
                declare.number(
                    "NO_DATA",
                    "No-data value",
                    "A number that stands for a missing value. Common ones, such as −9999, are "
                    "always recognised.",
                    lowest=-1e12,
                ),
                declare.text(
                    "SHEET",
                    "Worksheet name",
                    "The worksheet to read from a spreadsheet file. If empty, the one with a "
                    "header is read.",
                ),
            ),
            *text_parameters.parameters(),
            declare.vector_output(
                "OUTPUT",
                "Stations",
                "Points with height in metres and gravity in mGal, and the table's other columns.",
            ),
        ]

    def read(self, given: Given) -> StationImport:
        return StationImport.read(given)

    def compute(self, job: StationImport, log: Log) -> Imported:
        return job.stations(log)

    def write(self, job: StationImport, found: Imported, out: Writer) -> dict[str, Any]:
        output = write_points(out, "OUTPUT", *found, out.log.progress.part(0.7, 1))
        return {"OUTPUT": output, "COUNT": len(found.x)}
