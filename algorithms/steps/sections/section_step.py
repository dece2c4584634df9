"""A profile and its bodies as an algorithm's inputs: their parameters, and reading them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ....core.sections.bodies import Body, Profile, placement_warnings
from ....core.sections.regional import Misfit, Regional
from ....ui.sections import shapes
from ... import declare
from ...adapters.stations import Stations
from ...adapters.table import Table
from ...declare import Parameter
from ...given import Given
from .. import shared_parameters
from .body_step import read_bodies

MISFIT_OUTPUTS = (
    ("RMS", "RMS misfit (mGal)"),
    ("OFFSET", "Regional offset at distance 0 (mGal)"),
    ("TREND", "Regional trend (mGal/km)"),
)


def profile_parameters() -> list[Parameter]:
    fields = (
        (
            "DISTANCE_FIELD",
            "Distance (m)",
            "The distance of each station along the profile.",
            "distance",
        ),
        (
            "HEIGHT_FIELD",
            "Height (m)",
            "The height of each station, above the same datum as the elevations of the bodies.",
            "height",
        ),
    )
    return [
        declare.source(
            "PROFILE",
            "Profile",
            'Any table with one row for each station, such as the output of "Extract a profile".',
            declare.ANY_TABLE,
        ),
        *(declare.field(*field, of="PROFILE") for field in fields),
        shared_parameters.exclude_field("PROFILE"),
    ]


def anomaly_field() -> Parameter:
    return declare.field(
        "ANOMALY_FIELD",
        "Anomaly (mGal)",
        "The observed Bouguer or residual anomaly.",
        "anomaly",
        of="PROFILE",
    )


def misfit_parameters() -> list[Parameter]:
    return [
        declare.choice(
            "REGIONAL",
            "Regional field",
            "The regional field is fitted to the data and added to the model. offset: a constant "
            "(DC shift), because the zero level of an anomaly is arbitrary. trend: a constant and "
            "a linear trend. none: no regional field.",
            Regional,
        ),
        *declare.advanced(
            declare.field(
                "SD_FIELD",
                "Standard error of each station (mGal)",
                "Each station is weighted by 1 / (standard error)². Empty: all stations have the "
                "same weight.",
                "anom_sd",
                optional=True,
                of="PROFILE",
            ),
            declare.number(
                "DATA_ERROR",
                "Standard error for all stations (mGal)",
                "The misfit is compared with this value. It takes precedence over the field of "
                "standard errors. Empty: that field is used.",
            ),
        ),
    ]


def ground_parameter(if_absent: str) -> Parameter:
    return declare.source(
        "GROUND",
        "Ground line",
        'The topography, with x as distance and y as elevation, as "Extract a profile" writes it. '
        f"Empty: {if_absent}.",
        declare.LINES,
        optional=True,
    )


def read_ground(given: Given) -> FloatArray | None:
    if not given.has("GROUND"):
        return None
    lines = Table(given, given.progress.part(0, 0), "GROUND", "lines")
    ground = shapes.ground_line([line.geometry() for line in lines.features])
    if ground is None:
        raise InputError(
            f"{given.label('GROUND')} holds no line. Choose another layer, or leave it empty."
        )
    return ground


def misfit_results(misfit: Misfit) -> dict[str, float]:
    return {"RMS": misfit.rms, "OFFSET": misfit.offset, "TREND": misfit.trend}


@dataclass(frozen=True)
class Section:
    stations: Stations
    profile: Profile  # of the usable stations
    body_rows: Table
    bodies: list[Body]

    @classmethod
    def read(
        cls, given: Given, *, observed: bool, bounds: bool = False, background: float | None = None
    ) -> Section:
        """`observed` also reads the anomaly and its errors, from `misfit_parameters`."""
        stations = Stations(given, given.progress.part(0, 0.05), "PROFILE")
        places = np.column_stack([stations.required("DISTANCE_FIELD"), stations.heights()])
        anomaly, errors = np.full(len(stations), np.nan), None
        if observed:
            anomaly, same = stations.required("ANOMALY_FIELD"), given.positive("DATA_ERROR")
            errors = np.full(len(stations), same) if same else stations.standard_errors("SD_FIELD")
        stations.warn_of_gaps("left out" if observed else "")
        used = stations.usable
        errors = None if errors is None else errors[used]
        excluded = np.column_stack([places, anomaly])[stations.excluded]
        profile = Profile(places[used], anomaly[used], errors, excluded)
        rows, bodies = read_bodies(given, background=background, bounds=bounds)
        given.log.warn(*placement_warnings(profile, bodies))
        return cls(stations, profile, rows, bodies)
