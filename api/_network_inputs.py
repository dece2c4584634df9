"""The arguments of `adjust_network` as a survey and its base stations."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.basics.arrays import FloatArray
from ..core.basics.errors import InputError
from ..core.basics.names import UNNAMED_METER, filled_down, quoted
from ..core.network.readings import ReadingLimits, Survey, survey_of
from ..core.network.setups import (
    TALLEST_TRIPOD,
    Bases,
    lacks_instrument_height,
    loop_gaps,
    match_bases,
    numbered,
)
from ..core.reduction.plausibility import CHANCE_UNITS, absolute_unit
from . import _inputs as inputs
from ._messages import warn
from ._network_warnings import warn_of_mixed_meters


def usable_rows(given: dict[str, FloatArray]) -> dict[str, FloatArray]:
    shape = inputs.common_shape(given)
    table = {name: np.broadcast_to(values, shape).ravel() for name, values in given.items()}
    table["loop"] = np.array(filled_down(table["loop"].tolist()), str)
    table["exclude"] = np.nan_to_num(table["exclude"]) != 0
    table["row"] = np.arange(len(table["loop"]))
    usable = (table["station"] != "") & np.isfinite(table["time"] + table["reading"])
    if not usable.any():
        raise InputError("No row has all of `station`, `time` and `reading`. Check them.")
    if not usable.all():
        warn(
            f"{np.count_nonzero(~usable):,} of {len(usable):,} readings lack `station`, `time` or "
            f"`reading` (first: index {usable.argmin()}). They are left out."
        )
    return {name: values[usable] for name, values in table.items()}


def named_survey(
    table: dict[str, FloatArray],
    gradient: float,
    setup_gap: float,
    loop_gap_hours: float,
    limits: ReadingLimits,
) -> tuple[list[str], list[str], Survey]:
    """Also the names of the stations and of the meters."""
    names, station = numbered(table["station"].tolist())
    meters, meter = numbered([name or UNNAMED_METER for name in table["meter"].tolist()])
    tripod = np.where(table["exclude"], 0, table["instrument_height"])
    if (np.abs(tripod) > TALLEST_TRIPOD).any():
        raise InputError(f"`instrument_height` holds values over {TALLEST_TRIPOD:g}. Give metres.")
    if (lacking := lacks_instrument_height(tripod, [meters[m] for m in meter])).any():
        warn(
            f"{lacking.sum():,} readings lack the `instrument_height` that others of their meter "
            "have. It is taken as 0."
        )
    loops = table["loop"].tolist()
    numbers, gaps = (station, meter, numbered(loops)[1]), loop_gaps(loops, loop_gap_hours)
    survey = survey_of(numbers, table, gradient, setup_gap, gaps, limits)
    if len(meters) == 1 and not survey.is_excluded.all():
        warn_of_mixed_meters(survey.readings.take(~survey.is_excluded))
    return names, meters, survey


def known_bases(bases: Any, base_sd: Any, names: list[str]) -> Bases:
    if not hasattr(bases, "items"):
        raise InputError('`bases` must be a dict of gravity by station, as {"A": 980600.12}.')
    values = _by_station("bases", bases, names)
    if not values:
        raise InputError(
            f"No station of `bases` was measured; the survey has {quoted(names)}. Check the "
            "names, or leave out `bases`."
        )
    if hasattr(base_sd, "items"):
        errors = _by_station("base_sd", base_sd, names)
    else:
        errors = dict.fromkeys(values, inputs.number("base_sd", base_sd, 0))
    gravity = np.array(list(values.values()))
    if (unit := absolute_unit(gravity)) in CHANCE_UNITS:
        warn(f"`bases` looks like absolute gravity in {unit}, but is taken as mGal.")
    elif unit not in (None, "mGal"):
        raise InputError(f"`bases` looks like absolute gravity in {unit}. Convert it to mGal.")
    return Bases(np.array(list(values)), gravity, np.abs([errors.get(n, 0.0) for n in values]))


def _by_station(name: str, given: Any, names: list[str]) -> dict[int, float]:
    labels = [str(key) for key, _ in given.items()]
    values = np.array([inputs.number(f"{name}[{key!r}]", value) for key, value in given.items()])
    rows, unknown = match_bases(labels, values, names, f"`{name}`")
    if unknown and rows:
        warn(f"`{name}` has stations that were not measured: {quoted(unknown)}. They are not used.")
    return {number: float(values[row]) for number, row in rows.items()}
