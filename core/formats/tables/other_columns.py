"""The columns of a station table that have no role, which are kept as they are."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...basics.arrays import FloatArray
from ...basics.errors import InputError
from ...basics.exclusion import EXCLUDE
from ...basics.names import filled_down
from . import roles
from .angle_parts import IN_DEGREE
from .meanings import match
from .sheet import Sheet, is_blank

_RESERVED = "fid", "geom", "geometry", "station", "height", "gravity", "h_gnss", "geoid"


def other_columns(sheet: Sheet, own: Sequence[str]) -> dict[str, Any]:
    """Also the parts of angles and the columns whose role was inferred, to be checked."""
    columns: dict[str, Any] = {}
    taken = {*_RESERVED, *own}
    known, texts = (sheet.own.fields, sheet.own.texts) if sheet.own else ({}, frozenset())
    replaced = {
        column
        for role, column in sheet.columns.items()
        if not role.endswith(tuple(IN_DEGREE))
        and not (column in sheet.inferred and sheet.headings[column].text)
    }
    for index, heading in enumerate(sheet.headings):
        cells = sheet.cells(index)
        if index in replaced or not (heading.text or any(cells)):
            continue
        name = " ".join(heading.text.replace('"', "").split())[:60] or f"column_{index + 1}"
        name = stem = known.get(index, EXCLUDE if name.lower() == EXCLUDE else name)
        while name.lower() in taken:
            name = f"{stem}_{int(name.removeprefix(stem)[1:] or 1) + 1}"
        taken.add(name.lower())
        if match(heading, roles.GROUP) and not sheet.own:
            for row, label in zip(sheet.rows, cells := filled_down(cells)):
                row.cells[index : index + 1] = [label] if index < len(row.cells) else []
        if name == EXCLUDE:
            columns[name] = _marks(cells)
        else:
            columns[name] = cells if index in texts else _numbers_or_texts(sheet, index, cells)
    if {*known.values()} >= {"terrain", "bouguer_c", "boug_rho"} and "terr_rho" not in taken:
        # The table has the terrain correction at the reduction density.
        columns["terr_rho"] = columns.get("boug_rho", np.full(len(sheet.rows), np.nan))
    return columns


def _marks(cells: list[str]) -> list[int] | list[str]:
    """Flags become whole numbers. Other marks stay text: as a number, "*" would be no value."""
    marks = ["" if is_blank(cell) and cell not in ("*", "?") else cell for cell in cells]
    if all(re.fullmatch(r"([01]([.,]0*)?)?", mark) for mark in set(marks)):
        return [int(mark.startswith("1")) for mark in marks]
    return marks


def _numbers_or_texts(sheet: Sheet, index: int, cells: list[str]) -> FloatArray | list[str]:
    try:
        numbers = sheet.column_numbers(index)
    except InputError:  # a doubtful number stays as it was written
        return cells
    is_code = any(re.fullmatch(r"0\d+|\d{16,}", cell) for cell in cells)
    is_text = any(
        not is_blank(cells[row]) and not sheet.is_no_data(cells[row])
        for row in np.flatnonzero(np.isnan(numbers))
    )
    return cells if is_code or is_text or not any(cells) else numbers
