"""The ways to a surface through stations, and how well each predicts those it was not given."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..basics.arrays import BoolArray, FloatArray
from ..basics.errors import InputError
from ..basics.progress import Progress
from ..numerics.lattice import Lattice
from .equivalent_sources import Tuning, equivalent_field
from .minimum_curvature import minimum_curvature

_FOLDS = 10


@dataclass(frozen=True)
class MinimumCurvature:
    """Stations are east and north. At a tension of 1/2, slope weighs like a cell's curvature."""

    tension: float = 0.0
    data_weight: float | None = None  # None: chosen from the values

    def __post_init__(self) -> None:
        if not 0 <= self.tension <= 1:
            raise InputError(
                f"The tension is {self.tension:g}. Give 0 to 1; 0.25 is usual for steep fields."
            )

    def surface(
        self,
        stations: FloatArray,
        values: FloatArray,
        lattice: Lattice,
        wanted: BoolArray,
        progress: Progress,
    ) -> FloatArray:
        return self._fit(stations, values, lattice, progress)

    def predict(
        self,
        stations: FloatArray,
        values: FloatArray,
        others: FloatArray,
        lattice: Lattice,
        progress: Progress,
    ) -> FloatArray:
        return lattice.read(self._fit(stations, values, lattice, progress), others[:, :2])

    def _fit(
        self, stations: FloatArray, values: FloatArray, lattice: Lattice, progress: Progress
    ) -> FloatArray:
        points = stations[:, :2]
        return minimum_curvature(points, values, lattice, progress, self.tension, self.data_weight)


@dataclass(frozen=True)
class EquivalentSources:
    """Stations are east, north and height. With no level or ground, they give the ground."""

    tuning: Tuning
    level: float | None = None
    ground: Callable[[FloatArray], FloatArray] | None = None

    def surface(
        self,
        stations: FloatArray,
        values: FloatArray,
        lattice: Lattice,
        wanted: BoolArray,
        progress: Progress,
    ) -> FloatArray:
        places = np.column_stack([axis[wanted] for axis in np.broadcast_arrays(*lattice.centres())])
        height = np.full(len(places), np.nan if self.level is None else self.level)
        if self.level is None and self.ground is not None:
            height = self.ground(places)
        if np.isnan(height).any():
            draped = minimum_curvature(
                stations[:, :2], stations[:, 2], lattice, progress.part(0, 0.2), 0.25
            )
            height = np.where(np.isnan(height), draped[wanted], height)
        surface = np.full(lattice.shape, np.nan)
        ceiling = np.inf if self.level is None else self.level
        surface[wanted] = equivalent_field(
            stations,
            values,
            np.column_stack([places, height]),
            self.tuning,
            ceiling,
            progress.part(0.2, 1),
        )
        return surface

    def predict(
        self,
        stations: FloatArray,
        values: FloatArray,
        others: FloatArray,
        lattice: Lattice,
        progress: Progress,
    ) -> FloatArray:
        return equivalent_field(stations, values, others, self.tuning, np.inf, progress)


def cross_validate(
    method: MinimumCurvature | EquivalentSources,
    stations: FloatArray,
    values: FloatArray,
    lattice: Lattice,
    progress: Progress,
) -> FloatArray:
    """Observed less predicted. A tenth of the stations at a time is predicted from the rest."""
    if len(values) < 2 * _FOLDS:
        raise InputError(
            f"Cross-validation needs {2 * _FOLDS} stations or more, and there are {len(values)}."
        )
    error = np.empty(len(values))
    fold = np.empty(len(values), int)
    order = np.lexsort((values, *stations[:, :2].T))
    # Dealt out along the tree, so that neighbours are in different folds.
    fold[order[cKDTree(stations[order, :2], leafsize=4).indices]] = np.arange(len(values)) % _FOLDS
    for number in range(_FOLDS):
        out, part = fold == number, progress.part(number / _FOLDS, (number + 1) / _FOLDS)
        error[out] = values[out] - method.predict(
            stations[~out], values[~out], stations[out], lattice, part
        )
    return error
