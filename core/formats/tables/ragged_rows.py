"""Rows with more or fewer cells than the header, in which values may have slipped sideways."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from ...basics.arrays import BoolArray
from ...basics.errors import InputError
from . import roles
from .headings import Heading
from .meanings import match
from .rows import Row, column_spans, usual_width
from .sheet import Sheet

_NUMERIC = re.compile(r"[+-]?[.,]?\d[\d.,]*")
_SPACED_ANGLE = re.compile(
    r"[+-]?\d{1,3}°?( [0-5]?\d'?)? [0-5]?\d([.,]\d+)?['\"]?( [NSEW])?|\d{1,3}[.,]\d+ [NSEW]"
)
_SUMMARY = re.compile(r"(totals?|sum|summe|mean|average|mittel|min|max):?", re.IGNORECASE)


def take_out_footers(sheet: Sheet) -> list[Row]:
    """Rows that are no stations, such as a closing remark, a rule or a total."""

    def is_footer(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        if sheet.own and len(row.cells) > 3 and (all(row.cells[1:3]) or row.cells[-1]):
            return False  # it has a position or a status, whatever its name
        if _SUMMARY.fullmatch(filled[0] if filled else ""):
            return True
        if row.is_spaced:
            return sum(bool(re.match(r"[+-]?\d", cell)) for cell in filled) < 2
        return (
            len(row.cells) == 1
            or not re.search(r"\w", row.text)
            or (len(filled) == 1 and " " in filled[0])
        )

    footers = list(filter(is_footer, sheet.rows))
    sheet.rows = [row for row in sheet.rows if not is_footer(row)]
    return footers


def cut_at_fixed_widths(sheet: Sheet) -> None:
    """Where columns are lined up with spaces, a name may hold a space and a cell may be empty."""
    rows, width = sheet.rows, len(sheet.headings)
    if not rows[0].is_spaced or all(len(row.cells) == width for row in rows):
        return
    spans = column_spans(rows)
    cut = [[row.line[start:stop].strip() for start, stop in spans] for row in rows]
    # Lines that are not lined up leave gaps only by chance, and put two numbers in one cell.
    is_crowded = any(
        sum(map(bool, map(_NUMERIC.fullmatch, cell.split()))) > 1 for cells in cut for cell in cells
    )
    if len(spans) == width and not is_crowded:
        sheet.rows = [Row(row.number, cells) for row, cells in zip(rows, cut)]


def spread_angle_headings(sheet: Sheet) -> None:
    """Between spaces, one heading may stand over the degrees, minutes and seconds of an angle."""
    surplus = usual_width(sheet.rows) - len(sheet.headings)
    angles = [
        column
        for column, heading in enumerate(sheet.headings)
        if match(heading, roles.LONGITUDE) or match(heading, roles.LATITUDE)
    ]
    if not sheet.rows[0].is_spaced or len(angles) != 2 or surplus not in (2, 4, 6):
        return
    step = surplus // 2
    texts = (
        " ".join(row.cells[start : start + step + 1])
        for row in sheet.rows[:100]
        for start in (angles[0], angles[1] + step)
    )
    if np.mean([_SPACED_ANGLE.fullmatch(text) is not None for text in texts]) >= 0.9:
        for column in reversed(angles):
            parts = ("min", "sec", "")[:step]
            sheet.headings[column + 1 : column + 1] = map(Heading.of("").with_note, parts)


def join_remarks(sheet: Sheet) -> None:
    """Between spaces, the words of a remark in the last column become one cell."""
    last = len(sheet.headings) - 1
    for row in sheet.rows:
        if row.is_spaced and len(row.cells) > last + 1 and not _NUMERIC.fullmatch(row.cells[last]):
            row.cells[last:] = [" ".join(row.cells[last:])]


def slipped_rows(sheet: Sheet, ends_in_remarks: bool) -> BoolArray:
    """A last column of remarks may be missing, or run on past the header."""
    width = len(sheet.headings)
    if ends_in_remarks:
        join_remarks(sheet)
    counts = np.array([len(row.cells) for row in sheet.rows])
    usual = min(Counter(counts.tolist()).most_common(1)[0][0], width)
    slipped = np.array([any(row.cells[width:]) for row in sheet.rows])
    is_spaced = sheet.rows[0].is_spaced
    if ends_in_remarks and is_spaced:  # a row may lack its remark, but no number
        last = sheet.cells(width - 1)
        has_numbers = any(map(_NUMERIC.fullmatch, last)) or not any(last)
        usual = width if has_numbers else width - 1
    slipped |= counts < (width if is_spaced and not ends_in_remarks else usual)
    if 2 * slipped.sum() > len(slipped):
        row = sheet.rows[slipped.argmax()]
        raise InputError(
            f'Line {row.number} of "{sheet.source}" has {len(row.cells)} values for {width} '
            "headings, and most other lines do not match the header either. A name, an angle or a "
            "number may contain the separator. Name every column in order (COLUMNS), or choose the "
            "separator (SEPARATOR)."
        )
    return slipped
