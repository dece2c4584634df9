"""Predicting each station from the nearest stations at other places.

It is ordinary kriging (Matheron 1963) with the variogram γ(r) = nugget + r^1.5 + r², where r is in
station spacings. The last term stands for a regional gradient. Unlike a fitted plane, it needs no
special case for stations on a line. Distances count less along the strike, if the field has one.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.progress import Progress

_NEIGHBOURS = 16
_NUGGETS = 0.003, 0.03, 0.3, 3.0, 30.0  # from a smooth field to one that is mostly noise
_STRIKES, _ELONGATION = np.radians(np.arange(0, 180, 30)), 1.5
_MOST_TRIED, _BATCH = 3000, 2000
_CLEAR_GAIN = 8.0  # in the log-likelihood, for a strike to be believed
# Rows are at one place if they are closer than both of these: in m, and in station spacings.
_SAME_PLACE, _SAME_PLACE_SHARE = 5.0, 0.005


def find_places(points: FloatArray) -> tuple[IntArray, float]:
    """A number for each row that those at one place share, and the station spacing in m."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    if len(distinct) == 1:
        return np.zeros(len(points), int), 1.0
    distance, other = cKDTree(distinct).query(distinct, min(5, len(distinct)))
    spacing = float(np.median(distance[:, -1]))
    row, column = np.nonzero(distance <= min(_SAME_PLACE, _SAME_PLACE_SHARE * spacing))
    links = coo_matrix((np.ones(len(row)), (row, other[row, column])), (len(distinct),) * 2)
    return connected_components(links, directed=False)[1][which.ravel()], spacing


class Variogram(NamedTuple):
    nugget: float
    strike: float = 0.0  # radians from east
    elongation: float = 1.0

    def __call__(self, square: FloatArray) -> FloatArray:
        """Of squared distances between stretched points."""
        distance = np.sqrt(square)
        return self.nugget + distance * np.sqrt(distance) + square

    def stretched(self, points: FloatArray) -> FloatArray:
        cos, sin, stretch = np.cos(self.strike), np.sin(self.strike), np.sqrt(self.elongation)
        return points @ np.array([[cos, -sin], [sin, cos]]) * [1 / stretch, stretch]


class Neighbours:
    """Arrays are by station. One row of each place serves as a neighbour."""

    def __init__(
        self,
        points: FloatArray,
        place: IntArray,
        spacing: float,
        values: FloatArray,
        progress: Progress,
    ) -> None:
        self._points, self.place = (points - points.mean(axis=0)) / spacing, place
        places = int(place.max()) + 1
        self.count = min(_NEIGHBOURS, places - 1 - max(1, places // 5))  # some may be taken out
        self.rows: IntArray = np.zeros((len(points), self.count), int)  # the nearest first
        self._weights = np.zeros(self.rows.shape)
        self.error = np.ones(len(points))  # the kriging standard deviation, but for a factor
        self._is_changed = np.zeros(len(points), bool)
        everyone = np.arange(len(points))
        self._choose(np.ones(len(points), bool))
        self._variogram = self._best_variogram(values, everyone[:: len(points) // _MOST_TRIED + 1])
        self._predict(everyone, progress)

    def misfit(self, values: FloatArray) -> FloatArray:
        """Each value less that predicted from its neighbours."""
        return values - (self._weights * values[self.rows]).sum(axis=1)

    def can_spare(self, is_out: BoolArray) -> bool:
        return len(np.unique(self.place[~is_out])) > self.count

    def take_out(self, is_out: BoolArray, progress: Progress) -> None:
        """These stations, and only these, predict no others. They are still predicted."""
        self._choose(~is_out)
        self._is_changed |= is_out[self.rows].any(axis=1)
        self._predict(np.flatnonzero(self._is_changed), progress)

    def _choose(self, is_trusted: BoolArray) -> None:
        trusted = np.flatnonzero(is_trusted)
        self._chosen = trusted[np.unique(self.place[trusted], return_index=True)[1]]
        self._tree = cKDTree(self._points[self._chosen], balanced_tree=False)

    def _best_variogram(self, values: FloatArray, some: IntArray) -> Variogram:
        """The likeliest, if the misfits follow Student's t with 3 degrees of freedom."""

        @cache
        def surprise(variogram: Variogram) -> float:
            self._krige(some, variogram)
            predicted = (self._weights[some] * values[self.rows[some]]).sum(axis=1)
            size = np.abs(values[some] - predicted) / self.error[some]
            usual = 1.3 * np.median(size) + 1e-9
            spread = np.log(usual * self.error[some])
            return float(np.sum(spread + 2 * np.log1p((size / usual) ** 2 / 3)))

        plain = min(map(Variogram, _NUGGETS), key=surprise)
        best = min((Variogram(plain.nugget, at, _ELONGATION) for at in _STRIKES), key=surprise)
        return best if surprise(best) < surprise(plain) - _CLEAR_GAIN else plain

    def _predict(self, stations: IntArray, progress: Progress) -> None:
        for start in range(0, len(stations), _BATCH):
            progress(start / len(stations))
            self._krige(stations[start : start + _BATCH], self._variogram)

    def _krige(self, stations: IntArray, variogram: Variogram) -> None:
        count, here = self.count, self._points[stations]
        near = self._chosen[self._tree.query(here, count + 1)[1]]
        is_own = self.place[near] == self.place[stations, None]
        near = np.take_along_axis(near, np.argsort(is_own, axis=1, kind="stable")[:, :count], 1)
        east, north = np.moveaxis(variogram.stretched(self._points[near] - here[:, None]), 2, 0)
        system = np.ones((len(stations), count + 1, count + 1))
        system[:, :count, :count] = variogram(
            (east[:, :, None] - east[:, None]) ** 2 + (north[:, :, None] - north[:, None]) ** 2
        )
        system[:, range(count + 1), range(count + 1)] = 0
        target = np.ones((len(stations), count + 1))
        target[:, :count] = variogram(east**2 + north**2)
        solution = np.linalg.solve(system, target[..., None])[..., 0]
        self.rows[stations], self._weights[stations] = near, solution[:, :count]
        self.error[stations] = np.sqrt(np.fmax((solution * target).sum(axis=1), variogram.nugget))
