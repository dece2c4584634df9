"""What the log says of the readings and stations that an adjustment leaves out."""

from __future__ import annotations

import numpy as np

from ....core.basics.arrays import IntArray
from ....core.basics.names import quoted
from ....core.network.setups import Bases
from ....core.network.verdicts import Verdict, listed
from ....ui.readings.story import NetworkStory
from ...log import Labels, Notes

_MOST_SPIKES, _MOST_NAMED = 20, 2000  # with a line each in the log, and named there at all
_LIMITS = {Verdict.SETTLING: "SETTLING", Verdict.TILT: "MAX_TILT", Verdict.SD: "MAX_SD"}


def describe_rejections(story: NetworkStory, label: Labels) -> Notes:
    notes, result, residual = Notes(), story.result, story.fit.residual

    def named(rows: IntArray) -> str:
        more = '. The output "Checked readings" has the rest' if len(rows) > _MOST_NAMED else ""
        return listed(story.source(row) for row in rows[:_MOST_NAMED]) + more

    for verdict, parameter in _LIMITS.items():
        if len(rows := np.flatnonzero(result.verdict == verdict)):
            notes.info(
                f"{label(parameter)} rejects {len(rows):,} of {len(story.ids):,} readings: "
                f"{named(rows)}."
            )
    spikes = np.flatnonzero(result.verdict == Verdict.SPIKE)
    for row in spikes[:_MOST_SPIKES]:
        size = f" of {residual[row]:+.3f} mGal" if np.isfinite(residual[row]) else ""
        outcome = f"used, since {label('LEAVE_OUT')} is off" if result.is_used[row] else "rejected"
        notes.warn(
            f"The reading in {story.source(row)} is a spike{size} in its set-up at "
            f'"{story.station_of(row)}". It is {outcome}.'
        )
    if len(rest := spikes[_MOST_SPIKES:]):
        notes.warn(f"More readings are spikes: {named(rest)}.")
    return notes


def describe_losses(story: NetworkStory, known: Bases | None) -> Notes:
    """Of stations that have no reading left."""
    notes = Notes()
    is_lost = np.bincount(story.result.setups.station, minlength=len(story.names)) == 0
    is_base = np.isin(np.arange(len(is_lost)), [] if known is None else known.station)
    for flags, outcome in (
        (is_lost & ~is_base, "so no gravity is given"),
        (is_lost & is_base, "so the known gravity there is not used"),
    ):
        if names := [story.names[number] for number in np.flatnonzero(flags)]:
            notes.warn(f"All readings at {quoted(names)} are excluded or rejected, {outcome}.")
    return notes
