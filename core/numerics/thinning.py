"""Which of many points to draw at a scale, so that their dots do not run together."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree

from ..basics.arrays import FloatArray, IntArray


def thinning_ranks(points: FloatArray, gaps: Sequence[float]) -> IntArray:
    """For each point, the index of the first of the shrinking gaps at which it is drawn.

    The points of rank k or less are over `gaps[k]` apart, and every other point is within
    twice that of one of them. A point that no gap has room for gets `len(gaps)`.
    """
    ranks = np.full(len(points), len(gaps))
    for rank, gap in enumerate(gaps):
        waiting = np.flatnonzero(ranks > rank)
        if len(waiting) < len(points):
            nearest = cKDTree(points[ranks < rank]).query(points[waiting])[0]
            waiting = waiting[nearest > gap]
        if not len(waiting):
            continue
        # One to a small cell, so that a dense cluster does not give every pair of its points.
        cells = np.floor(points[waiting] / (gap / 2))
        waiting = waiting[np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True)[1]]
        pairs = cKDTree(points[waiting]).query_pairs(gap, output_type="ndarray")
        is_drawn = [True] * len(waiting)
        for first, second in pairs[pairs[:, 0].argsort()].tolist():
            if is_drawn[first]:
                is_drawn[second] = False
        ranks[waiting[is_drawn]] = rank
    return ranks
