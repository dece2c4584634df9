"""Ranking a survey's stations from the most suspect to the least."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.errors import InputError
from ..basics.progress import SILENT, Progress
from .causes import likely_causes
from .duplicates import Duplicate, Repeat, find_duplicates
from .misfits import Misfits, find_misfits
from .neighbours import Neighbours, find_places
from .survey import DUPLICATE, FEWEST_PLACES, SUSPECT_SCORE, Survey


class Ranking(NamedTuple):
    """Arrays are by station. The dictionaries are by row."""

    rank: IntArray  # 1 is the most suspect
    score: FloatArray  # the disagreement, in standard deviations
    is_suspect: BoolArray
    misfits: Misfits
    causes: dict[int, tuple[str, ...]]  # of each suspect, the likeliest first
    duplicates: dict[int, Duplicate]

    @property
    def suspects(self) -> IntArray:
        """Their rows, the worst first."""
        return np.argsort(self.rank)[: len(self.causes)]


def rank_stations(survey: Survey, progress: Progress = SILENT) -> Ranking:
    near = _neighbours(survey, progress.part(0, 0.6))
    misfits = find_misfits(survey, near, progress.part(0.6, 0.95))
    score = misfits.score
    duplicates = find_duplicates(survey, near.place, score)
    is_suspect = score >= SUSPECT_SCORE
    rows = np.flatnonzero(is_suspect)
    causes = dict(zip(rows.tolist(), likely_causes(survey, misfits, near.rows, rows)))
    gap = np.zeros(len(score))
    for row, (repeat, other) in duplicates.items():
        is_suspect[row], causes[row] = True, (DUPLICATE,)
        if repeat is Repeat.PLACE:
            gap[row] = abs(survey.anomaly[row] - survey.anomaly[other])
    # Duplicates that fit their neighbours follow the other suspects, by how far they differ.
    order = np.lexsort((-score, -np.where(score < SUSPECT_SCORE, gap, np.inf), ~is_suspect))
    return Ranking(np.argsort(order) + 1, score, is_suspect, misfits, causes, duplicates)


def compare_stations(survey: Survey, progress: Progress = SILENT) -> Misfits:
    """The misfits alone."""
    return find_misfits(survey, _neighbours(survey, progress.part(0, 0.6)), progress.part(0.6, 1))


def _neighbours(survey: Survey, progress: Progress) -> Neighbours:
    place, spacing = find_places(survey.points)
    if (places := place.max() + 1) < FEWEST_PLACES:
        raise InputError(
            f"To compare stations with their neighbours, {FEWEST_PLACES} or more positions are "
            f"needed, and there {'is' if places == 1 else 'are'} {places}. Give more stations."
        )
    return Neighbours(survey.points, place, spacing, survey.anomaly, progress)
