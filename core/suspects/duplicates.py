"""Rows that repeat another: its place, its name, or its gravity and height."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

import numpy as np

from ..basics.arrays import FloatArray, IntArray
from .survey import SUSPECT_SCORE, Survey

_FITS = 2.0  # below this score, rows fit equally well
_MOST_REUSED = 0.2  # with more, names count within each line or day, and are not meant to be unique


class Repeat(Enum):
    PLACE = "place"
    VALUES = "values"
    NAME = "name"
    GRAVITY = "gravity"  # of the row above or below


class Duplicate(NamedTuple):
    repeat: Repeat
    other: int  # the row that it repeats


def find_duplicates(survey: Survey, place: IntArray, score: FloatArray) -> dict[int, Duplicate]:
    """By row. Of rows that repeat each other, the one that fits best counts as the original."""
    by_fit = np.argsort(np.maximum(score, _FITS), kind="stable")

    def repeats(key: IntArray) -> dict[int, int]:
        """Each row's original, among those with its key. A key below 0 matches nothing."""
        _, first, group = np.unique(key[by_fit], return_index=True, return_inverse=True)
        original = by_fit[first[group]]
        is_repeat = (original != by_fit) & (key[by_fit] >= 0)
        return dict(zip(by_fit[is_repeat].tolist(), original[is_repeat].tolist()))

    def elsewhere(key: IntArray) -> dict[int, int]:
        return {row: other for row, other in repeats(key).items() if place[row] != place[other]}

    found = {Repeat.PLACE: repeats(place)}
    if survey.gravity is not None and survey.height is not None:
        gravity, height = _codes(survey.gravity), _codes(survey.height)
        key = np.where((gravity < 0) | (height < 0), -1, height * (len(place) + 1) + gravity)
        copies = elsewhere(key)
        # Values that match by chance are as often one last digit apart.
        by_chance = np.isin(np.unique(key[key >= 0]) + 1, key).sum()
        is_rare = by_chance <= len(copies) / 4 and len(copies) <= _MOST_REUSED * len(place)
        found[Repeat.VALUES] = {
            row: other for row, other in copies.items() if is_rare or score[row] >= SUSPECT_SCORE
        }
    if survey.names is not None:
        names = np.array(survey.names, str)
        reused = elsewhere(np.where(names == "", -1, np.unique(names, return_inverse=True)[1]))
        found[Repeat.NAME] = reused if len(reused) <= max(_MOST_REUSED * len(place), 2) else {}
    if survey.gravity is not None:
        upper = np.flatnonzero(np.diff(survey.gravity) == 0).tolist()
        pairs = [pair for row in upper for pair in ((row, row + 1), (row + 1, row))]
        found[Repeat.GRAVITY] = {a: b for a, b in pairs if score[a] >= SUSPECT_SCORE > score[b]}
    return {
        row: Duplicate(repeat, other)
        for repeat in reversed(list(found))  # so that the first kind wins
        for row, other in found[repeat].items()
    }


def _codes(values: FloatArray) -> IntArray:
    """Each value's place among the different values, or -1 for NaN."""
    codes = np.searchsorted(np.unique(values[np.isfinite(values)]), values).astype(np.int64)
    return np.where(np.isnan(values), -1, codes)
