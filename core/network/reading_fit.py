"""Every reading against the adjustment, also those that were left out of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.arrays import FloatArray, IntArray
from .readings import Survey
from .setups import medians
from .survey import AdjustedSurvey


@dataclass(frozen=True)
class ReadingFit:
    """By reading. Loops and visits are those of all readings, so that no mark changes them."""

    loop: IntArray
    visit: IntArray
    drift: FloatArray  # mGal since the loop began, with any tares
    residual: FloatArray  # mGal; NaN where the adjustment says nothing of the reading


def fit_readings(survey: Survey, result: AdjustedSurvey) -> ReadingFit:
    order, new_loop, new_visit, _ = survey.breaks()
    loop, visit = np.empty((2, len(order)), int)
    loop[order], visit[order] = np.cumsum(new_loop) - 1, np.cumsum(new_visit) - 1
    readings, adjusted = survey.readings, result.adjustment
    setups, solution = adjusted.findings.setups, adjusted.findings.solution
    # A level is what the meter would read where gravity is 0.
    observed = solution.scale[readings.meter] * readings.value - solution.gravity[readings.station]
    levels = np.full(len(adjusted.is_tied) + 1, np.nan)  # the last is for readings left out
    levels[:-1][adjusted.is_tied] = (
        solution.scale[setups.meter] * setups.value
        - solution.gravity[setups.station]
        - solution.residual
    )
    level, drift = levels[result.setup], np.full(len(order), np.nan)
    for rows in np.split(order, np.flatnonzero(new_loop)[1:]):
        known = rows[np.isfinite(level[rows])]
        if len(known):
            level[rows] = _filled(level[rows], readings.time[rows], visit[rows] - visit[rows[0]])
            drift[rows] = level[rows] - level[known[0]]
    return ReadingFit(loop, visit, drift, observed - level)


def _filled(level: FloatArray, time: FloatArray, visit: IntArray) -> FloatArray:
    """From the rest of the visit, or else between the visits before and after."""
    known = np.isfinite(level)
    own = medians(level, visit)[visit]
    between = np.interp(time, time[known], level[known])
    return np.where(known, level, np.where(np.isfinite(own), own, between))
