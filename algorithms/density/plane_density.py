"""gravimetry:planedensity"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.basics.constants import STANDARD_DENSITY
from ...core.basics.errors import InputError
from ...core.density import reference_plane
from ...core.harmonic.problem import check_spans_area
from ...core.numerics.outline import points_within
from ...core.reduction.anomalies import Reduction
from ...ui.density.plane_report import plane_report
from .. import declare
from ..adapters.stations import Stations
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Labels, Log
from ..steps import shared_parameters
from ..steps.density import density_parameters
from ..steps.reduction import anomaly_step, mass_parameters
from ..steps.reduction.anomaly_step import Observations
from ..steps.terrain import parameters as terrain_parameters
from ..steps.terrain import step as terrain_step
from ..steps.terrain.visible_rock import VisibleRock
from ..writer import Writer

_PLANE_POINTS, _SUMMIT_POINTS = 600, 20_000
_CLEARANCE = 10.0
_CAVEAT = (
    "This method assumes that the anomaly has no vertical gradient, and its standard error assumes "
    'that there is no body under the relief. Check the result with "Harmonic fit".'
)


class Job(NamedTuple):
    reduction: Reduction
    observed: Observations
    terrain: terrain_step.TerrainJob
    rock: VisibleRock
    degree: int
    level: float | None  # None: just above the highest ground


class Result(NamedTuple):
    found: reference_plane.PlaneDensity
    plane: FloatArray  # its points: east, north and height
    plane_mass: FloatArray  # the visible rock's attraction there, at 1 g/cm³


class PlaneDensity(GravimetryAlgorithm):
    ID = "planedensity"
    TITLE = "Density on a reference plane (Gassmann)"
    GROUP = "Density"
    TAGS = ("gassmann", "reference plane", "polynomial", "bouguer density")
    SUMMARY = (
        "Estimates the reduction (Bouguer) density from the anomaly continued upward to a "
        "horizontal plane."
    )
    HELP = (
        "A harmonic polynomial continues the Bouguer anomaly upward to a plane just above the "
        "highest ground. The attraction of the topography on that plane is computed from the DEM. "
        "The result is the density at which the two do not correlate.",
        "It suits a single hill or valley, whose shape a polynomial can follow. " + _CAVEAT,
    )
    NUMBER_OUTPUTS = (
        *density_parameters.DENSITY_OUTPUTS,
        density_parameters.UNIT_ERROR_OUTPUT,
        ("LEVEL", "Level of the plane (m)"),
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.stations("Gravity stations over an area, as points in any CRS."),
            shared_parameters.gravity_field(),
            shared_parameters.height_field(),
            shared_parameters.exclude_field(),
            terrain_parameters.dem_parameter(),
            *declare.advanced(terrain_parameters.more_dems_parameter()),
            terrain_parameters.radius_parameter(),
            anomaly_step.normal_gravity_parameter(),
            declare.count(
                "DEGREE",
                "Polynomial degree (1 to 4)",
                "The degree of the harmonic polynomial that continues the anomaly to the plane.",
                2,
            ),
            *declare.advanced(
                declare.level(
                    "LEVEL",
                    "Level of the plane (m above sea level)",
                    "The plane must lie above the ground. Empty: 10 m above the highest ground "
                    "within the stations' convex hull.",
                )
            ),
            *anomaly_step.rare_parameters(),
            *terrain_parameters.station_parameters(),
            *terrain_parameters.ground_parameters(),
            declare.report_output(
                "The density, with maps of the topography's attraction and of the anomaly on the "
                "plane."
            ),
        ]

    def read(self, given: Given) -> Job:
        given.check_report()
        reduction = anomaly_step.read_reduction(given, STANDARD_DENSITY)
        ground = terrain_step.read_ground(given, 1.0)
        stations = Stations(given, given.progress.part(0, 0.1))
        plan = stations.metric_map()
        observed = Observations.read(given, stations, reduction, whole_rows=True)
        terrain = terrain_step.read_rock_job(given, ground, stations, observed.height)
        rock = VisibleRock(ground, plan, mass_parameters.read_plate(given, stations))
        degree, level = given.integer("DEGREE"), given.optional_level("LEVEL")
        return Job(reduction, observed, terrain, rock, degree, level)

    def compute(self, job: Job, log: Log) -> Result:
        stations, observed, part = job.terrain.stations, job.observed, log.progress.part
        log.begin(terrain_step.STAGE)
        terrain = terrain_step.correct_for_terrain(job.terrain, part(0.1, 0.6))
        log.add(terrain.notes)
        unit_terrain = terrain.result.correction
        free_air = observed.reduced(unit_terrain, job.reduction)["free_air"] - observed.known_masses
        positions = np.column_stack([stations.metres_on(job.rock.plan), observed.height])
        stations.warn_of_gaps("left out")
        used = stations.usable
        check_spans_area(positions[used])

        plane = _plane(job, positions[used], log.label)
        visible = job.rock.attraction(plane, part(0.6, 0.9))
        log.add(visible.notes)
        has_ground = np.isfinite(visible.down)
        plane, plane_mass = plane[has_ground], visible.down[has_ground]
        at_stations = positions[used], free_air[used], (observed.unit_plate - unit_terrain)[used]
        found = reference_plane.plane_density(*at_stations, plane, plane_mass, job.degree)
        log.info(f"The density is {found.density} g/cm³, on a plane at {plane[0, 2]:,.1f} m.")
        log.warn(*found.warnings, _CAVEAT)
        return Result(found, plane, plane_mass)

    def write(self, job: Job, result: Result, out: Writer) -> dict[str, Any]:
        found, plane = result.found, result.plane
        stations, warnings = job.terrain.stations, out.log.warnings
        report = plane_report(stations.name, *result, warnings, stations.exclusion_note)
        report_path = out.save("REPORT", report)
        out.log.progress(1)
        return {
            "DENSITY": found.density.value,
            "DENSITY_ERROR": found.density.error,
            "UNIT_ERROR": found.unit_error,
            "LEVEL": float(plane[0, 2]),
            "REPORT": report_path,
        }


def _plane(job: Job, positions: FloatArray, label: Labels) -> FloatArray:
    ground = job.rock.surface(points_within(positions[:, :2], _SUMMIT_POINTS))
    summit = float(np.nanmax([*ground, positions[:, 2].max()]))
    level = job.level
    if level is not None and level < summit:
        raise InputError(
            f"{label('LEVEL')} is {level:,g}, but the ground reaches {summit:,.1f} m. Raise the "
            "plane above the ground, or leave its level empty."
        )
    points = points_within(positions[:, :2], _PLANE_POINTS)
    level = summit + _CLEARANCE if level is None else level
    return np.column_stack([points, np.full(len(points), level)])
