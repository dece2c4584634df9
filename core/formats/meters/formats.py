"""Telling the formats apart."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum

import numpy as np

from ...basics.errors import InputError
from ..tables.rows import Row
from .burris import is_burris, read_burris
from .cg3 import is_cg3, read_cg3
from .cg5 import is_cg5, read_cg5
from .cg6 import is_cg6, read_cg6
from .disabled import with_disabled
from .file import NotReadings, ReadingsFile, ReadOptions
from .typed import read_typed


class Format(Enum):
    AUTO = "auto"
    CG5 = "cg5"
    CG6 = "cg6"
    BURRIS = "burris"
    TYPED = "typed"
    CG3 = "cg3"


_SIGNS = {Format.CG5: is_cg5, Format.CG6: is_cg6, Format.CG3: is_cg3, Format.BURRIS: is_burris}
_READERS = {
    Format.CG3: read_cg3,
    Format.CG5: read_cg5,
    Format.CG6: read_cg6,
    Format.BURRIS: read_burris,
    Format.TYPED: read_typed,
}


def detect_format(rows: Sequence[Row]) -> Format:
    """By a meter's header or the shape of its rows. Whatever else is a field book."""
    return next((known for known, fits in _SIGNS.items() if fits(rows)), Format.TYPED)


def read_readings(
    rows: Sequence[Row], source: str, kind: Format, options: ReadOptions
) -> ReadingsFile:
    if not rows:
        raise NotReadings(f'"{source}" is empty. Choose a file of readings.')
    detected = detect_format(rows)
    reader = _READERS[detected if kind is Format.AUTO else kind]
    found = with_disabled(rows, lambda lines: reader(lines, source, options))
    if kind is Format.TYPED and detected is not Format.TYPED:
        found.numbers["tide_done"][:] = np.nan
        found.warnings.append(
            "This is a meter's file, but it is read as a field book. What its header says of the "
            "tide and the time zone is not used; set TIDE_APPLIED and TIME_ZONE."
        )
    counted = {row.number for row in found.rows} | found.damaged.keys()
    found.comments = [row for row in rows if row.number not in counted]
    if not found.is_sound.any():
        first = "".join(
            f" Line {line} has {why}." for line, why in sorted(found.damaged.items())[:1]
        )
        raise InputError(
            f'"{source}", read as a {found.kind}, holds no usable reading.{first} Check the file, '
            "or choose its format (FORMAT) or its columns (COLUMNS)."
        )
    return found
