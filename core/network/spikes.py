"""Readings that disagree with the others of their set-up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from .setups import RANGE_RESET, Breaks, Readings, medians

SCATTERS = 5.0  # from the median, for a spike; field readings have long tails
ROUNDING = 1 + 1e-6  # typed values may meet a limit exactly
_MAD_TO_SD = 1.4826
_WINDOW = 9  # readings; in a long set-up the meter drifts and the wind changes
_FEWEST_STEPS = 8  # between readings, to show a meter's scatter in spite of a spike
_NO_RESET = 0.2  # of a jump; other stations that show less of it prove it a spike


class Spikes(NamedTuple):
    is_spike: BoolArray  # by reading
    scatter: FloatArray  # by meter, of one reading; NaN if it has too few repeated readings


def find_spikes(readings: Readings, breaks: Breaks, least: float, meters: int) -> Spikes:
    """Hampel's test: each reading against the median of those around it in its set-up.

    A spike is further from it than `least`, and than five times both their scatter and the meter's
    usual one. Two readings cannot outvote each other.
    """
    order = breaks.order
    value, meter = readings.value[order], readings.meter[order]
    starts = breaks.new_visit | _true_resets(readings, breaks)
    scatter = _meter_scatter(value, meter, starts, meters)
    around = _windows(value, starts)
    middle = _row_medians(around)
    own = _MAD_TO_SD * _row_medians(np.abs(around - middle[:, None]))
    limit = np.maximum(least, SCATTERS * np.fmax(own, scatter[meter]))
    is_spike = np.empty(len(order), bool)
    is_spike[order] = np.abs(value - middle) > limit * ROUNDING
    return Spikes(is_spike, scatter)


def _meter_scatter(
    value: FloatArray, meter: IntArray, starts: BoolArray, meters: int
) -> FloatArray:
    steps = np.where(starts, np.nan, np.abs(np.diff(value, prepend=0)))
    scatter = np.full(meters, np.nan)
    for number in np.flatnonzero(np.bincount(meter, ~starts) >= _FEWEST_STEPS):
        scatter[number] = _MAD_TO_SD / np.sqrt(2) * np.nanmedian(steps[meter == number])
    return scatter


def _windows(value: FloatArray, starts: BoolArray) -> FloatArray:
    """Shaped (reading, window), and filled up with NaN where the set-up is shorter."""
    bounds, setup = np.append(np.flatnonzero(starts), len(value)), np.cumsum(starts) - 1
    first, end = bounds[setup], bounds[setup + 1]
    begin = np.clip(np.arange(len(value)) - _WINDOW // 2, first, np.maximum(end - _WINDOW, first))
    rows = begin[:, None] + np.arange(_WINDOW)
    return np.where(rows < end[:, None], value[np.minimum(rows, len(value) - 1)], np.nan)


def _row_medians(values: FloatArray) -> FloatArray:
    """Ten times as fast as `nanmedian`."""
    known, rows, ranked = np.isfinite(values).sum(axis=1), np.arange(len(values)), np.sort(values)
    return (ranked[rows, (known - 1) // 2] + ranked[rows, known // 2]) / 2


def _true_resets(readings: Readings, breaks: Breaks) -> BoolArray:
    """A range reset lasts. A spike is undone in its set-up, or does not show at other stations."""
    is_reset = breaks.jump.copy()
    value, visit = readings.value[breaks.order], np.cumsum(breaks.new_visit) - 1
    step, at = np.diff(value, prepend=0), np.flatnonzero(is_reset)
    for first, second in zip(at, at[1:]):
        is_undone = abs(step[first] + step[second]) < RANGE_RESET
        if is_reset[first] and visit[first] == visit[second] and is_undone:
            is_reset[[first, second]] = False
    size = np.bincount(visit)
    is_last = np.append(breaks.new_visit[1:], True)
    is_lone = (is_last | np.roll(breaks.new_visit, 1)) & (size[visit] > 2)
    if not (is_reset & is_lone).any():
        return is_reset
    firsts = np.flatnonzero(breaks.new_visit)
    station, level = readings.station[breaks.order][firsts], medians(value, visit)
    segment = np.cumsum(breaks.new_loop | readings.follows_tare[breaks.order])[firsts]
    for row in np.flatnonzero(is_reset & is_lone):
        # Most of the visit's readings are on one side of the jump, and count for that side.
        is_later = np.arange(len(firsts)) >= visit[row] + is_last[row]
        is_near = segment == segment[visit[row]]
        before, after = (
            dict(zip(station[side].tolist(), level[side].tolist()))
            for side in (
                np.flatnonzero(is_near & ~is_later),
                np.flatnonzero(is_near & is_later)[::-1],
            )
        )
        changes = [after[name] - before[name] for name in before.keys() & after.keys()]
        is_reset[row] = not changes or abs(np.median(changes)) > _NO_RESET * abs(step[row])
    return is_reset
