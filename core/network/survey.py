"""From readings to an adjusted network: which readings are used, and what each one is off by."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.progress import SILENT, Progress
from .adjustment import Adjustment, NetworkSettings, adjust_network
from .readings import Survey, apply_limits
from .setups import Bases, Setups, form_setups
from .spikes import ROUNDING, SCATTERS, find_spikes
from .verdicts import REASONS, Verdict

_LEAST_SPIKE = 2.0  # times the error of a set-up
_MOST_IN_DISPUTE = 4  # readings; a longer set-up with a wide spread is noisy, not divided
_AGREES = 3.5  # errors between a reading and what the rest of the network expects
_WELL_CHECKED = 0.5  # redundancy


@dataclass(frozen=True)
class AdjustedSurvey:
    verdict: IntArray  # by reading; a spike keeps its verdict if it is used all the same
    setup: IntArray  # by reading: its number in `setups`, or −1 if it is left out
    setups: Setups  # their rows count all the survey's readings
    is_divided: BoolArray  # by set-up: its few readings differ, and nothing says which is wrong
    adjustment: Adjustment
    reading_scatter: FloatArray  # by meter

    @property
    def is_used(self) -> BoolArray:
        return self.setup >= 0

    @property
    def reasons(self) -> FloatArray:
        """By reading, as text: why it is in no set-up, or empty."""
        return np.where(self.is_used, "", np.array(REASONS)[self.verdict])


def adjust_survey(
    survey: Survey, bases: Bases | None, settings: NetworkSettings, progress: Progress = SILENT
) -> AdjustedSurvey:
    """The readings are tested within their set-ups first, since a spike would shift its set-up,
    and the adjustment might then blame another."""
    verdict = apply_limits(survey)
    is_used = verdict == Verdict.USED
    least = _LEAST_SPIKE * settings.setup_error
    spikes = find_spikes(
        survey.readings.take(is_used), survey.breaks(is_used), least, survey.meters
    )
    verdict[np.flatnonzero(is_used)[spikes.is_spike]] = Verdict.SPIKE

    def adjust(progress: Progress) -> AdjustedSurvey:
        chosen = verdict == Verdict.USED if settings.leave_out else is_used
        setups, setup = _setups_of(survey, chosen)
        is_divided = _divided(setups, spikes.scatter, settings.repeat_limit)
        # One of its readings is wrong, so its mean may be off by half their spread.
        setups = replace(setups, error=np.maximum(setups.error, is_divided * setups.spread / 2))
        adjusted = adjust_network(setups, bases, survey.stations, settings, progress, survey.meters)
        return AdjustedSurvey(verdict, setup, setups, is_divided, adjusted, spikes.scatter)

    result = adjust(progress.part(0, 0.6))
    if result.is_divided.any() and not settings.is_classical:
        wrong = _outvoted_by_network(survey, result, settings.setup_error)
        verdict[wrong] = Verdict.SPIKE
        if wrong and settings.leave_out:
            result = adjust(progress.part(0.6, 1))
    return result


def _setups_of(survey: Survey, chosen: BoolArray) -> tuple[Setups, IntArray]:
    readings, rows = survey.readings.take(chosen), np.flatnonzero(chosen)
    setups = form_setups(readings, survey.setup_gap, survey.loop_gap[chosen])
    setup = np.full(len(chosen), -1)
    setup[rows[readings.order]] = np.arange(len(setups.count)).repeat(setups.count)
    return replace(setups, row=rows[setups.row]), setup


def _divided(setups: Setups, scatter: FloatArray, least: float) -> BoolArray:
    """Short set-ups whose readings differ more than the meter's scatter or its own errors allow."""
    error = np.fmax(scatter[setups.meter], setups.error * np.sqrt(setups.count))
    widest = np.maximum(least, SCATTERS * np.sqrt(2) * error)
    return (setups.spread > widest * ROUNDING) & (setups.count <= _MOST_IN_DISPUTE)


def _outvoted_by_network(survey: Survey, result: AdjustedSurvey, setup_error: float) -> list[int]:
    """Where a set-up's own readings give no majority, other visits to its station may decide."""
    adjusted = result.adjustment
    wrong: list[int] = []
    solution, is_used = adjusted.findings.solution, adjusted.findings.is_used
    for at, number in enumerate(np.flatnonzero(adjusted.is_tied)):
        share = solution.redundancy[at] if is_used[at] else 1.0
        if not result.is_divided[number] or share < _WELL_CHECKED:
            continue
        rows, meter = np.flatnonzero(result.setup == number), result.setups.meter[number]
        apart = solution.scale[meter] * (survey.readings.value[rows] - result.setups.value[number])
        # Its residual and the error of its expected value, were the set-up left out.
        off = solution.residual[at] / share + apart
        expected_error = solution.error[at] * np.sqrt((1 - share) / share)
        error = np.hypot(expected_error, setup_error * adjusted.meter_factors[meter])
        disagrees = np.abs(off) > _AGREES * error * max(solution.test.error_scale, 1)
        wrong += [] if disagrees.all() else rows[disagrees].tolist()
    return wrong
