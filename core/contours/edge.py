"""A smooth outline for the cells that hold values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..basics.arrays import FloatArray

_PASSES = 400  # smoothing spreads over about the square root of this many cells
_SLACK = 0.47  # cells; at 0.5 two vertices could meet in a centre


def smooth_rings(rings: Sequence[FloatArray]) -> list[FloatArray]:
    """Closed rings along the sides of cells, in columns and rows, pulled taut like strings.

    A ring gets a vertex on each side of a cell. That vertex may slide across the side as far as
    the two cells' centres, so every centre stays on its own side of the ring.
    """
    middles, normals = zip(*map(_cell_sides, rings))
    ends = np.cumsum([len(ring) for ring in middles])
    starts = np.concatenate([[0], ends[:-1]])
    middle, normal = np.concatenate(middles), np.concatenate(normals)
    before, after = np.arange(len(middle)) - 1, np.arange(len(middle)) + 1
    before[starts], after[ends - 1] = ends - 1, starts

    shift = np.zeros(len(middle))
    for _ in range(_PASSES):  # each vertex moves towards the chord between its neighbours
        points = middle + shift[:, None] * normal
        chord = points[after] - points[before]
        on_chord = _cross(chord, points[before] - middle) / _cross(chord, normal)
        shift = np.clip(shift + 0.6 * (on_chord - shift), -_SLACK, _SLACK)
    return list(np.split(middle + shift[:, None] * normal, ends[:-1]))


def _cross(first: FloatArray, second: FloatArray) -> FloatArray:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]


def _cell_sides(ring: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The middle and the normal of each. The ring's last vertex repeats its first."""
    runs = np.diff(ring, axis=0)
    steps = np.repeat(np.sign(runs), np.abs(runs).sum(axis=1).round().astype(int), axis=0)
    return ring[0] + steps.cumsum(axis=0) - steps / 2, steps[:, ::-1] * [1, -1]
