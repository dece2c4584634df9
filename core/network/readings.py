"""A survey's readings, and which of them the user's marks and limits leave out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.errors import InputError
from .setups import Breaks, Readings, find_breaks, reduced_readings
from .verdicts import Verdict


@dataclass(frozen=True)
class ReadingLimits:
    tilt: float = np.inf  # arc seconds, on either axis
    sd: float = np.inf  # mGal
    settling: float = 0.0  # s from the first reading of a visit


@dataclass(frozen=True)
class Survey:
    """Arrays are by reading, and NaN where the meter gives no value. Gaps are in seconds."""

    readings: Readings
    is_excluded: BoolArray
    tilt: FloatArray
    sd: FloatArray
    setup_gap: float
    loop_gap: FloatArray
    stations: int
    meters: int
    limits: ReadingLimits

    def breaks(self, chosen: BoolArray | None = None) -> Breaks:
        if chosen is None:
            return find_breaks(self.readings, self.setup_gap, self.loop_gap)
        return find_breaks(self.readings.take(chosen), self.setup_gap, self.loop_gap[chosen])


def survey_of(
    numbers: tuple[IntArray, IntArray, IntArray],
    columns: Mapping[str, FloatArray],
    gradient: float,
    setup_gap: float,
    loop_gap: FloatArray,
    limits: ReadingLimits,
) -> Survey:
    """`numbers` are each reading's station, meter and group. The columns are those of
    `reduced_readings`, and "tilt_x", "tilt_y" and the flags "exclude"."""
    (station, meter, group), is_excluded = numbers, columns["exclude"]
    # These are averaged over a station's readings.
    shared = {name: np.where(is_excluded, np.nan, columns[name]) for name in ("height", "pressure")}
    readings = reduced_readings(station, meter, group, {**columns, **shared}, gradient)
    tilt = np.fmax(np.abs(columns["tilt_x"]), np.abs(columns["tilt_y"]))
    counts = int(station.max()) + 1, int(meter.max()) + 1
    return Survey(readings, is_excluded, tilt, columns["sd"], setup_gap, loop_gap, *counts, limits)


def apply_limits(survey: Survey) -> IntArray:
    """A `Verdict` for each reading."""
    limits, (order, _, new_visit, _) = survey.limits, survey.breaks()
    time = survey.readings.time[order]
    waited = time - time[new_visit][np.cumsum(new_visit) - 1]
    is_early = np.empty(len(order), bool)
    # The last reading of a short visit is the best that there is.
    is_early[order] = (waited < limits.settling) & ~np.append(new_visit[1:], True)
    verdict = np.select(
        [survey.is_excluded, is_early, survey.tilt > limits.tilt, survey.sd > limits.sd],
        [Verdict.EXCLUDED, Verdict.SETTLING, Verdict.TILT, Verdict.SD],
        Verdict.USED,
    )
    if not (verdict == Verdict.USED).any():
        raise InputError(
            "Every reading is excluded or beyond a limit. Restore some readings, or widen the "
            "limits on tilt and standard deviation."
        )
    return verdict
