"""Readings that the operator disabled, by making their lines comments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from ...basics.errors import InputError
from ..tables.rows import Row
from .file import ReadingsFile

_MARKS = "#!%"  # a Scintrex's "/" begins its headers


def with_disabled(
    rows: Sequence[Row], read: Callable[[Sequence[Row]], ReadingsFile]
) -> ReadingsFile:
    """The file's readings, with the disabled ones among them as excluded.

    These come from a second reading of the file, so that they cannot change the others. A comment
    that does not make a sound reading stays a comment.
    """
    marked = (_unmarked(row) for row in rows if row.text.startswith(tuple(_MARKS)))
    if not (bare := {row.number: row for row in marked if row.number_count > 1}):
        return read(rows)
    found = read([row._replace(cells=[*row.cells]) for row in rows])  # a reader may edit them
    with suppress(InputError):
        again = read([bare.get(row.number, row) for row in rows])
        is_new = again.is_sound & np.array([row.number in bare for row in again.rows], bool)
        if not found.rows or again.sheet.columns == found.sheet.columns:
            _insert(found, again, np.flatnonzero(is_new).tolist())
    return found


def _unmarked(row: Row) -> Row:
    first = row.cells[0].lstrip(f"{_MARKS} ")
    cells = [first, *row.cells[1:]] if first or not row.is_spaced else row.cells[1:]
    rest = row.line.lstrip(f"{_MARKS} ")
    return row._replace(cells=cells, line=rest.rjust(len(row.line)))


def _insert(found: ReadingsFile, other: ReadingsFile, new: list[int]) -> None:
    other.numbers["exclude"][:] = 1
    for name in ("x", "y", "height"):  # the others' may be a setting left in the meter
        if found.rows and np.isnan(found.numbers[name]).all():
            other.numbers[name][:] = np.nan
    rows = [*found.rows, *(other.rows[index] for index in new)]
    order = np.argsort([row.number for row in rows])
    found.rows = [rows[index] for index in order]
    for name, texts in found.texts.items():
        both = [*texts, *(other.texts[name][index] for index in new)]
        found.texts[name] = [both[index] for index in order]
    for name, numbers in found.numbers.items():
        found.numbers[name] = np.append(numbers, other.numbers[name][new])[order]
