"""Each meter's weight, from the scatter of its own residuals (variance components)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..basics.arrays import BoolArray, FloatArray
from .gravity_model import NetworkSolution
from .setups import Setups
from .snooping import Findings

_MOST_SEARCHES, _MOST_STEPS = 3, 8
_SETTLED = 0.03  # the change of a factor that ends the steps
_SAME_FINDINGS = 0.25  # a smaller change does not call for a new search
_PRIOR_FREEDOM = 3.0  # a meter with fewer repeats stays nearer to the others
_LEAST_FACTOR = 0.02
_NO_SCATTER = 1e-6  # of the assumed variance; residuals this small are rounding


def snoop_and_weigh(
    search: Callable[[FloatArray], Findings],
    solve: Callable[[Setups, BoolArray, FloatArray], NetworkSolution],
    meters: int,
) -> tuple[Findings, FloatArray]:
    """The findings, and the factor on each meter's errors.

    Outliers would spoil the weights, and wrong weights make outliers of a noisy meter's set-ups.
    So the two are found in turns.
    """
    factors = np.ones(meters)
    findings = search(factors)
    for _ in range(_MOST_SEARCHES):
        start = factors
        for _ in range(_MOST_STEPS):
            better = _next_factors(findings, factors)
            if _change(factors, better) < _SETTLED:
                break
            factors = better
            findings = replace(findings, solution=solve(findings.setups, findings.is_used, factors))
        if _change(start, factors) < _SAME_FINDINGS:
            break
        findings = search(factors)
    return findings, factors


def _change(before: FloatArray, after: FloatArray) -> float:
    return float(np.abs(np.log(after / before)).max())


def _next_factors(findings: Findings, factors: FloatArray) -> FloatArray:
    """A meter's variance is its weighted squares over its share of the redundancy (Förstner 1979).

    The factors only compare the meters. Their mean square is 1, so the chi-square test still
    compares the survey with the error that the user assumed.
    """
    meter, is_used, solution = findings.setups.meter, findings.is_used, findings.solution
    freedom = np.bincount(meter, is_used * solution.redundancy, len(factors))
    squares = np.bincount(meter, is_used * (solution.residual / solution.error) ** 2, len(factors))
    squares = squares * factors**2
    if freedom.sum() < 1 or squares.sum() < _NO_SCATTER * freedom.sum():
        return np.ones(len(factors))
    logs = np.log(np.maximum(squares / np.maximum(freedom, 1e-9), _NO_SCATTER))
    trust = freedom / (freedom + _PRIOR_FREEDOM)
    variance = np.exp(trust * (logs - np.average(logs, weights=trust)))
    return np.maximum(np.sqrt(variance / np.average(variance, weights=freedom)), _LEAST_FACTOR)
