"""gravimetry:importreadings"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingParameterMultipleLayers

from ...core.errors import InputError
from ...core.readings.dial_table import DialTable, choose_table, read_dial_tables
from ...core.readings.file import NUMBERS, TEXTS, ReadingsFile, ReadOptions
from ...core.readings.formats import Format, read_readings
from ...core.tables.times import DateOrder
from .. import declare
from ..adapters.features import write_points
from ..adapters.table_files import TABLE_FILES, column_names, read_sheets
from ..adapters.times import read_moment, read_zone
from ..base import GravimetryAlgorithm
from ..run import Run
from . import positions

_TYPED = "typed sheet"
_MOST_LINES_NAMED = 20


class ImportReadings(GravimetryAlgorithm):
    ID = "importreadings"
    TITLE = "Import gravimeter readings"
    RESULT = "Readings"
    GROUP = "Readings"
    TAGS = ("scintrex", "cg-5", "cg-6", "burris", "lacoste", "romberg", "field book", "dial")
    SUMMARY = "Reads files of the Scintrex CG-5 and CG-6 and the ZLS Burris, and typed field books."
    HELP = (
        "The format of each file is detected. A typed sheet, as CSV or a spreadsheet, needs the "
        "columns station, reading, and either date and time or minutes.",
        "Each reading becomes a row with <b>station</b>, <b>time</b> (UTC), <b>reading</b> (mGal, "
        "with any tide that the meter applied), <b>sd</b>, <b>meter</b> and <b>tide_meter</b>. A "
        "damaged line is named in the log, and the rest is read.",
        'Give a station layer for exact positions and heights. Then run "Tide correction".',
    )
    NUMBER_OUTPUTS = (("COUNT", "Readings"), ("DAMAGED", "Damaged lines"))

    def parameters(self) -> list[declare.Parameter]:
        kind = QgsProcessing.SourceType.TypeFile
        more = QgsProcessingParameterMultipleLayers("MORE_FILES", "More files", kind, optional=True)
        return [
            declare.file("INPUT", "File", "From a meter, or a typed sheet.", TABLE_FILES),
            declare.with_help(more, "Of other days and other meters, in any of the formats."),
            *positions.parameters(),
            declare.text(
                "TIME_ZONE",
                "Time zone of typed sheets",
                "A place such as Europe/Berlin, with its summer time, or an offset such as +02:00. "
                "Empty: UTC.",
            ),
            declare.file(
                "DIAL_TABLE",
                "Dial table",
                "For typed LaCoste & Romberg readings: counter reading, mGal and factor.",
                TABLE_FILES,
                optional=True,
            ),
            *declare.advanced(
                declare.number(
                    "SCALE", "Scale factor", "Multiplies every reading, after any dial table.", 1, 7
                ),
                declare.text(
                    "METER",
                    "Meter's name",
                    "For files that name none. It also chooses among dial tables.",
                ),
                declare.choice("FORMAT", "Format", "auto detects it for each file.", Format),
                declare.choice(
                    "DATE_ORDER",
                    "Order of day, month and year",
                    "auto stops if the dates allow two.",
                    DateOrder,
                ),
                declare.text(
                    "COLUMNS",
                    "Columns of a typed sheet",
                    "In order, in place of a header: station, date, time, reading, sd, "
                    "inst_h (mm).",
                ),
                declare.text(
                    "START",
                    "Start of a sheet with no dates",
                    "Such as 2024-12-31 08:15, in its time zone. Without it there can be no tide.",
                ),
                declare.number(
                    "TIME_SHIFT",
                    "Shift all times by (hours)",
                    "To mend a clock that was set wrongly.",
                    0,
                    2,
                ),
                declare.flag(
                    "NAME_WITH_LINE",
                    "Put the line before the station's name",
                    "For grid surveys in which each line counts its stations anew.",
                    False,
                ),
            ),
            declare.vector_output("OUTPUT", "Readings", "One row a reading."),
        ]

    def compute(self, run: Run) -> dict[str, Any]:
        files = _read_files(run)
        _name_and_scale(run, files)
        for file in files:
            _log(run, file)
        sound = np.concatenate([file.is_sound for file in files])
        texts = {
            name: np.array([t for file in files for t in file.texts[name]])[sound] for name in TEXTS
        }
        numbers = {
            name: np.concatenate([file.numbers[name] for file in files])[sound] for name in NUMBERS
        }
        if run.flag("NAME_WITH_LINE"):
            pairs = zip(texts["line"], texts["station"])
            texts["station"] = np.array(
                [f"{line}/{name}" if line else name for line, name in pairs]
            )
        x, y, crs = positions.locate(run, files, texts["station"], numbers)
        time = (numbers.pop("time") + 3600 * run.number("TIME_SHIFT")) * 1000
        first = {"station": texts["station"], "time": time.round().astype("datetime64[ms]")}
        first |= {"reading": numbers["reading"], "sd": numbers["sd"], "meter": texts["meter"]}
        columns = {**first, "tide_meter": numbers["tide_meter"], **numbers, **texts}
        del columns["x"], columns["y"]
        columns["file"] = np.array([file.source for file in files for _ in file.rows])[sound]
        columns["file_line"] = np.array([row.number for file in files for row in file.rows])[sound]
        output = write_points(run, "OUTPUT", columns, x, y, crs, run.progress.part(0.7, 1))
        return {
            "OUTPUT": output,
            "COUNT": len(x),
            "DAMAGED": sum(len(file.damaged) for file in files),
        }


def _read_files(run: Run) -> list[ReadingsFile]:
    names = [run.read(run.algorithm.parameterAsFile, "INPUT")]
    names += (
        run.read(run.algorithm.parameterAsFileList, "MORE_FILES")
        if run.is_given("MORE_FILES")
        else []
    )
    paths = list(dict.fromkeys(Path(name).resolve() for name in names))
    columns = column_names(run)
    options = ReadOptions(
        run.choice("DATE_ORDER", DateOrder),
        read_zone(run, "TIME_ZONE"),
        columns,
        read_moment(run, "START"),
    )
    if options.start is not None and len(paths) > 1:
        raise InputError(f"{run.label('START')} can serve only one file. Import them one by one.")
    files: list[ReadingsFile] = []
    refusals = []
    for done, path in enumerate(paths):
        run.progress(0.6 * done / len(paths))
        is_namesake = sum(other.name == path.name for other in paths) > 1
        sheets, before = read_sheets(run, path), len(files)
        for name, rows in sheets.items():
            source = f"{path.parent.name}/{name}" if is_namesake else name
            try:
                files.append(read_readings(rows, source, run.choice("FORMAT", Format), options))
            except InputError as refusal:  # a workbook may hold other things too
                refusals.append(refusal)
        if len(files) == before:
            raise refusals[-len(sheets)]
    run.warn(*(f"A sheet is left out. {refusal}" for refusal in refusals))
    return files


def _name_and_scale(run: Run, files: Sequence[ReadingsFile]) -> None:
    scale, given, tables = run.number("SCALE"), run.text("METER").strip(), []
    if not 1e-4 <= scale <= 100:
        raise InputError(
            f"{run.label('SCALE')} is {scale:g}. Give mGal for each unit of the readings."
        )
    if run.is_given("DIAL_TABLE"):
        path = Path(run.read(run.algorithm.parameterAsFile, "DIAL_TABLE"))
        tables = [
            t for name, rows in read_sheets(run, path).items() for t in read_dial_tables(rows, name)
        ]
        if all(file.kind != _TYPED for file in files):
            run.warn("The dial table is not used, since these meters write mGal themselves.")
    for file in files:
        meters = np.array([meter or given for meter in file.texts["meter"]], object)
        for meter in set(meters) if tables and file.kind == _TYPED else ():
            table = choose_table(tables, [meter] if meter else [*file.remarks, file.source])
            _convert(file, meters == meter, table)
            meters[meters == meter] = meter or table.meter
        is_shared = any(other is not file and _overlap(file, other) for other in files)
        file.texts["meter"] = [
            meter or (Path(file.source).stem if is_shared else "Meter") for meter in meters
        ]
        for name in ("reading", "sd"):
            file.numbers[name] *= scale


def _convert(file: ReadingsFile, rows: Any, table: DialTable) -> None:
    dial = file.numbers["reading"]
    converted = table.to_mgal(dial)
    if (outside := np.flatnonzero(rows & file.is_sound & np.isnan(converted))).size:
        raise InputError(
            f"The reading {dial[outside[0]]:g} in line {file.rows[outside[0]].number} of "
            f'"{file.source}" is outside the dial table, which runs from {table.span[0]:g} to '
            f"{table.span[1]:g}. Correct the reading, or extend the table."
        )
    dial[rows] = converted[rows]
    file.numbers["sd"][rows] *= table.factor.mean()


def _overlap(first: ReadingsFile, second: ReadingsFile) -> bool:
    """Two sheets of one time must be from two meters."""
    one, other = (file.numbers["time"][file.is_sound] for file in (first, second))
    return bool(first.kind == second.kind and one.min() < other.max() and other.min() < one.max())


def _log(run: Run, file: ReadingsFile) -> None:
    sound = file.is_sound
    is_applied = file.numbers["tide_done"][sound] == 1
    tide = (
        "applied" if is_applied.all() else "applied to some" if is_applied.any() else "not applied"
    )
    run.info(
        " ".join(
            [f'"{file.source}", a {file.kind}: {sound.sum():,} readings, tide {tide}.', *file.notes]
        )
    )
    run.warn(*(f'"{file.source}": {warning}' for warning in file.warnings))
    if file.damaged:
        lines = [f"line {number} has {why}" for number, why in sorted(file.damaged.items())]
        more = (
            f"; and {len(lines) - _MOST_LINES_NAMED:,} more"
            if len(lines) > _MOST_LINES_NAMED
            else ""
        )
        run.warn(f'"{file.source}": left out, as {"; ".join(lines[:_MOST_LINES_NAMED])}{more}.')
