"""Readings that disagree with the others of their set-up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.constants import MAD_TO_SD
from .setups import Breaks, Readings

SCATTERS = 5.0  # from the median, for a spike; field readings have long tails
ROUNDING = 1 + 1e-6  # typed values may meet a limit exactly
_WINDOW = 9  # readings; in a long set-up the meter drifts and the wind changes
_FEWEST_STEPS = 8  # between readings, to show a meter's scatter in spite of a spike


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
    starts = breaks.new_visit | breaks.reset
    scatter = _meter_scatter(value, meter, starts, meters)
    around = _windows(value, starts)
    middle = _row_medians(around)
    own = MAD_TO_SD * _row_medians(np.abs(around - middle[:, None]))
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
        scatter[number] = MAD_TO_SD / np.sqrt(2) * np.nanmedian(steps[meter == number])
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
