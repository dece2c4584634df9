"""gravimetry:importreadings"""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...core.formats.meters.file import ReadingsFile, TimeOrder
from ...core.formats.meters.formats import Format
from ...core.formats.tables.times import DateOrder
from ...ui.station_styles import show_excluded
from .. import declare
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.features import write_points
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps.importing import positions, text_parameters
from ..steps.importing.combining import CombineSettings, combine_files
from ..steps.importing.imported import Imported
from ..steps.importing.reading_fields import tide_applied
from ..steps.importing.reading_files import FileSettings, read_files
from ..writer import Writer


class Job(NamedTuple):
    files: FileSettings
    combining: CombineSettings


class Result(NamedTuple):
    files: list[ReadingsFile]
    found: Imported


class ImportReadings(GravimetryAlgorithm):
    ID = "importreadings"
    TITLE = "Import gravimeter readings"
    RESULT = "Readings"
    GROUP = "Readings"
    TAGS = (
        "scintrex",
        "cg-3",
        "cg-5",
        "cg-6",
        "burris",
        "lacoste",
        "romberg",
        "field book",
        "dial",
        "autograv",
        "dump",
        "spreadsheet",
    )
    SUMMARY = "Reads the data files of Scintrex and ZLS Burris gravimeters, and typed field books."
    HELP = (
        "The format of each file is detected from its header or from the layout of its rows. A "
        "field book, typed as CSV or a spreadsheet, needs the columns station and reading, and "
        "either date and time or elapsed minutes.",
        "Each reading becomes a row with <b>station</b>, <b>time</b> (UTC), <b>reading</b> (mGal, "
        "including any tide correction that the meter applied), <b>sd</b>, <b>meter</b> and "
        "<b>tide_meter</b>. The log accounts for every line. A reading that appears in several "
        "files is imported once.",
        "The fields <b>file</b> and <b>file_line</b> say where each reading came from. A reading "
        "that is disabled in its file, with a # before it, gets <b>exclude</b> = 1.",
        'For exact positions and heights, choose a layer or a table as "Station positions". After '
        'the import, run "Tide correction".',
    )
    NUMBER_OUTPUTS = (
        ("COUNT", "Readings"),
        ("DAMAGED", "Damaged lines"),
        ("REPEATED", "Duplicate readings left out"),
    )

    def parameters(self) -> list[declare.Parameter]:
        kind = QgsProcessing.SourceType.TypeFile
        more = QgsProcessingParameterMultipleLayers("MORE_FILES", "More files", kind, optional=True)
        return [
            declare.file(
                "INPUT",
                "File or folder",
                "A gravimeter's data file, or a typed field book. If you give a folder, every file "
                "of readings in it is imported.",
                declare.ALL_FILES,
            ),
            declare.with_help(
                more, "Files of other days or other meters, in any of the supported formats."
            ),
            *positions.parameters(),
            declare.text(
                "TIME_ZONE",
                "Time zone of field books",
                "A zone such as Europe/Berlin, which includes summer time, or a fixed offset such "
                "as +02:00. If empty, the times are UTC.",
            ),
            declare.file(
                "DIAL_TABLE",
                "Dial calibration table",
                "It converts typed LaCoste & Romberg counter readings to mGal. Its columns are "
                "counter reading, value in mGal and interval factor. If empty, the readings are "
                "not converted.",
                declare.ALL_FILES,
                optional=True,
            ),
            *declare.advanced(
                declare.number(
                    "SCALE",
                    "Scale factor",
                    "Every reading is multiplied by this calibration factor, after any dial table.",
                    1,
                    7,
                ),
                declare.text(
                    "METER",
                    "Meter name",
                    "It is used for files that do not name their meter. It also selects the dial "
                    "table, if that file holds several.",
                ),
                declare.choice(
                    "FORMAT",
                    "File format",
                    "auto detects the format of each file. typed is a field book.",
                    Format,
                ),
                tide_applied(
                    "It applies to all files. auto follows each file's header, or else tests its "
                    "repeat visits."
                ),
                declare.added(
                    declare.choice(
                        "TIME_ORDER",
                        "Meaning of times that run backwards",
                        "In a field book, a time that is earlier than the one above may be the "
                        "next day, the afternoon on a 12-hour clock, or an unsorted row. auto "
                        "stops with a message if the field book does not show which.",
                        TimeOrder,
                    )
                ),
                declare.choice(
                    "DATE_ORDER",
                    "Order of day, month and year",
                    "auto stops with a message if the dates fit two orders, as 05/06/2022 does.",
                    DateOrder,
                ),
                declare.text(
                    "COLUMNS",
                    "Column names of a field book",
                    "The names of all columns in order, such as: station, date, time, reading, sd, "
                    "inst_h (mm). They replace the header. Write - for a column to leave out. If "
                    "empty, the header is used.",
                ),
                declare.text(
                    "START",
                    "Start date and time of a file without dates",
                    "Write it as 2024-12-31 08:15, in the time zone of the field book. Without it, "
                    "undated readings cannot be corrected for the tide.",
                ),
                declare.number(
                    "TIME_SHIFT",
                    "Time shift (h)",
                    "These hours are added to all times, to correct a clock that was set wrongly.",
                    0,
                    2,
                ),
                declare.flag(
                    "NAME_WITH_LINE",
                    "Prefix station names with the line name",
                    "Names become line/station. Use this if the station numbers start again on "
                    "each survey line.",
                    False,
                ),
            ),
            *text_parameters.parameters(),
            declare.vector_output(
                "OUTPUT", "Readings", "One row for each reading, in mGal and UTC."
            ),
        ]

    def read(self, given: Given) -> Job:
        return Job(FileSettings.read(given), CombineSettings.read(given))

    def compute(self, job: Job, log: Log) -> Result:
        files = read_files(job.files, log)
        return Result(files, combine_files(job.combining, files, log))

    def write(self, job: Job, result: Result, out: Writer) -> dict[str, Any]:
        files, found = result
        output = write_points(out, "OUTPUT", *found, out.log.progress.part(0.7, 1))
        style_on_arrival(out, [Arrival(output, show_excluded)])
        return {
            "OUTPUT": output,
            "COUNT": len(found.x),
            "DAMAGED": sum(len(file.damaged) for file in files),
            "REPEATED": sum(len(file.repeated) for file in files),
        }
