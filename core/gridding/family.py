"""The grids of values that are linear in a parameter, as the Bouguer anomaly is in the density.

Both gridding methods are linear in the values, but each first chooses a setting from them: the
data weight, or the sources' depth and damping. So the choice is made for every step of the
parameter, and each setting that occurs gets a pair of grids, one for either end of the range.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..basics.arrays import FloatArray, IntArray
from ..basics.progress import SILENT, Progress
from .methods import EquivalentSources, MinimumCurvature
from .survey_grid import GridPlan


@dataclass(frozen=True)
class GridFamily:
    steps: FloatArray  # of the parameter, rising
    pair_of_step: IntArray
    pairs: FloatArray  # at the first step and the last, shaped (pair, 2, row, column)

    def pair_at(self, parameter: float) -> int:
        return int(self.pair_of_step[np.abs(self.steps - parameter).argmin()])

    def mixed(self, pair: FloatArray, parameter: float) -> FloatArray:
        """`pair` holds anything linear in the parameter, at the first step and at the last."""
        share = float((parameter - self.steps[0]) / (self.steps[-1] - self.steps[0]))
        mixed = pair[1] - pair[0]
        mixed *= share
        mixed += pair[0]
        return mixed

    def at(self, parameter: float) -> FloatArray:
        """The grid, shaped (row, column)."""
        return self.mixed(self.pairs[self.pair_at(parameter)], parameter)


def mixtures_of(steps: FloatArray) -> FloatArray:
    """The shares of the first step's values and the last's in each, shaped (step, 2)."""
    share = (steps - steps[0]) / (steps[-1] - steps[0])
    return np.column_stack([1 - share, share])


def grid_family(
    ends: Sequence[GridPlan],
    steps: FloatArray,
    methods: Sequence[MinimumCurvature | EquivalentSources],
    progress: Progress = SILENT,
) -> GridFamily:
    """`ends` are the plans of the first step and the last. Each step has a method, with nothing
    left for it to choose."""
    distinct = list(dict.fromkeys(methods))
    jobs = [(plan, method) for method in distinct for plan in ends]
    surfaces = [
        plan.surface(method, progress.part(done / len(jobs), (done + 1) / len(jobs)))
        for done, (plan, method) in enumerate(jobs)
    ]
    pairs = np.reshape(surfaces, (len(distinct), 2, *ends[0].lattice.shape))
    return GridFamily(steps, np.array([distinct.index(method) for method in methods]), pairs)
