"""One least-squares solution of a gravity network.

For each set-up, scale × reading = gravity + the segment's offset + the loop's drift.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.progress import Progress
from .equations import FIXED, LOOSE, ChiSquare, Equations
from .setups import Bases, Setups

_UNDETERMINED = 0.01 * LOOSE
_USUAL_DRIFT = 0.02  # mGal an hour, for the error of a loop that does not show its own
_SCALE_UNIT = 100.0  # mGal; makes the scale's column like the others
_MOST_STEPS = 12


@dataclass(frozen=True)
class NetworkSolution:
    """Errors are those assumed, not yet scaled by the residuals."""

    gravity: FloatArray  # by station; NaN if it has no set-up
    gravity_error: FloatArray
    scale: FloatArray  # by meter
    scale_error: FloatArray  # NaN if it was held
    drift: FloatArray  # by set-up: since its loop began, with any tares
    residual: FloatArray
    error: FloatArray
    redundancy: FloatArray
    base_residual: FloatArray
    test: ChiSquare
    lacks_drift: BoolArray  # by set-up: its loop does not determine it
    equations: Equations | None = None


class GravityModel:
    def __init__(
        self,
        setups: Setups,
        bases: Bases,
        stations: int,
        degree: int,
        free_scales: BoolArray,
        setup_error: float,
        meter_factors: FloatArray,
    ) -> None:
        """The errors of each meter's set-ups are multiplied by its factor."""
        self._factors = meter_factors[setups.meter]
        self._setups = setups
        self._bases = bases
        self._stations = stations
        self._setup_error = setup_error
        self._free_scales = free_scales
        segment, loop = setups.segment, np.unique(setups.loop, return_inverse=True)[1]
        starts = np.flatnonzero(np.diff(loop, prepend=-1))
        self._first_of_loop = starts[loop]
        elapsed = setups.time - setups.time[self._first_of_loop]
        self._hours = np.maximum(np.maximum.reduceat(elapsed, starts), 1) / 3600
        self._powers = (elapsed / 3600 / self._hours[loop])[:, None] ** np.arange(1, degree + 1)
        self._drifts = (
            stations
            + segment[-1]
            + 1
            + np.arange(len(starts) * degree).reshape(len(starts), degree)
        )
        self._scales = stations + segment[-1] + 1 + self._drifts.size + np.arange(len(free_scales))
        self._loop = loop
        self._columns: IntArray = np.column_stack(
            [setups.station, stations + segment, self._drifts[loop], self._scales[setups.meter]]
        )
        self._reading = (
            setups.value - (np.bincount(segment, setups.value) / np.bincount(segment))[segment]
        )
        if not free_scales.any():
            self._columns = self._columns[:, :-1]

    def solve(self, is_used: BoolArray, progress: Progress) -> NetworkSolution:
        """What is not determined is held: a drift from its highest power down, a scale at 1."""
        bases, sigma = self._bases, np.full(self._scales[-1] + 1, np.inf)
        sigma[self._drifts], sigma[self._scales] = LOOSE, np.where(self._free_scales, LOOSE, FIXED)
        is_absent = np.bincount(self._setups.station, minlength=self._stations) == 0
        sigma[: self._stations][is_absent] = FIXED
        sigma[bases.station] = np.maximum(bases.error, FIXED)
        while True:
            values, residual, error, equations = self._iterate(sigma**-2.0, is_used, progress)
            is_loose = (sigma == LOOSE) & (equations.variances > _UNDETERMINED**2)
            if (loose := is_loose[self._drifts]).any():
                loops = np.flatnonzero(loose.any(axis=1))
                top = (sigma[self._drifts] == LOOSE).sum(axis=1) - 1
                sigma[self._drifts[loops, top[loops]]] = np.where(
                    top > 0, FIXED, _USUAL_DRIFT * self._hours
                )[loops]
            elif is_loose[self._scales].any():
                sigma[self._scales[is_loose[self._scales].argmax()]] = FIXED
            else:
                break

        base_residual = bases.value - bases.value[0] - values[bases.station]
        squares = equations.weights @ residual**2 + np.sum(
            (base_residual / sigma[bases.station]) ** 2
        )
        test = ChiSquare(float(squares), int(is_used.sum() - (sigma >= LOOSE).sum()))
        errors = np.sqrt(np.maximum(equations.variances, 0)) * (sigma > FIXED)
        is_held = (sigma[self._drifts[:, :1]] < LOOSE).any(axis=1)
        offset = values[self._columns[:, 1]]
        drift = offset + np.sum(values[self._drifts[self._loop]] * self._powers, axis=1)
        scale = 1 + values[self._scales] / _SCALE_UNIT
        drift += scale[self._setups.meter] * (self._setups.value - self._reading)
        return NetworkSolution(
            gravity=np.where(is_absent, np.nan, values[: self._stations] + bases.value[0]),
            gravity_error=np.where(is_absent, np.nan, errors[: self._stations]),
            scale=scale,
            scale_error=np.where(
                sigma[self._scales] > FIXED, errors[self._scales] / _SCALE_UNIT, np.nan
            ),
            drift=drift - drift[self._first_of_loop],
            residual=residual,
            error=error,
            redundancy=equations.redundancy,
            base_residual=base_residual,
            test=test,
            lacks_drift=(is_held & (np.bincount(self._loop) > 1))[self._loop],
            equations=equations,
        )

    def _iterate(
        self, priors: FloatArray, is_used: BoolArray, progress: Progress
    ) -> tuple[FloatArray, FloatArray, FloatArray, Equations]:
        """The scale's column holds the adjusted readings; the noisy ones would shrink the scale."""
        meter, bases, width = self._setups.meter, self._bases, self._columns.shape[1]
        values, wanted, residual = np.zeros(len(priors)), np.zeros(len(priors)), 0 * self._reading
        wanted[bases.station] = bases.value - bases.value[0]
        linear = np.column_stack([np.ones((len(meter), 2)), self._powers])

        def misclosure() -> FloatArray:
            scale = 1 + values[self._scales[meter]] / _SCALE_UNIT
            return scale * self._reading - np.sum(
                values[self._columns[:, : linear.shape[1]]] * linear, axis=1
            )

        for _ in range(_MOST_STEPS):
            progress.check()
            scale = np.maximum(1 + values[self._scales[meter]] / _SCALE_UNIT, 1e-6)
            error = self._factors * np.hypot(self._setup_error, scale * self._setups.error)
            factors = np.column_stack([linear, (residual / scale - self._reading) / _SCALE_UNIT])[
                :, :width
            ]
            equations = Equations(self._columns, factors, is_used / error**2, priors, progress)
            step = equations.step(misclosure(), wanted - values)
            values += step
            if np.abs(step[self._scales]).max() < 1e-5:
                break
            residual = misclosure()
        values += equations.step(
            misclosure(), wanted - values
        )  # wins back the digits lost to rounding
        return values, misclosure(), error, equations
