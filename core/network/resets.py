"""Telling a range reset from a wild reading. Both are a large jump within a set-up."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray

LEAST_RESET = 1.0  # mGal between two readings at one station
_NOT_SHOWN = 0.2  # of a jump; other visits that show less of it prove that it did not last


def find_resets(
    value: FloatArray, station: IntArray, new_visit: BoolArray, new_segment: BoolArray
) -> BoolArray:
    """Whether the range was reset before each reading. The arrays are in the order of reading.

    A reset lasts. A wild reading is undone within its set-up, or does not show at other visits.
    A segment is the part of a loop between marked tares.
    """
    step = np.diff(value, prepend=value[0])
    within = np.abs(step[~new_visit])
    # Dial divisions scatter more than mGal.
    usual = np.median(within) if len(within) > 4 else 0
    is_reset = ~new_visit & (np.abs(step) > max(LEAST_RESET, 20 * usual))
    visit, at = np.cumsum(new_visit), np.flatnonzero(is_reset)
    for first, second in zip(at, at[1:]):
        is_undone = abs(step[first] + step[second]) < LEAST_RESET
        if is_reset[first] and visit[first] == visit[second] and is_undone:
            is_reset[[first, second]] = False
    jumps, segment = np.where(is_reset, step, 0), np.cumsum(new_segment)
    for row in np.flatnonzero(is_reset):
        start, end = np.searchsorted(segment, segment[row] + np.array([0, 1]))
        part = slice(start, end)
        is_reset[row] = _lasts(row - start, value[part], station[part], visit[part], jumps[part])
    return is_reset


def _lasts(
    row: int, value: FloatArray, station: IntArray, visit: IntArray, jumps: FloatArray
) -> bool:
    """It does, unless stations that were read on both sides of it say otherwise."""
    rows = np.arange(len(value))
    earlier, later = rows[visit < visit[row]], rows[visit > visit[row]][::-1]
    before, after = (dict(zip(station[side].tolist(), side.tolist())) for side in (earlier, later))
    total = np.cumsum(jumps)

    def shows(first: int, last: int) -> bool:
        """Two resets may also cancel."""
        least = _NOT_SHOWN * abs(jumps[row])
        return bool(
            abs(value[last] - value[first]) > least or abs(total[last] - total[first]) <= least
        )

    if shared := before.keys() & after.keys():
        return 2 * sum(shows(before[name], after[name]) for name in shared) > len(shared)
    # In a loop's first or last visit, the two sides of the jump have to serve.
    name = station[row]
    if name in after:
        return shows(row - 1, after[name])
    return name not in before or shows(before[name], row)
