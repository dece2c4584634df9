"""A gravity network from its set-ups: what is tied to a base, its solution, and what to repeat."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.errors import InputError
from ..basics.progress import SILENT, Progress
from .classical import between_bases
from .equations import is_tied, parts_of
from .gravity_model import GravityModel, NetworkSolution
from .meter_weights import snoop_and_weigh
from .setups import Bases, Setups
from .snooping import Findings, snoop

_LEAST_BASE_RANGE = 1.0  # mGal between bases that are to give a scale


@dataclass(frozen=True)
class NetworkSettings:
    is_classical: bool = False
    drift_degree: int = 1
    fit_scale: bool = False
    setup_error: float = 0.01
    leave_out: bool = True
    find_tares: bool = True
    repeat_limit: float = 0.05
    weigh_meters: bool = True

    def __post_init__(self) -> None:
        if not 0 <= self.drift_degree <= 3:
            raise InputError(
                f"The degree of the drift polynomial is {self.drift_degree}. Choose 0 to 3; 1 is "
                "linear."
            )
        if not 1e-4 <= self.setup_error <= 10:
            raise InputError(
                f"The standard deviation of a set-up is {self.setup_error:g}. Give 0.0001 to 10 "
                "mGal; 0.01 is usual."
            )
        if self.is_classical and self.fit_scale:
            raise InputError(
                "The classical method cannot fit a scale factor. Choose the method least_squares, "
                "or do not fit the scale."
            )


@dataclass(frozen=True)
class Adjustment:
    is_tied: BoolArray  # by set-up; `findings` holds only those
    untied: list[IntArray]  # the stations of each part with no tie to a base
    bases: Bases
    findings: Findings
    gravity_error: FloatArray
    remeasure: list[str]  # by station: why, or empty
    meter_factors: FloatArray  # each meter's errors over those of all meters together


def adjust_network(
    setups: Setups,
    bases: Bases | None,
    stations: int,
    settings: NetworkSettings,
    progress: Progress = SILENT,
    meters: int = 0,
) -> Adjustment:
    """Station gravity in mGal, corrected for drift and tied to the base stations.

    For each set-up, scale × reading = gravity + offset + drift. It is solved by weighted least
    squares, or by the classical method. `setups` are in mGal and seconds, and number their stations
    from 0 to `stations` − 1; results by station are shaped (station,). Without bases, the first
    station that has a set-up is 0. `meters` is their number, if the last ones may have no set-up.
    """
    is_measured = np.bincount(setups.station, minlength=stations) > 0
    bases = _measured_bases(bases, is_measured)
    segment, meters = stations + setups.segment, max(meters, int(setups.meter.max()) + 1)
    parts = parts_of(setups.station, segment, int(segment[-1]) + 1)[:stations]
    has_base = is_tied(parts, bases.station)
    untied = [np.flatnonzero(parts == part) for part in np.unique(parts[is_measured & ~has_base])]
    tied = setups.take(has_base[setups.station])
    free_scales = (
        _free_scales(tied, bases, parts, meters) if settings.fit_scale else np.zeros(meters, bool)
    )
    rounds = itertools.count()

    def solve(current: Setups, is_used: BoolArray, factors: FloatArray) -> NetworkSolution:
        progress(1 - 0.7 ** next(rounds))
        if settings.is_classical:
            return between_bases(current, bases, stations, meters, settings.setup_error)
        degree, error = settings.drift_degree, settings.setup_error
        model = GravityModel(current, bases, stations, degree, free_scales, error, factors)
        return model.solve(is_used, progress)

    def search(factors: FloatArray) -> Findings:
        leave_out = settings.leave_out and not settings.is_classical
        return snoop(tied, partial(solve, factors=factors), leave_out, settings.find_tares)

    factors = np.ones(meters)
    if settings.weigh_meters and not settings.is_classical and np.ptp(tied.meter):
        findings, factors = snoop_and_weigh(search, solve, meters)
    else:
        findings = search(factors)
    solution = findings.solution
    error = solution.gravity_error * solution.test.error_scale
    # Small residuals cannot make the bases better than they are.
    floor = np.sum(np.maximum(bases.error, 1e-9) ** -2.0) ** -0.5 if bases.error.all() else 0.0
    return Adjustment(
        has_base[setups.station],
        untied,
        bases,
        findings,
        np.maximum(error, floor),
        _remeasure(findings, is_measured, has_base, settings.repeat_limit),
        factors,
    )


def _measured_bases(bases: Bases | None, is_measured: BoolArray) -> Bases:
    if bases is None:
        return Bases(np.array([is_measured.argmax()]), np.zeros(1), np.zeros(1))
    kept = is_measured[bases.station]
    if not kept.any():
        raise InputError(
            "All readings at the base stations are excluded or rejected, so nothing gives the "
            "level of the network. Restore one of them, or widen the limits on the readings."
        )
    return Bases(bases.station[kept], bases.value[kept], bases.error[kept])


def _free_scales(setups: Setups, bases: Bases, parts: IntArray, meters: int) -> BoolArray:
    """Meters that only tie to each other give ratios, so the first of them is held at 1."""
    count = int(parts.max()) + 1
    groups = parts_of(parts[setups.station], count + setups.meter, count + meters)
    is_free = np.isin(np.arange(meters), setups.meter)
    for group in np.unique(groups[count:]):
        ranges = (
            np.ptp(bases.value[parts[bases.station] == part])
            for part in np.unique(parts[bases.station])
            if groups[part] == group
        )
        if max(ranges, default=0) < _LEAST_BASE_RANGE:
            is_free[(groups[count:] == group).argmax()] = False
    if not is_free.any():
        raise InputError(
            "A scale factor cannot be determined from one meter and one base station. Tie the "
            "readings to two base stations of different gravity, or add a second meter."
        )
    return is_free


def _remeasure(
    findings: Findings, is_measured: BoolArray, has_base: BoolArray, limit: float
) -> list[str]:
    setups, solution, count = findings.setups, findings.solution, len(has_base)
    high, low = np.full(count, -np.inf), np.full(count, np.inf)
    np.maximum.at(high, setups.station[findings.is_used], solution.residual[findings.is_used])
    np.minimum.at(low, setups.station[findings.is_used], solution.residual[findings.is_used])

    def at(flagged: BoolArray) -> BoolArray:
        return np.bincount(setups.station, flagged, count) > 0

    reasons: Sequence[tuple[str, BoolArray]] = (
        ("all readings left out", ~is_measured),
        ("no tie to a base", is_measured & ~has_base),
        ("outlier", at(findings.is_outlier)),
        ("beside a tare", at(findings.is_beside_tare)),
        ("visits differ", high - low > limit),
        ("readings differ", at(setups.spread * solution.scale[setups.meter] > limit)),
    )
    return ["; ".join(why for why, flags in reasons if flags[station]) for station in range(count)]


def meter_errors(adjusted: Adjustment) -> FloatArray:
    """By meter, the standard deviation of a set-up that its residuals show, in mGal.

    NaN if it repeats too little to show any.
    """
    found, count = adjusted.findings, len(adjusted.meter_factors)
    meter, solution = found.setups.meter, found.solution
    squares = np.bincount(meter, found.is_used * solution.residual**2, count)
    freedom = np.bincount(meter, found.is_used * solution.redundancy, count)
    return np.sqrt(squares / np.where(freedom > 0.5, freedom, np.nan))
