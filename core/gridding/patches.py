"""A large survey in parts that are small enough for a dense matrix."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import FloatArray, IntArray

_TRIAL_PATCHES, _TRIAL_STATIONS = 16, 300
UNMIXED = np.ones((1, 1))  # the mixtures of one set of values


def patches(
    stations: FloatArray, most: int, box: FloatArray | None = None
) -> list[tuple[IntArray, FloatArray]]:
    """Rectangles that fill the box, halved until none holds more than so many stations."""
    box = np.quantile(stations[:, :2], [0, 1], axis=0) if box is None else box
    waiting, done = [(np.arange(len(stations)), box)], []
    while waiting:
        rows, box = waiting.pop()
        if len(rows) <= most:
            done.append((rows, box))
            continue
        axis = int(np.ptp(box, axis=0).argmax())
        half = len(rows) // 2
        rows = rows[stations[rows, axis].argpartition([half - 1, half])]
        lower, upper = box.copy(), box.copy()
        lower[1, axis] = upper[0, axis] = stations[rows[half - 1 : half + 1], axis].mean()
        waiting += [(rows[:half], lower), (rows[half:], upper)]
    return done


def trial_patches(stations: FloatArray) -> list[IntArray]:
    """A few, spread over the survey, on which to try a method's settings."""
    found = [rows for rows, _ in patches(stations, _TRIAL_STATIONS)]
    return found[:: -(-len(found) // _TRIAL_PATCHES)]


def left_out_errors(equations: FloatArray, values: FloatArray) -> FloatArray:
    """Each value less what the others predict (Rippa 1999). Both are shaped (set, station)."""
    count = values.shape[1]
    inverse = np.linalg.inv(equations)[:count, :count]
    return values @ inverse.T / inverse.diagonal()


def summed_misfits(errors: FloatArray, mixtures: FloatArray) -> FloatArray:
    """Σ |error| for each mixture of the sets of values, in which the errors are linear.

    `errors` is shaped (set, station), and `mixtures` (mixture, set).
    """
    return np.array([np.abs(mixture @ errors).sum() for mixture in mixtures])
