"""Rows with a header: which column holds what, in which unit, and its numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...basics.arrays import FloatArray
from ...basics.errors import InputError
from ...basics.names import quoted
from ..text_numbers import could_be_thousands, proven_marks, to_number, to_numbers
from .headings import Heading
from .rows import Row

NO_DATA_MARKS = (-9999.0, -99999.0, -999999.0, -999.9, -9999.9, -999.99, -9999.99, 9999999.0)
_BLANKS = frozenset(
    ("", "-", "--", "---", "?", "*", "na", "n/a", "#n/a", "nan", "null", "none", "nodata")
)
_MOST_LISTED = 30
_SAMPLE = 500  # rows by which a column is judged
_WITH_UNIT = re.compile(r"(.*?[0-9])( ?[^\W\d_][^\s.,]*)")


class OwnTable(NamedTuple):
    """What is known of a table of principal facts that this plugin wrote."""

    header: Mapping[str, str]  # by heading
    fields: Mapping[int, str]  # by column, for the quantities that we know
    texts: frozenset[int]  # the columns of text, which is taken exactly


@dataclass
class Sheet:
    source: str
    headings: list[Heading]
    rows: list[Row]  # after the header, and no comments
    columns: dict[str, int] = field(default_factory=dict)  # by role
    remarks: list[Row] = field(default_factory=list)  # titles and comments
    header_line: int = 0  # 0 with no header, and −1 with one in another file
    own_headings: list[str] = field(default_factory=list)  # the file's, if COLUMNS replaced them
    no_data: Sequence[float] = NO_DATA_MARKS
    mark: str | None = None  # the decimal mark, if the user gave it
    parameters: Mapping[str, str] = field(default_factory=dict)  # that name each role's column
    inferred: set[int] = field(default_factory=set)  # columns with no exact heading for their role
    units: dict[str, str] = field(default_factory=dict)  # by role, as they were read
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    own: OwnTable | None = None

    def parameter(self, role: str) -> str:
        return self.parameters.get(role, "COLUMNS")

    def title(self, column: int) -> str:
        """How a message refers to it."""
        text = self.headings[column].text
        is_unique = text and sum(heading.text == text for heading in self.headings) == 1
        return f'"{text[:40]}"' if is_unique else f"column {column + 1}"

    def sample(self, column: int) -> list[str]:
        rows = self.rows[:: len(self.rows) // _SAMPLE + 1]
        return [row.cells[column] if column < len(row.cells) else "" for row in rows]

    def sample_numbers(self, column: int) -> FloatArray:
        """Good enough to judge a column by. A doubtful comma is taken as the decimal mark."""
        cells = self.sample(column)
        marks = proven_marks(cells) or self._marks
        numbers = to_numbers(cells, self.mark or ("." if "." in marks else ","))
        numbers = numbers if np.isfinite(numbers).any() else to_numbers(cells, ".")
        # np.isin is many times slower on so few values, and this is called for every guess.
        return np.where((numbers[:, None] == self.no_data).any(axis=1), np.nan, numbers)

    def heading(self, role: str) -> Heading:
        return self.headings[self.columns[role]]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def texts(self, role: str) -> list[str]:
        return self.cells(self.columns[role]) if role in self.columns else [""] * len(self.rows)

    def numbers(self, role: str, units: Mapping[str, float] | None = None) -> FloatArray:
        """NaN where there is none. A heading's unit must be among `units`, and is converted."""
        if role not in self.columns:
            return np.full(len(self.rows), np.nan)
        if units:
            self._take_unit_from_cells(self.columns[role])
        heading = self.heading(role)
        if units and heading.unit and heading.unit not in units:
            raise InputError(
                f'The column "{heading.text}" in "{self.source}" has a unit that does not suit the '
                f"{role}. Choose another column ({self.parameter(role)})."
            )
        return self.column_numbers(self.columns[role]) * (units or {}).get(heading.unit, 1)

    def column_numbers(self, column: int) -> FloatArray:
        cells = self.cells(column)
        numbers = to_numbers(cells, self.decimal_mark(column))
        return np.where(np.isin(numbers, self.no_data), np.nan, numbers)

    def unreadable(self, role: str, numbers: FloatArray) -> list[int]:
        """The rows that hold something, but neither a number nor a mark for none."""
        cells = self.texts(role)
        return [
            i
            for i in np.flatnonzero(np.isnan(numbers))
            if not is_blank(cells[i]) and not self.is_no_data(cells[i])
        ]

    def is_no_data(self, cell: str) -> bool:
        return to_number(cell.replace(",", ".")) in self.no_data

    def listing(self) -> str:
        return quoted([heading.text[:40] for heading in self.headings], _MOST_LISTED)

    def decimal_mark(self, column: int) -> str:
        """By the column's own values, or else by the rest of the sheet. It is never guessed."""
        if self.mark:
            return self.mark
        cells = self.cells(column)
        own = proven_marks(cells)
        marks = own or self._marks
        either = {
            mark: next((c for c in cells if could_be_thousands(c, mark)), "") for mark in ".,"
        }
        if len(own) == 2:
            return max(".,", key=lambda mark: sum(mark in cell for cell in cells))
        if marks == {","} and not own and either["."]:
            doubtful = either["."]
        elif not own and either[","] and marks != {","}:
            doubtful = either[","]
        else:
            return "," if marks == {","} or (not own and either[","]) else "."
        raise InputError(
            f'"{doubtful}" in the column "{self.headings[column].text}" of "{self.source}" may '
            "have a decimal mark or a thousands separator. Choose the decimal mark "
            "(DECIMAL_MARK)."
        )

    def _take_unit_from_cells(self, column: int) -> None:
        """As in "812.4 m". It must be the same in all of them."""
        found = [_WITH_UNIT.fullmatch(cell) for cell in self.cells(column) if not is_blank(cell)]
        units = {Heading.of(f"({match[2]})").unit if match else "" for match in found[:1000]}
        if len(units) == 1 and (unit := units.pop()) and self.headings[column].unit in ("", unit):
            ending = found[0][2] if found[0] else ""
            self.headings[column] = self.headings[column]._replace(unit=unit)
            for row in self.rows:
                row.cells[column : column + 1] = [
                    c.removesuffix(ending) for c in row.cells[column : column + 1]
                ]

    @cached_property
    def _marks(self) -> set[str]:
        return proven_marks(cell for row in self.rows[:2000] for cell in row.cells)

    def describe(self) -> str:
        return ", ".join(
            f"{self.title(index)} as {role}"
            for role, index in sorted(self.columns.items(), key=lambda item: item[1])
        )


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANKS
