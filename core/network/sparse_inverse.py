"""The entries of a sparse matrix's inverse at the matrix's own places (Takahashi's recurrence).

That is all that errors and redundancies need, and it costs about as much as the factorisation.

Let the matrix be L D Lᵀ and its inverse Z. A supernode is a run of columns of L that share their
rows below, and its front is all of its rows. With index 1 for the run and 2 for the rows below,

    W = L₂₁ L₁₁⁻¹,   Z₂₁ = −Z₂₂ W,   Z₁₁ = L₁₁⁻ᵀ D₁⁻¹ L₁₁⁻¹ − Wᵀ Z₂₁

Z₂₂ is part of the front of the supernode's parent, which is therefore computed first.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, solve_triangular

from ..basics.arrays import FloatArray, IntArray
from ..basics.progress import Progress


def dense_inverse(factor: Any, rows: IntArray, columns: IntArray) -> FloatArray:
    """As `selected_inverse`, by way of the whole inverse. That is quicker for a small matrix."""
    root = factor.L.toarray(order="F") * np.sqrt(np.abs(factor.U.diagonal()))
    inverse = lapack.dpotri(root, lower=True, overwrite_c=True)[0]  # its lower triangle
    first, second = factor.perm_c[rows], factor.perm_c[columns]
    return np.asarray(inverse[np.maximum(first, second), np.minimum(first, second)])


def selected_inverse(
    factor: Any, rows: IntArray, columns: IntArray, progress: Progress
) -> FloatArray:
    """The inverse's entries at `rows` and `columns`. All three are shaped (entry,).

    `factor` is SuperLU's of a positive definite matrix, without pivoting: L D Lᵀ. The places asked
    for must include every place at which the matrix is not zero.
    """
    size, lower, pivots = factor.shape[0], factor.L.tocsc(), factor.U.diagonal()
    pairs = np.sort([factor.perm_c[rows], factor.perm_c[columns]], axis=0).astype(np.int64)
    keys, place_of = np.unique(pairs[0] * size + pairs[1], return_inverse=True)
    wanted = sparse.csc_matrix((np.ones(len(keys)), (keys % size, keys // size)), (size, size))
    wanted.sort_indices()
    starts, fronts = _supernodes(wanted, progress)
    node_of = np.repeat(np.arange(len(fronts)), np.diff(starts))
    children: list[list[int]] = [[] for _ in range(len(fronts) + 1)]
    for node, (front, width) in enumerate(zip(fronts, np.diff(starts))):
        children[node_of[front[width]] if len(front) > width else -1].append(node)

    def entries(matrix: Any, node: int) -> tuple[slice, IntArray, IntArray]:
        """A supernode's slice of `matrix.data`, and its rows and columns in the front."""
        bounds = matrix.indptr[starts[node] : starts[node + 1] + 1]
        part = slice(bounds[0], bounds[-1])
        return (
            part,
            fronts[node].searchsorted(matrix.indices[part]),
            np.arange(len(bounds) - 1).repeat(bounds[1:] - bounds[:-1]),
        )

    lower.eliminate_zeros()
    values = np.empty(len(keys))
    # From the roots of the elimination tree down. Each node comes with its parent's rows and Z.
    waiting = [(node, np.empty(0, int), np.empty((0, 0))) for node in children[-1]]
    while waiting:
        progress.check()
        node, outer_rows, outer = waiting.pop()
        front, width = fronts[node], starts[node + 1] - starts[node]
        block, inverse = np.zeros((len(front), width)), np.empty((len(front), len(front)))
        part, down, across = entries(lower, node)
        block[down, across] = lower.data[part]  # L₁₁ above L₂₁
        within = outer_rows.searchsorted(front[width:])
        inverse[width:, width:] = known = outer[within[:, None], within]  # Z₂₂
        # L₁₁⁻¹
        head = (
            block[:1]
            if width == 1
            else solve_triangular(block[:width], np.eye(width), lower=True, check_finite=False)
        )
        coupling = block[width:] @ head  # W
        inverse[width:, :width] = side = -known @ coupling  # Z₂₁
        inverse[:width, width:] = side.T
        inverse[:width, :width] = (
            head.T / pivots[starts[node] : starts[node + 1]] @ head - coupling.T @ side
        )
        part, down, across = entries(wanted, node)
        values[part] = inverse[down, across]
        waiting += [(child, front, inverse) for child in children[node]]
    return values[place_of.ravel()]


def _supernodes(pattern: Any, progress: Progress) -> tuple[IntArray, list[IntArray]]:
    """Runs of columns that share their rows below: where each starts, and all of its rows."""
    size = pattern.shape[0]
    inherited: list[list[IntArray]] = [[] for _ in range(size)]
    starts, fronts, previous = [], [], np.empty(0, int)
    for column in range(size):
        if column % 1000 == 0:
            progress.check()
        rows = pattern.indices[pattern.indptr[column] : pattern.indptr[column + 1]]
        if inherited[column]:
            rows = np.unique(np.concatenate([rows, *inherited[column]]))
            inherited[column] = []
        if len(rows) > 1:
            inherited[rows[1]].append(rows[1:])
        if not (len(previous) == len(rows) + 1 and previous[1] == column):
            starts.append(column)
            fronts.append(rows)
        previous = rows
    return np.array([*starts, size]), fronts
