"""Names of stations and units, as people write them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

UNNAMED_METER = "Meter"
_WHOLE_NUMBER = re.compile(r"([+-]?\d+)\.0*")
_LONG_DECIMAL = re.compile(r"(-?[0-9]{1,5}\.[0-9]{5,7})([NSEW]?)")
_MOST_NAMES = 8


def plain_name(name: str) -> str:
    """Meters and spreadsheets write station 1 as "1.0" or "1.0000000" too."""
    name = name.strip()
    if number := _WHOLE_NUMBER.fullmatch(name):
        return number[1]
    # A CG-5 keeps its numbers in 32 bits, and writes station 3.1 as 3.0999999.
    if number := _LONG_DECIMAL.fullmatch(name):
        short = f"{float(number[1]):.3f}"
        if float(f"{np.float32(short):.7f}") == float(number[1]):
            return short.rstrip("0").rstrip(".") + number[2]
    return name


def name_key(name: str) -> str:
    """Alike for all spellings of one station."""
    return plain_name(name).casefold()


def members_by_name(names: list[str]) -> dict[str, list[int]]:
    """The rows of each name, in the order of first appearance."""
    members: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        members.setdefault(name, []).append(row)
    return members


def filled_down(labels: Sequence[str]) -> list[str]:
    """Labels that stand on a group's first row only. Others are left as they are."""
    if any(label and label == before for before, label in zip(labels, labels[1:])):
        return list(labels)
    return carried_down(labels)


def carried_down(texts: Sequence[str]) -> list[str]:
    """Each empty text becomes the one above it."""
    filled = list(texts)
    for row in range(1, len(filled)):
        filled[row] = filled[row] or filled[row - 1]
    return filled


def quoted(names: Sequence[str], most: int = _MOST_NAMES) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f'"{name}"' for name in names[:most]) + more


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
