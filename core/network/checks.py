"""What an adjusted network gives reason to check. `names` are those of the stations, by number."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ..basics.arrays import BoolArray, FloatArray
from ..basics.names import quoted
from .adjustment import Adjustment
from .setups import Setups
from .survey import AdjustedSurvey

_USUAL_SCALE = 0.02  # from 1; a calibrated meter is within 0.001
_MOST_NAMED = 20
_GROSS_MISFIT = 10.0  # times the assumed errors


def setup_warnings(
    result: AdjustedSurvey, names: Sequence[str], source: Callable[[int], str], is_classical: bool
) -> list[str]:
    """Of resets, tares, outliers and unknown drift. `source` says where a reading is found."""
    found = result.adjustment.findings
    setups, solution = found.setups, found.solution

    def which(flags: BoolArray, sizes: FloatArray | None = None) -> str:
        chosen = np.flatnonzero(flags)
        parts = [
            f'"{names[setups.station[at]]}" ({source(setups.row[at])}'
            + (")" if sizes is None else f"; {sizes[at]:+.3f} mGal)")
            for at in chosen[:_MOST_NAMED]
        ]
        more = f" and {len(chosen) - _MOST_NAMED:,} more" if len(chosen) > _MOST_NAMED else ""
        return ", ".join(parts) + more

    steps = np.diff(solution.drift, prepend=0)
    unknown = [names[at] for at in dict.fromkeys(setups.station[solution.lacks_drift])]
    no_drift = (
        "is not between two base station readings"
        if is_classical
        else "is in a loop that repeats no station"
    )
    findings = (
        (
            which(result.is_divided[result.adjustment.is_tied], setups.spread),
            "The readings of a set-up differ at {}, and nothing shows which is wrong. Their mean "
            "is used, with a large error. Exclude the wrong one.",
        ),
        (
            which(setups.is_reset, steps),
            "The readings jump within a set-up at {}. The jump is treated as a range reset, and "
            "gets its own offset.",
        ),
        (
            which(found.follows_found_tare, steps),
            "A tare was found before the set-up at {}. The readings after it get their own offset.",
        ),
        (
            which(found.is_beside_tare),
            "The readings do not show whether the tare came before or after {}. Measure there "
            "again.",
        ),
        (which(~found.is_used, solution.residual), "A set-up is left out as an outlier at {}."),
        (
            which(found.is_outlier & found.is_used),
            "Set-ups contradict the rest at {}. They are flagged as outliers, but are still used "
            "in the adjustment.",
        ),
        (quoted(unknown), f"A set-up at {{}} {no_drift}, so its drift is not known."),
    )
    return [text.format(places) for places, text in findings if places]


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
