"""Sparse weighted least squares, with errors and redundancies. Gravity and levelling share it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse, special
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.constants import MAD_TO_SD
from ..basics.names import counted
from ..basics.progress import SILENT, Progress
from ..numerics.least_squares import SIGNIFICANCE
from .sparse_inverse import dense_inverse, selected_inverse

FIXED = 1e-6  # the error that stands for none
LOOSE = 1e3  # the error of an unknown that nothing else may determine
CHECKED = 0.02  # the least redundancy at which a residual says anything
_ENOUGH_FREEDOM = 10
_FEW_UNKNOWNS = 1200  # their whole inverse takes less time than picking from it


class Equations:
    """Each observation is `factors` times the unknowns in `columns`, both shaped (row, entry).

    Every unknown also has a prior weight, which is 0 unless it is a base or may be undetermined.
    """

    def __init__(
        self,
        columns: IntArray,
        factors: FloatArray,
        weights: FloatArray,
        priors: FloatArray,
        progress: Progress = SILENT,
    ) -> None:
        self._columns, self._factors, self._progress = columns, factors, progress
        self.weights, self.priors = weights, priors
        rows = np.arange(len(columns)).repeat(columns.shape[1])
        self.design = sparse.csr_matrix(
            (factors.ravel(), (rows, columns.ravel())), (len(columns), len(priors))
        )
        normal = self.design.T @ sparse.diags(weights) @ self.design + sparse.diags(priors)
        self._factor = splu(
            normal.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )

    def step(self, misclosures: FloatArray, prior_misclosures: FloatArray) -> FloatArray:
        return np.asarray(
            self._factor.solve(
                self.design.T @ (self.weights * misclosures) + self.priors * prior_misclosures
            )
        )

    def unexplained(self, patterns: FloatArray) -> FloatArray:
        """For columns of possible errors: their weighted squares that no unknown can take up."""
        load = self.design.T @ (self.weights[:, None] * patterns)
        return self.weights @ patterns**2 - np.sum(load * self._factor.solve(load), axis=0)

    @property
    def variances(self) -> FloatArray:
        return self._inverse[0]

    @property
    def redundancy(self) -> FloatArray:
        """The share of each observation's error that shows in its residual."""
        return np.clip(1 - self.weights * self._inverse[1], 0, 1)

    @cached_property
    def _inverse(self) -> tuple[FloatArray, FloatArray]:
        first, second = np.triu_indices(self._columns.shape[1])
        each = np.arange(len(self.priors))
        rows, columns = (
            np.concatenate([each, self._columns[:, k].ravel()]) for k in (first, second)
        )
        if len(each) <= _FEW_UNKNOWNS:
            values = dense_inverse(self._factor, rows, columns)
        else:
            values = selected_inverse(self._factor, rows, columns, self._progress)
        products = (
            self._factors[:, first] * self._factors[:, second] * np.where(first == second, 1, 2)
        )
        return values[: len(each)], np.sum(
            values[len(each) :].reshape(products.shape) * products, axis=1
        )


@dataclass(frozen=True)
class ChiSquare:
    value: float
    freedom: int

    @property
    def factor(self) -> float:
        """The standard deviation of unit weight: the errors found over those assumed."""
        return float(np.sqrt(self.value / self.freedom)) if self.freedom else np.nan

    @property
    def error_scale(self) -> float:
        """A few small residuals are no proof of a good survey."""
        return self.factor if self.freedom >= _ENOUGH_FREEDOM else float(np.fmax(self.factor, 1))

    @property
    def limits(self) -> tuple[float, float]:
        low, high = special.chdtri(max(self.freedom, 1), [1 - SIGNIFICANCE / 2, SIGNIFICANCE / 2])
        return float(low), float(high)

    @property
    def is_too_large(self) -> bool:
        return bool(self.freedom) and self.value > self.limits[1]

    def __str__(self) -> str:
        if not self.freedom:
            return (
                "There are no redundant observations (0 degrees of freedom), so the standard "
                "errors come from the assumed standard deviations alone."
            )
        low, high = self.limits
        test = "passes" if low <= self.value <= high else "fails"
        test = "fails on the low side" if self.value < low else test
        return (
            f"The chi-square test {test} at 5 %: {self.value:,.1f} with "
            f"{counted(self.freedom, 'degree')} of freedom, where {low:,.1f} to {high:,.1f} is "
            f"expected. The standard deviation of unit weight is {self.factor:.2f}; it is near 1 "
            "if the assumed standard deviations are right."
        )


class Screening(NamedTuple):
    scores: FloatArray  # each residual over its own error; 0 where nothing checks it
    limit: float


def screen(
    residuals: FloatArray,
    weights: FloatArray,
    redundancy: FloatArray,
    test: ChiSquare,
    rival: float = 0.0,
) -> Screening:
    """Bonferroni's test, against the assumed errors or the survey's own scatter if that is more.

    The scatter is that without the worst fault, which may be one of another kind with the score
    `rival`.
    """
    checked = (redundancy > CHECKED) & (weights > 0)
    scores = np.where(checked, residuals * np.sqrt(weights / np.maximum(redundancy, CHECKED)), 0)
    if test.freedom < 1 or not checked.any():
        return Screening(0 * scores, np.inf)
    chance = SIGNIFICANCE / 2 / checked.sum()
    limit = -float(special.ndtri(chance))
    if test.freedom > 1:
        without_worst = np.sqrt(
            max(test.value - max(np.max(scores**2), rival**2), 0) / (test.freedom - 1)
        )
        scatter = min(without_worst, MAD_TO_SD * float(np.median(np.abs(scores[checked]))) * 1.2)
        limit = max(limit, -float(special.stdtrit(max(test.freedom - 1, 4), chance)) * scatter)
    return Screening(scores, limit)


def parts_of(first: IntArray, second: IntArray, count: int) -> IntArray:
    """For each of so many nodes, the number of the part that these links join it to."""
    links = sparse.coo_matrix((np.ones(len(first)), (first, second)), (count, count))
    return np.asarray(connected_components(links, directed=False)[1])


def is_tied(parts: IntArray, anchors: IntArray) -> BoolArray:
    return np.isin(parts, parts[anchors])
