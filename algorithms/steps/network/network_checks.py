"""What the log says of an adjusted network: its findings, and signs of misunderstood input."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ....core.basics.errors import InputError
from ....core.basics.names import counted, quoted
from ....core.network.adjustment import meter_errors
from ....core.network.checks import has_no_repeats, misfits_bases, odd_scales, setup_warnings
from ....core.network.survey import AdjustedSurvey
from ....core.numerics.ellipsoid import rough_metres
from ....ui.readings.story import NetworkStory
from ...adapters.crs import geographic_crs, transform_points
from ...log import Labels, Notes
from .bases import untied_warnings
from .network_input import NetworkInput

_ONE_MARK = 15.0  # m between two GPS positions of it


def describe_findings(story: NetworkStory, is_classical: bool) -> Notes:
    adjusted = story.result.adjustment
    found, notes = adjusted.findings, Notes()
    setups, solution = found.setups, found.solution
    notes.info(
        f"{counted(len(setups.time), 'set-up')} at "
        f"{counted(len(np.unique(setups.station)), 'station')}, in "
        f"{counted(len(np.unique(setups.loop)), 'loop')}."
    )
    (notes.warn if solution.test.is_too_large else notes.info)(str(solution.test))
    if np.ptp(adjusted.meter_factors):
        errors = zip(story.meters, meter_errors(adjusted))
        each = ", ".join(f'"{name}" {error:.4f}' for name, error in errors if np.isfinite(error))
        notes.info(f"The meters are weighted by the scatter of their set-ups, in mGal: {each}.")
    notes.warn(*untied_warnings(adjusted.untied, story.names, "a base station"))
    notes.warn(
        *setup_warnings(story.result, story.names, lambda row: str(story.source(row)), is_classical)
    )
    if again := [name for name, why in zip(story.names, adjusted.remeasure) if why]:
        notes.info(f"Stations to measure again: {quoted(again)}.")
    return notes


def check_network(
    network: NetworkInput, result: AdjustedSurvey, is_base_unit_stated: bool, label: Labels
) -> Notes:
    notes, adjusted = Notes(), result.adjustment
    if has_no_repeats(result.setups):
        notes.warn(
            "No station is visited twice, so the readings cannot be checked or corrected for "
            "drift. If stations were repeated, their names differ between the "
            f"visits.{_namesakes(network)} Check {label('STATION_FIELD')}, and the column that was "
            "imported as the station name."
        )
    if misfits_bases(adjusted):
        notes.warn(
            "The readings do not fit the base stations. If they are in dial divisions, import them "
            f"with a dial table or a scale factor, or turn on {label('FIT_SCALE')}. Also check "
            f"{label('BASE_UNIT')}."
        )
    for scale, finding in odd_scales(adjusted, network.meters):
        if abs(scale / 1000 - 1) < 0.1 and not is_base_unit_stated:
            raise InputError(
                f"{finding} The base station values seem to be in µGal. Set {label('BASE_UNIT')}."
            )
        notes.warn(
            f"{finding} That is right only for readings in dial divisions. Otherwise check the "
            f"names and values of the base stations, and {label('BASE_UNIT')}."
        )
    return notes


def _namesakes(network: NetworkInput) -> str:
    known = np.flatnonzero(np.isfinite(network.places[:2]).all(axis=0))
    if len(known) < 2 or not network.table.crs.isValid():
        return ""
    x, y = network.places[:2, known]
    angles = transform_points(x, y, network.table.crs, geographic_crs(), network.table.transforms)
    metres = np.nan_to_num(rough_metres(*angles))
    distance, nearest = cKDTree(metres).query(metres, 2)
    first = int(distance[:, 1].argmin())
    pair = [network.names[known[index]] for index in sorted(nearest[first])]
    return f" {quoted(pair)} are at the same position." if distance[first, 1] < _ONE_MARK else ""
