"""Which mistake explains a station's two misfits.

    height     the DEM disagrees, and the anomaly follows at about 0.2 mGal/m
    position   the DEM disagrees as far as the relief allows, and the anomaly as far as it varies
    gravity    the anomaly disagrees, and the DEM does not

Each has a likelihood. Mistakes of any order of magnitude are taken as equally likely.
"""

from __future__ import annotations

import numpy as np

from ..basics.arrays import FloatArray, IntArray
from .misfits import Misfits
from .survey import CAUSES, HEIGHT_EFFECT, Survey

_AS_LIKELY = 0.25  # a cause with this share of the best one's likelihood is named too
_EFFECT_SD = 0.03  # mGal/m, from the density and the terrain correction
_OFF_THE_GROUND = 0.05  # mGal/m: the terrain correction of a station that misses the DEM


def likely_causes(
    survey: Survey, misfits: Misfits, neighbours: IntArray, stations: IntArray
) -> list[tuple[str, ...]]:
    """For each of `stations`, the likeliest first. All three where there is no DEM."""
    anomaly, anomaly_sd, dem, dem_sd = (a[stations] for a in (*misfits.anomaly, *misfits.dem))
    relief = np.zeros(len(stations))
    if survey.height is not None:
        relief = np.nan_to_num(survey.height[neighbours[stations]].std(axis=1))
    if survey.relief is not None:
        relief = np.fmax(relief, survey.relief.spread[stations])
    if not relief.any():
        relief = 10 * dem_sd
    left_sd = np.sqrt(anomaly_sd**2 + (HEIGHT_EFFECT * dem_sd) ** 2 + (_EFFECT_SD * dem) ** 2)
    moved_sd = np.sqrt(
        anomaly_sd**2 + misfits.variation[stations] ** 2 / 4 + (_OFF_THE_GROUND * dem) ** 2
    )
    likelihoods = np.column_stack(
        [
            _mistake(anomaly, anomaly_sd) * _scatter(dem, dem_sd),
            _mistake(dem, dem_sd) * _scatter(anomaly + HEIGHT_EFFECT * dem, left_sd),
            _mistake(dem, np.hypot(dem_sd, relief / 8))
            * _within(dem, relief + 3 * dem_sd)
            * _scatter(anomaly, moved_sd),
        ]
    )
    likelihoods[np.isnan(dem)] = 1
    return [
        tuple(CAUSES[i] for i in np.argsort(-row, kind="stable") if row[i] >= _AS_LIKELY * max(row))
        for row in likelihoods
    ]


def _scatter(size: FloatArray, sd: FloatArray) -> FloatArray:
    """The density of Student's t with 4 degrees of freedom."""
    return 0.375 / sd * (1 + (size / sd) ** 2 / 4) ** -2.5


def _mistake(size: FloatArray, sd: FloatArray) -> FloatArray:
    """A density that is even in the logarithm of the size, over two orders of magnitude."""
    return 0.1 / np.hypot(size, 2 * sd)


def _within(size: FloatArray, reach: FloatArray) -> FloatArray:
    """On flat ground, no wrong position gives a large misfit to the DEM."""
    return 1 / (1 + (size / (3 * reach)) ** 2)
