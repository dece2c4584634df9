"""Field books typed into a table."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...basics.arrays import FloatArray
from ...basics.errors import InputError
from ...basics.exclusion import excluded
from ...basics.names import filled_down
from ..tables import station_positions
from ..tables.headings import METRES, MILLIGALS, unit_label
from ..tables.rows import Row
from ..tables.sheet import Sheet, is_blank
from .file import TYPED, ReadingsFile, ReadOptions
from .typed_columns import MAY_HOLD_TIDE, ROLES, take_columns, typed_sheet
from .typed_times import read_times

_UNITS = {
    "reading": MILLIGALS,
    "sd": MILLIGALS,
    "inst_h": METRES,
    "height": METRES,
    "pressure": {"hpa": 1.0},
}
_SAME_STATION = 0.5  # mGal or dial divisions between two readings of one set-up
_TALLEST = 10.0  # m of instrument height
_LARGEST_TIDE = 0.5  # mGal
_WIDEST_BOOK = 9  # columns; a table with more and no header was written by some meter


def read_typed(rows: Sequence[Row], source: str, options: ReadOptions) -> ReadingsFile:
    sheet = typed_sheet(rows, source)
    take_columns(sheet, options)
    numbers = {name: sheet.numbers(name, known) for name, known in _UNITS.items()}
    numbers["reading"] = _mean_reading(sheet, numbers["reading"])
    numbers["exclude"] = excluded([t.strip("-") for t in sheet.texts("exclude")]).astype(float)
    if sheet.columns.get("inst_h") in sheet.inferred and _is_too_tall(numbers):
        sheet.warnings.append(
            f"{sheet.title(sheet.columns.pop('inst_h'))} is not taken as the instrument height, "
            'since it is not in metres. Name the columns (COLUMNS), as in "inst_h (mm)".'
        )
        numbers["inst_h"] *= np.nan
    for role in _UNITS.keys() & sheet.columns.keys():
        sheet.units[role] = unit_label(sheet.heading(role).unit or next(iter(_UNITS[role])))
    numbers["tare"] = np.array(
        [not is_blank(t) and t.lower() not in ("0", "no", "false") for t in sheet.texts("tare")],
        float,
    )
    numbers["tide_meter"] = sheet.numbers("tide", MILLIGALS)
    numbers["tide_done"] = np.full(len(sheet.rows), np.nan if _may_hold_tide(sheet) else 0)
    texts = {name: filled_down(sheet.texts(name)) for name in ("meter", "loop")}
    texts |= {"station": _stations(sheet, numbers), "note": sheet.texts("note")}
    numbers["x"], numbers["y"], is_geographic = _positions(sheet, options)
    numbers["time"], numbers["minutes"] = read_times(sheet, texts, options)
    found = ReadingsFile(
        sheet.source,
        TYPED,
        sheet.rows,
        texts,
        numbers,
        sheet,
        is_geographic,
        _uneven_rows(sheet, numbers["reading"]),
        remarks=[row.text for row in sheet.remarks],
        notes=[f"The import reads {sheet.describe()}."],
        warnings=sheet.warnings,
    )
    for name in ("sd", "inst_h", "pressure", "height"):
        found.reject(np.array(sheet.unreadable(name, numbers[name]), int), f"no readable {name}")
    tide = np.abs(numbers["tide_meter"])
    if 2 * np.count_nonzero(tide < _LARGEST_TIDE) > len(tide):
        found.reject(tide >= _LARGEST_TIDE, "an impossibly large tide correction")
    if _is_too_tall(numbers):
        raise InputError(
            f'An instrument height in "{sheet.source}" is over 10 m. Name the columns in order '
            '(COLUMNS), with its unit, as in "inst_h (mm)".'
        )
    return found


def _is_too_tall(numbers: dict[str, FloatArray]) -> bool:
    return bool((np.abs(numbers["inst_h"][numbers["exclude"] == 0]) > _TALLEST).any())


def _mean_reading(sheet: Sheet, first: FloatArray) -> FloatArray:
    """A row may hold several of one set-up."""
    others = [role for role in sheet.columns if role.startswith("reading ")]
    every = np.array([first, *(sheet.numbers(role, MILLIGALS) for role in others)])
    count = np.isfinite(every).sum(axis=0)
    return np.where(count > 0, np.nansum(every, axis=0) / np.maximum(count, 1), np.nan)


def _may_hold_tide(sheet: Sheet) -> bool:
    """What is read off a dial has none. What is called gravity may come from a meter's display."""
    heading = sheet.heading("reading")
    is_named = bool(sheet.own_headings)  # by the user or by its shape, not by whoever wrote it
    is_export = is_named and (len(sheet.headings) > _WIDEST_BOOK or "tide" in sheet.columns)
    words = {heading.word, *heading.words, *heading.notes}
    is_raw = "raw" in heading.word or ("reading" in words and "corrected" not in words)
    return is_export or not (is_raw or words.isdisjoint(MAY_HOLD_TIDE.split()))


def _stations(sheet: Sheet, numbers: dict[str, FloatArray]) -> list[str]:
    """A reading with no name that is like the one above belongs to the same set-up."""
    names, height = sheet.texts("station"), numbers["inst_h"]
    for row in np.flatnonzero(np.abs(np.diff(numbers["reading"])) < _SAME_STATION) + 1:
        if not names[row]:
            names[row] = names[row - 1]
            height[row] = height[row - 1] if np.isnan(height[row]) else height[row]
    return names


def _positions(sheet: Sheet, options: ReadOptions) -> tuple[FloatArray, FloatArray, bool]:
    """Doubtful ones are left out, since the readings are of use without them."""
    try:
        if station_positions.has_angles(sheet):
            station_positions.take_angles(sheet, {}, ROLES, options.angles)
        if sheet.columns.keys() >= set(station_positions.ANGLES):
            x, y = station_positions.read_angles(
                sheet, False, ROLES, options.angles
            ).by_role.values()
            return x, y, True
        if station_positions.has_lengths(sheet):
            station_positions.take_lengths(sheet, {})
        return sheet.numbers("easting"), sheet.numbers("northing"), False
    except InputError as doubt:
        sheet.warnings.append(f"The positions in this file are not used. {doubt}")
        nowhere = np.full(len(sheet.rows), np.nan)
        return nowhere, nowhere, True


def _uneven_rows(sheet: Sheet, reading: FloatArray) -> dict[int, str]:
    """Between spaces a missing value leaves no trace, and its neighbour takes its place."""
    width, faults = len(sheet.headings), {}
    usual = float(np.nanmedian(reading)) if np.isfinite(reading).any() else 0.0
    for row, value in zip(sheet.rows, reading):
        if any(row.cells[width:]):
            faults[row.number] = "more values than columns"
        elif row.is_spaced and len(row.cells) < width and abs(value - usual) > abs(usual) / 2 > 50:
            faults[row.number] = "fewer values than columns"
    return faults
