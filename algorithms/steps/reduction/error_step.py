"""The standard error of the Bouguer anomaly: its parameters, and its fields."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ....core.reduction.anomalies import Masses, Reduction
from ....core.reduction.anomaly_errors import Sources, anomaly_errors
from ... import declare
from ...adapters.stations import Stations
from ...given import Given
from ...log import Notes
from .anomaly_step import Observations

_FIELDS = "sd_read", "sd_height", "sd_pos", "sd_terr", "sd_rho"


class _Measured(NamedTuple):
    stem: str  # of the parameters' names
    quantity: str
    default_field: str | None


_BY_STATION = (
    _Measured("GRAVITY", "gravity (mGal)", "gravity_sd"),
    _Measured("HEIGHT", "height (m)", "height_sd"),
    _Measured("POSITION", "position (m)", None),
)


def parameters() -> list[declare.Parameter]:
    declared = []
    for stem, what, field in _BY_STATION:
        declared += [
            declare.field(
                f"{stem}_SD_FIELD",
                f"Field with the standard deviation of {what}",
                "The standard deviation at each station. It is propagated into the field anom_sd.",
                field,
                True,
            ),
            declare.number(
                f"{stem}_ERROR",
                f"Default standard deviation of {what}",
                "This is used for stations that have no standard deviation in a field. If both "
                "are empty, this source of error is left out.",
            ),
        ]
    density = declare.number(
        "DENSITY_ERROR",
        "Standard deviation of the reduction density (g/cm³)",
        "It is propagated into the field anom_sd. If empty, the density is taken as exact.",
    )
    return declare.advanced(*declared, density)


def terrain_error_field() -> list[declare.Parameter]:
    return declare.advanced(
        declare.field(
            "TERRAIN_SD_FIELD",
            "Field with the standard deviation of the terrain correction (mGal)",
            "It is rescaled to the reduction density, as the terrain correction is, and "
            "propagated into the field anom_sd.",
            "terr_sd",
            True,
        )
    )


class AnomalyErrors(NamedTuple):
    fields: dict[str, FloatArray]  # none if no error is known
    notes: Notes


def read_errors(given: Given, stations: Stations) -> Sources:
    """By station; NaN where one is not known, as that of the terrain correction is not yet."""
    by_station = []
    for stem in (measured.stem for measured in _BY_STATION):
        own, usual = stations.optional(f"{stem}_SD_FIELD"), given.optional_number(f"{stem}_ERROR")
        own = stations.unless_excluded(own)
        by_station.append(own if usual is None else np.nan_to_num(own, nan=usual))
    density = np.full(len(stations), given.positive("DENSITY_ERROR") or np.nan)
    errors = Sources._make([*by_station, np.full(len(stations), np.nan), density])
    _check_signs(errors)
    return errors


def _check_signs(errors: Sources) -> None:
    if (np.array(errors) < 0).any():
        raise InputError(
            "A standard deviation is negative. Give values of 0 or more, both in the fields and "
            "as defaults."
        )


def propagate_errors(
    stated: Sources,
    stations: Stations,
    observations: Observations,
    unit_terrain: FloatArray,
    reduction: Reduction,
) -> AnomalyErrors:
    """A source that is known only at other stations leaves a gap."""
    notes, is_known = Notes(), [np.isfinite(values).any() for values in stated]
    if not any(is_known):
        return AnomalyErrors({}, notes)
    _check_signs(stated)
    errors = Sources._make(
        values if known else np.zeros(len(stations)) for values, known in zip(stated, is_known)
    )
    masses = Masses(observations.unit_plate, unit_terrain, observations.known_masses)
    budget = anomaly_errors(errors, observations.latitude, masses, reduction)
    stations.note(
        np.isnan(budget.total), 'with a standard deviation missing, for which "anom_sd" is empty'
    )
    if (counted := stations.usable & np.isfinite(budget.total)).any():
        sizes = np.sqrt(np.mean(np.square([budget.total, *budget])[:, counted], axis=1))
        shares = (
            f"{name} {size:.3f}" if known else f"{name} not given"
            for name, size, known in zip(Sources._fields, sizes[1:], is_known)
        )
        notes.info(
            f"The standard deviation of the anomaly is {sizes[0]:.3f} mGal (RMS over the "
            f"stations). By source: {', '.join(shares)}."
        )
    return AnomalyErrors({"anom_sd": budget.total, **dict(zip(_FIELDS, budget))}, notes)
