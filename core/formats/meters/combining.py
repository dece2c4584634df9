"""From the files of one import to one table of readings, in mGal and UTC."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ...basics.arrays import BoolArray, FloatArray
from ...basics.errors import InputError
from ...basics.names import UNNAMED_METER
from ...tides.evidence import TideApplied
from .dial_table import DialTable, choose_table
from .file import TYPED, ReadingsFile

SCALE_RANGE = 1e-4, 100  # mGal per unit of the readings
FIRST_COLUMNS = "station", "time", "reading", "sd", "meter"
_MOST_LINES_NAMED = 20


def has_field_book(files: Sequence[ReadingsFile]) -> bool:
    return any(file.kind == TYPED for file in files)


def name_and_scale(
    files: Sequence[ReadingsFile], name: str, tables: Sequence[DialTable], scale: float
) -> None:
    """Give each reading a meter, and bring it to mGal. `name` is for files that state none."""
    for file in files:
        meters = np.array([meter or name for meter in file.texts["meter"]], object)
        for meter in set(meters) if tables and file.kind == TYPED else ():
            table = choose_table(tables, [meter] if meter else [*file.remarks, file.source])
            _convert(file, meters == meter, table)
            meters[meters == meter] = meter or table.meter
        is_shared = any(other is not file and _overlap(file, other) for other in files)
        default = Path(file.source).stem if is_shared else UNNAMED_METER
        file.texts["meter"] = [meter or default for meter in meters]
        for column in ("reading", "sd"):
            file.numbers[column] *= scale


def mark_tide(file: ReadingsFile, stated: TideApplied) -> BoolArray:
    """Set "tide_done" as the user says, or else the file. Returns the rows that stay unknown."""
    done = file.numbers["tide_done"]
    unknown = np.isnan(done) & file.is_used
    if stated is not TideApplied.AUTO:
        done[:] = stated is TideApplied.YES
    elif (file.numbers["tide_meter"][unknown] == 0).all():  # then it makes no difference
        done[np.isnan(done) & (file.numbers["tide_meter"] == 0)] = 1
    return unknown & np.isnan(done)


def file_warnings(file: ReadingsFile) -> list[str]:
    warnings = list(file.warnings)
    if lines := [f"line {number} has {why}" for number, why in sorted(file.damaged.items())]:
        more = len(lines) - _MOST_LINES_NAMED
        rest = f"; and {more:,} more" if more > 0 else ""
        warnings.append(
            f"damaged lines are left out, because {'; '.join(lines[:_MOST_LINES_NAMED])}{rest}. If "
            "those lines are correct, check FORMAT and SEPARATOR."
        )
    return [f'"{file.source}": {warning}' for warning in warnings]


def sound_columns(file: ReadingsFile) -> dict[str, FloatArray]:
    """Without damaged and repeated lines. "h_meter" is a height that a meter recorded."""
    columns = dict(file.numbers)
    columns["h_meter"] = columns["height"] * (np.nan if file.kind == TYPED else 1)
    columns["exclude"] = file.is_excluded.astype(int)
    columns |= {name: np.array(texts, str) for name, texts in file.texts.items()}
    columns["file"] = np.full(len(file.rows), file.source)
    columns["file_line"] = np.array([row.number for row in file.rows])
    sound = file.is_sound
    return {name: values[sound] for name, values in columns.items()}


def joined(parts: Sequence[Mapping[str, FloatArray]], time_shift: float) -> dict[str, FloatArray]:
    """The files' columns as one table, with "time" as datetime64. The shift is in seconds."""
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    table["time"] = ((table["time"] + time_shift) * 1000).round().astype("datetime64[ms]")
    return table


def _convert(file: ReadingsFile, rows: BoolArray, table: DialTable) -> None:
    dial = file.numbers["reading"]
    converted = table.to_mgal(dial)
    if (outside := np.flatnonzero(rows & file.is_used & np.isnan(converted))).size:
        raise InputError(
            f"The reading {dial[outside[0]]:g} in line {file.rows[outside[0]].number} of "
            f'"{file.source}" is outside the dial table, which runs from {table.span[0]:g} to '
            f"{table.span[1]:g}. Check the reading, and that the table is for this meter (METER)."
        )
    dial[rows] = converted[rows]
    file.numbers["tide_done"][rows] = 0  # it cannot be applied to dial divisions
    file.numbers["sd"][rows] *= table.factor.mean()


def _overlap(first: ReadingsFile, second: ReadingsFile) -> bool:
    """Two field books of one time must be from two meters."""
    one, other = (file.numbers["time"][file.is_used] for file in (first, second))
    if not (len(one) and len(other)):
        return False
    return bool(first.kind == second.kind and one.min() < other.max() and other.min() < one.max())
