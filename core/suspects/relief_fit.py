"""The part of the misfits that follows the relief, and so is no station's fault."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import FloatArray, IntArray
from ..basics.constants import MAD_TO_SD
from .neighbours import Neighbours
from .survey import Survey

_FEWEST_FOR_FIT, _SIGNIFICANT = 30, 4.0
# In mGal/m. No rock gives more; a steeper rise of the anomaly with height comes from bad heights.
_STEEPEST_PLATE = 0.15


def without_relief(survey: Survey, near: Neighbours) -> FloatArray:
    """The anomaly less the part that follows the relief, as it does with a wrong density, with no
    terrain correction, and in a free-air anomaly."""
    if survey.height is None or np.isnan(survey.height).all():
        return survey.anomaly
    terms = [survey.height] + ([] if survey.relief is None else [survey.relief.terrain])
    terms = [_filled(term, near.rows) for term in terms]
    misfits = np.column_stack([near.misfit(term) for term in terms])
    slopes = robust_slopes(misfits, near.misfit(survey.anomaly), near.error)
    if slopes[0] > _STEEPEST_PLATE:
        return survey.anomaly
    return survey.anomaly - np.column_stack(terms) @ slopes


def _filled(values: FloatArray, rows: IntArray) -> FloatArray:
    """A gap takes the value of the nearest neighbour that has one."""
    if np.isnan(values).all():
        return np.zeros(len(values))
    nearest = values[rows[np.arange(len(rows)), np.isfinite(values)[rows].argmax(axis=1)]]
    filled = np.where(np.isnan(values), nearest, values)
    return np.where(np.isnan(filled), np.nanmedian(values), filled)


def robust_slopes(terms: FloatArray, values: FloatArray, shape: FloatArray) -> FloatArray:
    """Of `values` against the columns of `terms`, with Cauchy's weights; 0 if not significant."""
    terms, values = terms / shape[:, None], values / shape
    is_known = np.isfinite(terms.sum(axis=1) + values)
    terms, values = terms[is_known], values[is_known]
    if len(values) < _FEWEST_FOR_FIT:
        return np.zeros(terms.shape[1])
    # A blunder far out along a term would draw the fit to itself.
    reach = np.quantile(np.abs(terms), 0.7, axis=0) + 1e-6
    terms = terms / reach
    trust = 1 / (1 + (np.abs(terms).max(axis=1) / 4) ** 4)
    slopes, ridge = np.zeros(terms.shape[1]), 1e-3 * np.eye(terms.shape[1])
    for _ in range(12):
        left = values - terms @ slopes
        sd = MAD_TO_SD * np.median(np.abs(left)) + 1e-12
        weighted = terms.T * trust / (1 + (left / (2 * sd)) ** 2)
        inverse = np.linalg.inv(weighted @ terms + ridge)
        slopes = inverse @ weighted @ values
    return np.where(
        np.abs(slopes) > _SIGNIFICANT * sd * np.sqrt(np.diag(inverse)), slopes / reach, 0
    )
