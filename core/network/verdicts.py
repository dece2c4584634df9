"""Why a reading is left out, and where to find it."""

from __future__ import annotations

from collections.abc import Iterable
from enum import IntEnum
from itertools import groupby
from typing import NamedTuple


class Verdict(IntEnum):
    USED = 0
    EXCLUDED = 1
    SETTLING = 2
    TILT = 3
    SD = 4
    SPIKE = 5


LIMITS = Verdict.SETTLING, Verdict.TILT, Verdict.SD  # that the user sets
# By verdict. Scripts find these words in the outputs.
REASONS = "", "excluded", "settling time", "tilt", "standard deviation", "spike"


class Source(NamedTuple):
    name: str  # of a file, or of a layer
    unit: str  # "line" or "feature"
    number: int

    def __str__(self) -> str:
        return f'"{self.name}", {self.unit} {self.number}'


def listed(sources: Iterable[Source]) -> str:
    """Such as: "a.txt", lines 3–5, 9; "b.txt", line 2."""
    parts = []
    for (name, unit), group in groupby(sorted(sources), lambda source: source[:2]):
        numbers = sorted({source.number for source in group})
        runs = (list(run) for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0]))
        spans = (f"{run[0][1]}–{run[-1][1]}" if run[1:] else str(run[0][1]) for run in runs)
        parts.append(f'"{name}", {unit}{"s" if numbers[1:] else ""} {", ".join(spans)}')
    return "; ".join(parts)
