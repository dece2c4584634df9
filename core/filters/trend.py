"""A polynomial regional field. Points are east and north in metres, shaped (point, 2)."""

from __future__ import annotations

import numpy as np
from numpy.polynomial import legendre

from ..basics.arrays import FloatArray
from ..basics.constants import MAD_TO_SD
from ..basics.errors import InputError
from ..basics.progress import SILENT, Progress
from ..numerics.outline import principal_axes

HIGHEST_DEGREE = 6
_MOST_FITTED, _AT_ONCE = 250_000, 100_000
_ROBUST_ROUNDS = 30


def polynomial_trend(
    points: FloatArray,
    values: FloatArray,
    degree: int,
    robust: bool = False,
    progress: Progress = SILENT,
) -> FloatArray:
    """On a profile it runs along the line. A robust one gives the anomalies no weight (Tukey)."""
    if not 0 <= degree <= HIGHEST_DEGREE:
        raise InputError(
            f"The trend's degree is {degree}. Choose 0 to {HIGHEST_DEGREE}; 1 is a plane."
        )
    spread, directions = principal_axes(points)
    turned = (points - points.mean(axis=0)) @ directions.T
    turned /= np.maximum(np.abs(turned).max(axis=0), 1e-9)
    degrees = [degree, degree if spread[1] > 1e-3 * spread[0] else 0]
    kept = (np.add.outer(*(np.arange(d + 1) for d in degrees)) <= degree).ravel()

    def columns(places: FloatArray) -> FloatArray:
        return legendre.legvander2d(places[:, 0], places[:, 1], degrees)[:, kept]

    some = np.linspace(0, len(values) - 1, min(len(values), _MOST_FITTED)).astype(int)
    design, observed, weights = columns(turned[some]), values[some], np.ones(len(some))
    for done in range(_ROBUST_ROUNDS if robust else 1):
        progress(done / _ROBUST_ROUNDS)
        weighted = design.T * weights
        terms, _, rank, _ = np.linalg.lstsq(weighted @ design, weighted @ observed, rcond=1e-12)
        if not done and (rank < kept.sum() or len(values) <= kept.sum()):
            raise InputError(
                f"A trend of degree {degree} has {kept.sum()} terms, which these {len(values):,} "
                "points cannot determine with any degrees of freedom left. Lower the degree."
            )
        residual = observed - design @ terms
        size = np.abs(residual) / (MAD_TO_SD * np.median(np.abs(residual)) + 1e-12)
        # Huber's weights first, since Tukey's need a good start.
        weights = (
            1.345 / np.maximum(size, 1.345)
            if done < 10
            else np.maximum(1 - (size / 4.685) ** 2, 0) ** 2
        )
    return np.concatenate(
        [columns(part) @ terms for part in np.array_split(turned, 1 + len(turned) // _AT_ONCE)]
    )


def given_plane(points: FloatArray, values: FloatArray, gradient: FloatArray) -> FloatArray:
    """`gradient` is per metre along the map's axes. The level leaves a residual with no mean."""
    return (points - points.mean(axis=0)) @ gradient + values.mean()


def mean_slope(points: FloatArray, values: FloatArray) -> FloatArray:
    """Of the best plane, per metre along the map's axes; on a profile, along the line."""
    return np.linalg.lstsq(points - points.mean(axis=0), values - values.mean(), rcond=1e-3)[0]
