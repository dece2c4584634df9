"""What an adjusted network gives reason to check."""

from __future__ import annotations

import numpy as np

from ..core.basics.arrays import IntArray
from ..core.basics.names import quoted
from ..core.network.checks import has_no_repeats, misfits_bases, odd_scales, setup_warnings
from ..core.network.readings import Survey
from ..core.network.setups import Readings
from ..core.network.survey import AdjustedSurvey
from ..core.network.verdicts import Verdict
from ._messages import warn

_QUICKEST_MOVE = 30.0  # s between readings at two stations
_METER_OFFSET, _SAME_LEVEL = 5.0, 0.5  # mGal
_FEWEST_SIGNS = 4  # fewer may be slips in a field book


def warn_of_mixed_meters(readings: Readings) -> None:
    """For readings that are all taken as one meter's."""
    if (moves := _instant_moves(readings)) >= _FEWEST_SIGNS:
        finding = f"The station changes {moves:,} times within {_QUICKEST_MOVE:g} s"
    elif (returns := _jumps_and_returns(readings)) >= _FEWEST_SIGNS:
        finding = (
            f"The readings at a station jump by more than {_METER_OFFSET:g} mGal and back "
            f"{returns:,} times"
        )
    else:
        return
    warn(
        f"{finding}, so the readings look like those of several meters. They are adjusted as one "
        "meter's. Give each reading's meter as `meter`, such as meter=readings[\"meter\"]."
    )


def _instant_moves(readings: Readings) -> int:
    """Counted within each named loop, since elapsed times may start again in each."""
    order = np.lexsort((readings.time, readings.group))
    is_move = (np.diff(readings.station[order]) != 0) & (np.diff(readings.group[order]) == 0)
    return int(np.count_nonzero(is_move & (np.diff(readings.time[order]) < _QUICKEST_MOVE)))


def _jumps_and_returns(readings: Readings) -> int:
    """How often a jump at a station is undone by the next jump there. That of a tare is not."""
    order = np.lexsort((readings.time, readings.group, readings.station))
    station, step = readings.station[order], np.diff(readings.value[order])
    is_jump = (np.diff(station) == 0) & (np.abs(step) > _METER_OFFSET)
    at, jump = station[1:][is_jump], step[is_jump]
    return int(np.count_nonzero((np.diff(at) == 0) & (np.abs(jump[1:] + jump[:-1]) < _SAME_LEVEL)))


def warn_of_readings(
    survey: Survey, result: AdjustedSurvey, rows: IntArray, names: list[str]
) -> None:
    """`rows` are the readings' indices in the caller's arrays."""
    limits = survey.limits
    for limit, values, text in (
        (limits.tilt, survey.tilt, "`max_tilt` has no effect without `tilt_x` or `tilt_y`."),
        (limits.sd, survey.sd, "`max_sd` has no effect without `sd`."),
    ):
        if np.isfinite(limit) and np.isnan(values).all():
            warn(text)
    if len(spikes := np.flatnonzero(result.verdict == Verdict.SPIKE)):
        outcome = "used" if result.is_used[spikes[0]] else "left out"
        warn(
            f"Spikes within their set-ups: {len(spikes):,} (first: index {rows[spikes[0]]}). They "
            f"are {outcome}; see `readings` in the result."
        )
    if lost := sorted(set(range(len(names))) - set(result.setups.station.tolist())):
        warn(f"No reading is left at {quoted([names[n] for n in lost])}, so the result is NaN.")


def warn_of_findings(
    result: AdjustedSurvey, rows: IntArray, names: list[str], meters: list[str], is_classical: bool
) -> None:
    adjusted = result.adjustment
    if (test := adjusted.findings.solution.test).is_too_large:
        warn(str(test))
    if adjusted.untied:
        untied = quoted([names[station] for station in np.concatenate(adjusted.untied)])
        warn(f"There is no tie to a base for {untied}, so the result is NaN. Check the names.")
    if has_no_repeats(result.setups):
        warn(
            "No station is visited twice, so nothing checks the readings or gives the drift. If "
            "some were, their names in `station` differ."
        )
    warn(*setup_warnings(result, names, lambda row: f"index {rows[row]}", is_classical))
    if misfits_bases(adjusted):
        warn("`reading` does not fit `bases`. Check that both are in mGal, or give fit_scale=True.")
    for _, finding in odd_scales(adjusted, meters):
        warn(
            f"{finding} That is right only for readings in dial divisions. Otherwise check `bases`."
        )
