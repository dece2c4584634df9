"""A table of principal facts, ready to be written in any format."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...basics.arrays import FloatArray
from ...basics.progress import Progress
from ..tables.facts_layout import FORMAT, QUANTITIES, SIGNATURE, Quantity, column_key

_ROWS_PER_STEP = 2000


class Column(NamedTuple):
    field: str
    quantity: Quantity
    cells: list[str]  # numbers are already rounded; empty where there is no value
    decimals: int | None  # None for text

    @classmethod
    def of_texts(cls, field: str, texts: list[str], quantity: Quantity | None = None) -> Column:
        return cls(field, quantity or QUANTITIES[field], texts, None)

    @classmethod
    def of_numbers(
        cls, field: str, values: FloatArray, decimals: int, quantity: Quantity | None = None
    ) -> Column:
        written = {"nan": "", f"{-0.0:.{decimals}f}": f"{0.0:.{decimals}f}"}
        cells = [f"{value:.{decimals}f}" for value in values.tolist()]
        return cls(
            field, quantity or QUANTITIES[field], [written.get(c, c) for c in cells], decimals
        )

    @property
    def heading(self) -> str:
        label, unit, _ = self.quantity
        return f"{label} ({unit})" if unit else label

    @property
    def is_text(self) -> bool:
        return self.decimals is None

    @property
    def width(self) -> int:
        return max(map(len, self.cells))


class Projection(NamedTuple):
    name: str
    datum: str
    major_axis: float  # m
    inverse_flattening: float
    prime_meridian: float  # degrees
    method: str
    parameters: Sequence[tuple[str, float, str]]  # name, value and unit


class FactsTable(NamedTuple):
    title: str
    header: Mapping[str, str]  # by heading
    columns: Sequence[Column]
    projection: Projection | None

    def header_lines(self, headings: Sequence[str]) -> list[tuple[str, str]]:
        """Each on one line. `headings` are the columns' as the format writes them."""
        lines = [("Title", self.title), (FORMAT, SIGNATURE), *self.header.items()]
        for heading, column in zip(headings, self.columns):
            is_short_name = column.field in QUANTITIES and heading == column.field.upper()
            label = f"{column.heading}. " if is_short_name else ""
            lines.append((column_key(heading), label + column.quantity.meaning))
        return [(" ".join(key.split()), " ".join(text.split())) for key, text in lines]


def rows_of(columns: Sequence[list[str]], progress: Progress) -> Iterator[tuple[str, ...]]:
    for done, row in enumerate(zip(*columns)):
        if done % _ROWS_PER_STEP == 0:
            progress(done / len(columns[0]))
        yield row


def needed_decimals(values: FloatArray, fewest: int, most: int) -> int:
    """No more than the values have."""
    known = values[np.isfinite(values)]
    for decimals in range(fewest, most):
        if (np.abs(known - known.round(decimals)) < 10.0 ** -(most + 2)).all():
            return decimals
    return most
