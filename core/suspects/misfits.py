"""How far each station disagrees with its neighbours and with the DEM, and how far is usual there.

A bad station spoils the prediction of its neighbours. So the worst of each neighbourhood is taken
out and the others are predicted again, until none stands out: data snooping, after Baarda (1968).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.constants import MAD_TO_SD
from ..basics.progress import Progress
from .neighbours import Neighbours
from .relief_fit import robust_slopes, without_relief
from .survey import Survey

_TAKEN_OUT, _MOST_ROUNDS = 4.0, 10
_LEAST_SD, _LEAST_DEM_SD = 0.01, 0.2  # mGal and m; nothing is measured better
_DEM_TAILS = 1.3  # forests and summits give a DEM more large misfits than its scatter suggests
_CLEARLY_BAD, _CLOSEST = 7.0, 6
_JOINT = 8.0


class Misfit(NamedTuple):
    """By station; NaN where there is nothing to compare with."""

    size: FloatArray
    sd: FloatArray  # the usual size there

    @classmethod
    def unknown(cls, count: int) -> Misfit:
        return cls(*np.full((2, count), np.nan))

    @property
    def ratio(self) -> FloatArray:
        return np.nan_to_num(self.size / self.sd)


class Misfits(NamedTuple):
    anomaly: Misfit  # the station less its neighbours, in mGal
    dem: Misfit  # the DEM less the station, beyond what is usual there, in m
    variation: FloatArray  # of the anomaly among the neighbours, in mGal
    rival: IntArray  # a neighbour that might be the bad station in its place, or -1

    @property
    def score(self) -> FloatArray:
        return joint_score(self.anomaly.ratio, self.dem.ratio)


def joint_score(first: FloatArray, second: FloatArray) -> FloatArray:
    """The one ratio that is as unlikely as these two together, under Student's t."""
    return np.sqrt(first**2 + second**2 + (first * second) ** 2 / _JOINT)


def find_misfits(survey: Survey, near: Neighbours, progress: Progress) -> Misfits:
    values, dem = without_relief(survey, near), _dem_misfit(survey, near)
    # Fixed now: a station that is taken out still shows how rough the field is beside it.
    around = near.rows.copy()

    def misfit() -> Misfit:
        size = near.misfit(values)
        return Misfit(size, _usual(size, near.error, around, _LEAST_SD))

    is_out, rival = np.zeros(len(values), bool), np.full(len(values), -1)
    first = anomaly = misfit()
    for done in range(_MOST_ROUNDS):
        worst = _next_out(anomaly, dem, near, is_out)
        if not worst.any() or not near.can_spare(is_out | worst):
            break
        rival[worst] = _rivals(np.flatnonzero(worst), anomaly, dem, near)
        is_out |= worst
        near.take_out(is_out, progress.part(done / _MOST_ROUNDS, (done + 1) / _MOST_ROUNDS))
        anomaly = misfit()
    is_real = _real_anomalies(is_out, first, anomaly, dem, around)
    if is_real.any():
        near.take_out(is_out & ~is_real, progress.part(1, 1))
        anomaly = misfit()
    return Misfits(_evened(anomaly), _evened(dem), values[near.rows].std(axis=1), rival)


def _next_out(anomaly: Misfit, dem: Misfit, near: Neighbours, is_out: BoolArray) -> BoolArray:
    score = np.maximum(
        joint_score(anomaly.ratio, dem.ratio),
        joint_score(_evened(anomaly).ratio, _evened(dem).ratio),
    )
    # Neighbours compete on one scale, on which a lone error is largest at its own station.
    unit = near.error * np.median(anomaly.sd / near.error)
    priority = joint_score(anomaly.size / unit, dem.ratio)
    stands_out = (score > _TAKEN_OUT) & ~is_out
    if not is_out.any():  # among a few stations, one error hides itself by spoiling all the others
        stands_out[priority.argmax()] = True
    rises = (score > _TAKEN_OUT / 2) & ~is_out
    # A station that gives way to a neighbour has that neighbour taken out first.
    is_wanted = stands_out | _beside(stands_out, near.rows)
    return is_wanted & _worst_of_neighbours(np.where(rises, priority, 0), near.rows)


