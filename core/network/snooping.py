"""Finding blunders and tares, the largest first, and solving again without them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from .equations import CHECKED, Equations, screen
from .gravity_model import NetworkSolution
from .setups import Setups

_MOST_ROUNDS = 25
_EXACT_TESTS, _TESTS_AT_ONCE = 100, 25
_ALIKE = 0.005  # scores this close cannot say which of two is at fault
_AT_ONCE = 0.6  # of the largest score; smaller ones may only be its echo
_TARE_HANDICAP = 1.05  # a tare must explain the residuals better than a blunder does


@dataclass(frozen=True)
class Findings:
    setups: Setups  # with the tares that were found
    solution: NetworkSolution
    is_outlier: BoolArray
    is_used: BoolArray
    follows_found_tare: BoolArray
    is_beside_tare: BoolArray  # on which side of it is not known


def snoop(
    setups: Setups,
    solve: Callable[[Setups, BoolArray], NetworkSolution],
    leave_out: bool,
    find_tares: bool,
) -> Findings:
    """Set-ups that contradict each other, with no third to decide, are all flagged and all kept."""
    is_used = np.ones(len(setups.time), bool)
    is_outlier, found, is_beside = np.zeros((3, len(is_used)), bool)
    solution = solve(setups, is_used)
    for _ in range(_MOST_ROUNDS):
        jumps, weights = np.zeros(len(is_used)), is_used / solution.error**2
        if find_tares and solution.equations is not None and solution.test.freedom:
            jumps = _tare_scores(setups, solution, solution.equations, is_outlier)
        scores, limit = screen(
            solution.residual, weights, solution.redundancy, solution.test, jumps.max()
        )
        sizes, jumps = np.abs(scores) * ~is_outlier, jumps / _TARE_HANDICAP
        largest = max(sizes.max(), jumps.max())
        if largest <= limit:
            break
        before = is_used.sum(), found.sum()
        for row in _leaders(np.maximum(sizes, jumps), max(limit, _AT_ONCE * largest), setups):
            if jumps[row] > sizes[row]:
                alike = np.flatnonzero(
                    (np.abs(jumps / jumps[row] - 1) < _ALIKE) & (setups.loop == setups.loop[row])
                )
                found[alike[len(alike) // 2]], is_beside[alike[0] : alike[-1]] = True, True
            else:
                near = (setups.station == setups.station[row]) | (setups.loop == setups.loop[row])
                alike = np.flatnonzero((np.abs(sizes / sizes[row] - 1) < _ALIKE) & near)
                is_outlier[alike], is_used[alike] = True, not (leave_out and len(alike) == 1)
        if (is_used.sum(), found.sum()) != before:
            setups = replace(setups, follows_tare=setups.follows_tare | found)
            solution = solve(setups, is_used)
    return Findings(setups, solution, is_outlier, is_used, found, is_beside)


def _leaders(scores: FloatArray, least: float, setups: Setups) -> list[int]:
    """Those above a score whose loop shares no station with the loop of a higher one."""
    taken, rows = np.zeros(setups.station.max() + 1, bool), []
    above = np.flatnonzero(scores >= least)
    for row in above[np.argsort(-scores[above])]:
        start, end = np.searchsorted(setups.loop, setups.loop[row] + np.array([0, 1]))
        if not taken[setups.station[start:end]].any():
            taken[setups.station[start:end]] = True
            rows.append(int(row))
    return rows


def _tare_scores(
    setups: Setups, solution: NetworkSolution, equations: Equations, is_outlier: BoolArray
) -> FloatArray:
    """For a jump before each set-up: its size over its error. Only the likeliest are worked out."""
    segment = setups.segment
    ends: IntArray = np.searchsorted(segment, segment, "right")

    def from_here(values: FloatArray) -> FloatArray:
        total = np.append(0, values.cumsum())
        return total[ends] - total[:-1]

    pull = from_here(equations.weights * solution.residual)
    after = from_here(equations.weights * solution.redundancy)
    whole = after[np.searchsorted(segment, segment)]
    rough = np.abs(pull) / np.sqrt(np.maximum(after * (whole - after) / (whole + 1e-9), 1e-9))
    is_inner = (np.diff(segment, prepend=-1) == 0) & ~np.isin(
        segment, segment[is_outlier & (equations.weights > 0)]
    )
    candidates = np.flatnonzero(is_inner & (np.minimum(after, whole - after) > 1e-6 * whole))
    candidates = candidates[np.argsort(-rough[candidates])[:_EXACT_TESTS]]
    scores, rows = np.zeros(len(pull)), np.arange(len(pull))[:, None]
    for start in range(0, len(candidates), _TESTS_AT_ONCE):
        some = candidates[start : start + _TESTS_AT_ONCE]
        variance = equations.unexplained(((rows >= some) & (rows < ends[some])).astype(float))
        is_checked = variance > CHECKED / solution.error[some] ** 2
        scores[some] = is_checked * np.abs(pull[some]) / np.sqrt(np.where(is_checked, variance, 1))
    return scores
