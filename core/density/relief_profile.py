"""Where a Nettleton profile runs, and how its anomaly correlates with the relief."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import FloatArray
from ..numerics.lattice import Lattice

_DIRECTIONS = 36
_LEAST_SPREAD = 1e-6  # m or mGal; less is rounding


def line_across_relief(lattice: Lattice, height: FloatArray) -> FloatArray:
    """The ends of a straight line over the highest or the lowest cell, shaped (2, 2), in m.

    `height` is shaped (row, column), and the line ends where that is blank. Relief that remains
    without the mean slope counts twice, since a regional trend cannot mimic a hill or a valley.
    """
    cell, longest = lattice.cell_size, int(np.hypot(*lattice.shape)) + 1
    along = np.arange(-longest, longest + 1) * cell
    x, y = (np.broadcast_to(axis, lattice.shape).ravel() for axis in lattice.centres())
    candidates = []
    for extreme in (np.nanargmax(height), np.nanargmin(height)):
        for angle in np.arange(_DIRECTIONS) * np.pi / _DIRECTIONS - np.pi / 2:
            places = np.outer(along, [np.cos(angle), np.sin(angle)]) + [x[extreme], y[extreme]]
            ground = lattice.read(height, places)
            blanks = np.flatnonzero(np.isnan(ground))
            run = slice(blanks[blanks < longest].max() + 1, blanks[blanks > longest].min())
            candidates.append((_relief(ground[run]), places[run][[0, -1]]))
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _relief(ground: FloatArray) -> float:
    uneven = ground - np.linspace(ground[0], ground[-1], len(ground))
    return float(np.ptp(ground) + np.ptp(uneven)) if len(ground) > 1 else -1.0


def places_along(line: FloatArray, count: int) -> tuple[FloatArray, FloatArray]:
    """Even distances along a line shaped (vertex, 2), and their places, shaped (count, 2)."""
    vertices = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    distance = np.linspace(0, vertices[-1], count)
    return distance, np.column_stack([np.interp(distance, vertices, axis) for axis in line.T])


def correlation(anomaly: FloatArray, height: FloatArray) -> float | None:
    """Pearson's, where both are known. None if either is level."""
    known = np.isfinite(anomaly + height)
    anomaly, height = anomaly[known], height[known]
    if len(height) < 3 or min(np.ptp(anomaly), np.ptp(height)) < _LEAST_SPREAD:
        return None
    return float(np.corrcoef(anomaly, height)[0, 1])