def _real_anomalies(
    is_out: BoolArray, first: Misfit, last: Misfit, dem: Misfit, rows: IntArray
) -> BoolArray:
    """Taking out the peak of a narrow anomaly makes its flanks stand out, and so on downhill.

    Such stations lie together, err the same way, and predicted each other well at `first`.
    """
    fitted = is_out & (np.abs(dem.ratio) < _TAKEN_OUT) & (np.abs(first.ratio) < _CLEARLY_BAD)
    sign = np.sign(last.size) * fitted
    allies = (sign[rows] == sign[:, None]) & fitted[:, None]
    in_core = allies[:, :_CLOSEST].sum(axis=1) >= 2
    return in_core | (allies & in_core[rows]).any(axis=1)


def _worst_of_neighbours(priority: FloatArray, rows: IntArray) -> BoolArray:
    """Those above 0 that beat each station which they predict, or are predicted by."""
    order = np.argsort(np.argsort(priority, kind="stable"))  # breaks ties
    best, rising = order[rows].max(axis=1), np.flatnonzero(priority)
    np.maximum.at(best, rows[rising], order[rising, None])
    return (priority > 0) & (order > best)


def _beside(chosen: BoolArray, rows: IntArray) -> BoolArray:
    is_beside = np.asarray(chosen[rows].any(axis=1))
    is_beside[rows[chosen]] = True
    return is_beside


def _rivals(stations: IntArray, anomaly: Misfit, dem: Misfit, near: Neighbours) -> IntArray:
    """The nearest neighbour, if an error of the other sign there fits nearly as well."""
    nearest, own = near.rows[stations, 0], anomaly.ratio[stations]
    other = anomaly.size[nearest] / near.error[nearest] * (near.error / anomaly.sd)[stations]
    lead = own**2 - other**2 + dem.ratio[stations] ** 2 - dem.ratio[nearest] ** 2
    return np.where((own * other < 0) & (lead < 4), nearest, -1)


def _usual(size: FloatArray, shape: FloatArray, rows: IntArray, least: float) -> FloatArray:
    """A standard deviation for each `size`: `shape`, scaled to the sizes of the neighbours."""
    reduced = np.abs(size) / shape
    overall = np.nanmedian(reduced)
    local = np.median(np.where(np.isnan(reduced), overall, reduced)[rows], axis=1)
    few = np.hypot(1, 8 / np.isfinite(size).sum())  # a few stations say little of what is usual
    return np.maximum(few * MAD_TO_SD * shape * (local + overall) / 2, least) + 0 * size


def _evened(misfit: Misfit) -> Misfit:
    """Each variance is averaged with the survey's, or trifles in quiet places would rank first."""
    if np.isnan(misfit.sd).all():
        return misfit
    return Misfit(misfit.size, np.sqrt((misfit.sd**2 + np.nanmedian(misfit.sd) ** 2) / 2))


def _dem_misfit(survey: Survey, near: Neighbours) -> Misfit:
    if survey.dem_diff is None or np.isfinite(survey.dem_diff).sum() < 3:
        return Misfit.unknown(len(survey.anomaly))

    def above_neighbours(values: FloatArray) -> FloatArray:
        """This removes a datum offset, and the height of a forest."""
        known = np.where(np.isnan(values), np.nanmedian(values), values)
        return values - np.median(known[near.rows], axis=1)

    size, shape = above_neighbours(survey.dem_diff), np.ones(len(survey.anomaly))
    if survey.relief is not None:
        roughness, hollow = survey.relief.roughness, survey.relief.hollow
        shape = roughness + np.maximum(-hollow, 0) + np.nanmedian(roughness) / 3 + _LEAST_DEM_SD
        # A DEM cuts off summits and fills valleys.
        (bias,) = robust_slopes(above_neighbours(hollow)[:, None], size, shape)
        size = above_neighbours(survey.dem_diff - bias * hollow)
    return Misfit(size, _DEM_TAILS * _usual(size, shape, near.rows, _LEAST_DEM_SD))
