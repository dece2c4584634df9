"""A meter dumps its whole memory, so each day's file may repeat the days before."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...basics.arrays import BoolArray, IntArray
from .file import TYPED, ReadingsFile

_Key = tuple[str, str, float, float, str]  # format, meter, time, reading, and a typed station


def mark_repeats(files: Sequence[ReadingsFile]) -> None:
    """The first of each is kept. It is excluded if the operator marked it in any of the files."""
    _mark_among(files, [file.is_used for file in files])
    _mark_among(files, [file.is_sound & file.is_excluded for file in files])
    _share_exclusions(files)


def _mark_among(files: Sequence[ReadingsFile], chosen: Sequence[BoolArray]) -> None:
    seen: Counter[_Key] = Counter()
    names: dict[_Key, str] = {}
    earlier: list[list[_Key]] = []
    for file, rows in zip(files, map(np.flatnonzero, chosen)):
        keys = _keys(file, rows)
        if np.isnan(file.numbers["time"][rows]).all():
            # With no date, a base may read the same at minute 0 of two days. Only copies count.
            shared = [
                n for other in earlier if other[: (n := min(len(other), len(keys)))] == keys[:n]
            ]
            file.repeated |= {file.rows[row].number for row in rows[: max(shared, default=0)]}
            earlier.append(keys)
            continue
        own: Counter[_Key] = Counter()
        renamed = {}
        for row, key, before in zip(rows, keys, [None, *keys]):
            own[key] += 1
            name = file.texts["station"][row]
            # A field book may have one reading twice in a minute, and so may a dump whose seconds
            # a spreadsheet has dropped.
            may_recur = file.kind == TYPED or (key[2] % 60 == 0 and before and before[2] == key[2])
            if own[key] <= seen[key] or (own[key] > 1 and not may_recur):
                file.repeated.add(file.rows[row].number)
                if names[key] != name:
                    renamed[file.rows[row].number] = name, names[key]
            names.setdefault(key, name)
        seen |= own
        if renamed:
            line, (name, first) = next(iter(renamed.items()))
            file.warnings.append(
                f'Line {line} repeats a reading of "{first}" under the name "{name}". The first '
                "name is kept; if it is wrong, put this file first."
            )


def _share_exclusions(files: Sequence[ReadingsFile]) -> None:
    """Only between files. Within one, a line may be disabled and then typed again."""
    if not any(file.is_excluded.any() for file in files):
        return
    first: dict[tuple[_Key, str], tuple[ReadingsFile, int]] = {}
    for file in files:
        rows = np.flatnonzero(file.is_sound & np.isfinite(file.numbers["time"]))
        keys = list(zip(_keys(file, rows), (file.texts["station"][row] for row in rows)))
        for row, key in zip(rows, keys):
            earlier, kept = first.get(key, (file, row))
            if earlier.numbers["exclude"][kept] != file.numbers["exclude"][row]:
                earlier.numbers["exclude"][kept] = 1
                file.repeated.add(file.rows[row].number)
        first = {key: (file, row) for row, key in zip(rows, keys)} | first


def _keys(file: ReadingsFile, rows: IntArray) -> list[_Key]:
    time, minutes, reading = (file.numbers[name] for name in ("time", "minutes", "reading"))
    when = np.where(np.isnan(time), minutes, time).tolist()
    return [
        (
            file.kind,
            file.texts["meter"][row],
            when[row],
            float(reading[row]),
            file.texts["station"][row] if file.kind == TYPED else "",
        )
        for row in rows
    ]
