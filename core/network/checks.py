"""What an adjusted network gives reason to check. `names` are those of the stations, by number."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..basics.names import quoted
from .adjustment import Adjustment
from .setups import Setups

_USUAL_SCALE = 0.02  # from 1; a calibrated meter is within 0.001
_GROSS_MISFIT = 10.0  # times the assumed errors


def setup_warnings(adjusted: Adjustment, names: Sequence[str], is_classical: bool) -> list[str]:
    """Of resets, tares, outliers and unknown drift."""
    found = adjusted.findings
    setups, solution = found.setups, found.solution
    no_drift = (
        "is not between two base station readings"
        if is_classical
        else "is in a loop that repeats no station"
    )
    findings = (
        (
            setups.is_reset,
            "The readings jump within a set-up at {}. The jump is treated as a range reset, and "
            "gets its own offset.",
        ),
        (
            found.follows_found_tare,
            "A tare was found before the set-up at {}. The readings after it get their own offset.",
        ),
        (
            found.is_beside_tare,
            "The readings do not show whether the tare came before or after {}. Measure there "
            "again.",
        ),
        (~found.is_used, "A set-up is left out as an outlier at {}."),
        (
            found.is_outlier & found.is_used,
            "Set-ups contradict the rest at {}. They are flagged as outliers, but are still used "
            "in the adjustment.",
        ),
        (solution.lacks_drift, f"A set-up at {{}} {no_drift}, so its drift is not known."),
    )
    return [
        text.format(quoted([names[at] for at in dict.fromkeys(setups.station[flags])]))
        for flags, text in findings
        if flags.any()
    ]


def has_no_repeats(setups: Setups) -> bool:
    return len(np.unique(setups.station)) == len(setups.station) > 2


def misfits_bases(adjusted: Adjustment) -> bool:
    """So badly that the readings or the bases may be in another unit."""
    solution = adjusted.findings.solution
    is_held = not np.isfinite(solution.scale_error).any()
    return is_held and len(adjusted.bases.station) > 1 and solution.test.factor > _GROSS_MISFIT


def odd_scales(adjusted: Adjustment, meters: Sequence[str]) -> Iterator[tuple[float, str]]:
    """Each fitted scale factor that no calibrated meter has, and a sentence that says so."""
    solution = adjusted.findings.solution
    for meter, scale, error in zip(meters, solution.scale, solution.scale_error):
        if np.isfinite(error) and abs(scale - 1) > _USUAL_SCALE:
            yield scale, f'The scale factor of "{meter}" is {scale:.5g}, far from 1.'
