"""The drift correction and the adjustment of a network."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.basics.arrays import FloatArray
from ..core.network.adjustment import NetworkSettings
from ..core.network.reading_fit import fit_readings
from ..core.network.readings import ReadingLimits, Survey
from ..core.network.survey import AdjustedSurvey, adjust_survey
from ..core.reduction.normal_gravity import CLASSICAL_GRADIENT
from . import _inputs as inputs
from ._messages import library_wording
from ._network_inputs import known_bases, named_survey, usable_rows
from ._network_warnings import warn_of_findings, warn_of_readings
from ._times import seconds

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_IS_CLASSICAL = {"least_squares": False, "classical": True}


@dataclass(frozen=True, eq=False)
class NetworkAdjustment:
    """The result of `adjust_network`.

    Attributes
    ----------
    station : ndarray of str
        The names, in the order in which they first appear.
    gravity, gravity_sd : ndarray
        By station, in mGal. NaN for a station with no tie to a base.
    remeasure : ndarray of str
        By station: why it should be measured again, or "".
    chi_square : float
    degrees_of_freedom : int
    scale, scale_sd : dict of str to float
        Each meter's scale factor. Its standard deviation is NaN unless it was fitted.
    setups : dict of ndarray
        A table of the set-ups that are tied to a base: "station", "meter", "loop" (from 1), "row"
        (the index of its first reading), "reading", "drift" and "residual" in mGal, and the flags
        "tare", "outlier" and "used".
    readings : dict of ndarray
        A table of the readings: "row" (the index), "residual" in mGal, and "left_out", which is
        "", "excluded", "settling time", "tilt", "standard deviation" or "spike".
    """

    station: FloatArray
    gravity: FloatArray
    gravity_sd: FloatArray
    remeasure: FloatArray
    chi_square: float
    degrees_of_freedom: int
    scale: dict[str, float]
    scale_sd: dict[str, float]
    setups: dict[str, FloatArray] = field(repr=False)
    readings: dict[str, FloatArray] = field(repr=False)


def adjust_network(
    station: ArrayLike,
    time: Any,
    reading: ArrayLike,
    *,
    bases: Mapping[Any, float] | None = None,
    base_sd: Mapping[Any, float] | float = 0.0,
    meter: ArrayLike | None = None,
    loop: ArrayLike | None = None,
    tare: ArrayLike | None = None,
    sd: ArrayLike | None = None,
    duration: ArrayLike | None = None,
    instrument_height: ArrayLike | None = None,
    pressure: ArrayLike | None = None,
    height: ArrayLike | None = None,
    method: str = "least_squares",
    drift_degree: int = 1,
    fit_scale: bool = False,
    loop_gap_hours: float = 4.0,
    setup_gap_minutes: float = 20.0,
    setup_error: float = 0.01,
    repeat_limit: float = 0.05,
    leave_out_outliers: bool = True,
    find_tares: bool = True,
    gradient: float = CLASSICAL_GRADIENT,
    exclude: ArrayLike | None = None,
    tilt_x: ArrayLike | None = None,
    tilt_y: ArrayLike | None = None,
    max_tilt: float | None = None,
    max_sd: float | None = None,
    settling_seconds: float = 0.0,
    weigh_meters: bool = True,
) -> NetworkAdjustment:
    """Station gravity from readings, corrected for drift and tied to the bases.

    Consecutive readings at a station form one set-up. Weighted least squares then solves
    scale × reading = gravity + offset + drift, with an offset and a drift for each loop of each
    meter. Spikes within a set-up, bad set-ups and tares are searched for, and reported in warnings
    and in the result.

    Parameters
    ----------
    station, time, reading : array_like, shape (readings,)
        Names or numbers; times as in `tide_correction`, or elapsed times as timedelta; and
        tide-corrected readings in mGal. Rows that lack one are left out, with a warning.
    bases : dict, optional
        Known gravity in mGal, by station. Without it the first station is 0.
    base_sd : dict or float
        Its standard deviation in mGal. 0 fixes the value.
    meter, loop, tare : array_like, optional
        By reading: the meter's name, the loop's name, and true for the first one after a tare.
        Without `meter`, all readings are taken as those of one meter.
    sd, duration : array_like, optional
        By reading: the standard deviation of its samples in mGal, and its length in seconds.
    instrument_height, gradient : array_like and float, optional
        The sensor's height above the mark in metres, and the vertical gradient in mGal/m.
    pressure, height : array_like, optional
        By reading: air pressure in hPa, and metres above sea level for the normal pressure.
    method : {"least_squares", "classical"}
        "classical" takes the drift as linear from one base reading to the next.
    drift_degree : int
        0 to 3, in each loop.
    fit_scale : bool
        Fit each meter's scale factor. It needs two bases, or else holds the first meter.
    loop_gap_hours, setup_gap_minutes : float
        A longer pause ends a loop that has no name (0: never), or a set-up.
    setup_error, repeat_limit : float
        In mGal: the error of a set-up, and how far repeats may differ before `remeasure` says so.
    leave_out_outliers, find_tares : bool
    exclude, tilt_x, tilt_y : array_like, optional
        By reading: true to leave it out, and the meter's tilts in arc seconds.
    max_tilt, max_sd, settling_seconds : float, optional
        Readings with more tilt or `sd`, or sooner after the first one of a set-up, are rejected.
    weigh_meters : bool
        Weight each meter by the scatter of its own residuals.

    Returns
    -------
    NetworkAdjustment

    References
    ----------
    For this kind of observation equation: Hwang, C. and others (2002). Adjustment of relative
    gravity measurements using weighted and datum-free constraints. Computers & Geosciences 28,
    1005–1015.

    Examples
    --------
    A loop with a drift of 0.02 mGal an hour:

    >>> time = np.datetime64("2024-05-06T08:00") + np.arange(4) * np.timedelta64(1, "h")
    >>> reading = [4000.00, 4001.52, 3997.04, 4000.06]
    >>> network = api.adjust_network(["A", "B", "C", "A"], time, reading, bases={"A": 980_600})
    >>> dict(zip(network.station.tolist(), network.gravity.round(3).tolist()))
    {'A': 980600.0, 'B': 980601.5, 'C': 980597.0}
    """
    settings = NetworkSettings(
        is_classical=inputs.choice("method", method, _IS_CLASSICAL),
        drift_degree=inputs.whole_number("drift_degree", drift_degree, 0, 3),
        fit_scale=inputs.flag("fit_scale", fit_scale),
        setup_error=inputs.number("setup_error", setup_error, 1e-4, 10),
        leave_out=inputs.flag("leave_out_outliers", leave_out_outliers),
        find_tares=inputs.flag("find_tares", find_tares),
        repeat_limit=inputs.number("repeat_limit", repeat_limit, 0),
        weigh_meters=inputs.flag("weigh_meters", weigh_meters),
    )
    limits = ReadingLimits(
        np.inf if max_tilt is None else inputs.number("max_tilt", max_tilt, 0),
        np.inf if max_sd is None else inputs.number("max_sd", max_sd, 0),
        inputs.number("settling_seconds", settling_seconds, 0),
    )
    setup_gap = 60 * inputs.number("setup_gap_minutes", setup_gap_minutes, 0)
    loop_gap = inputs.number("loop_gap_hours", loop_gap_hours, 0)
    texts = {"station": station, "meter": meter, "loop": loop}
    optional = {"tare": tare, "sd": sd, "duration": duration, "pressure": pressure}
    optional |= {"instrument_height": instrument_height, "height": height}
    optional |= {"exclude": exclude, "tilt_x": tilt_x, "tilt_y": tilt_y}
    table = usable_rows(
        {name: inputs.labels(values) for name, values in texts.items()}
        | {"time": seconds("time", time, may_be_elapsed=True)}
        | {"reading": inputs.numbers("reading", reading)}
        | {name: inputs.numbers(name, np.nan if v is None else v) for name, v in optional.items()}
    )
    gradient = inputs.number("gradient", gradient)
    names, meters, survey = named_survey(table, gradient, setup_gap, loop_gap, limits)
    known = None if bases is None else known_bases(bases, base_sd, names)
    with library_wording():
        result = adjust_survey(survey, known, settings)
    warn_of_readings(survey, result, table["row"], names)
    warn_of_findings(result, table["row"], names, meters, settings.is_classical)
    return _result(survey, result, names, meters, table["row"])


def _result(
    survey: Survey, result: AdjustedSurvey, names: list[str], meters: list[str], rows: FloatArray
) -> NetworkAdjustment:
    adjusted = result.adjustment
    found = adjusted.findings
    setups, solution = found.setups, found.solution
    return NetworkAdjustment(
        station=np.array(names),
        gravity=solution.gravity,
        gravity_sd=adjusted.gravity_error,
        remeasure=np.array(adjusted.remeasure),
        chi_square=solution.test.value,
        degrees_of_freedom=solution.test.freedom,
        scale=dict(zip(meters, solution.scale.tolist())),
        scale_sd=dict(zip(meters, (solution.scale_error * solution.test.error_scale).tolist())),
        setups={
            "station": np.array(names)[setups.station],
            "meter": np.array(meters)[setups.meter],
            "loop": setups.loop + 1,
            "row": rows[setups.row],
            "reading": setups.value,
            "drift": solution.drift,
            "residual": solution.residual,
            "tare": setups.follows_tare,
            "outlier": found.is_outlier,
            "used": found.is_used,
        },
        readings={
            "row": rows,
            "residual": fit_readings(survey, result).residual,
            "left_out": result.reasons,
        },
    )
