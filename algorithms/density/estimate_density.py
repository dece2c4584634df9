"""gravimetry:estimatedensity"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.basics.constants import STANDARD_DENSITY
from ...core.basics.errors import InputError
from ...core.density.groups import GroupDensity, group_densities
from ...core.density.relief_methods import ReliefSurvey
from ...ui.density.relief_report import Excluded, headline, relief_report
from .. import declare
from ..adapters.features import write_table
from ..adapters.polygons import containing_polygons
from ..adapters.stations import Stations
from ..adapters.table import Table
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.density import density_parameters
from ..steps.reduction import anomaly_step
from ..steps.reduction.anomaly_step import Observations
from ..writer import Writer

# Each method's result name, and the field of its error.
_METHODS = {"nettleton": "nett_sd", "jung": "jung_sd", "parasnis": "para_sd"}


class Job(NamedTuple):
    name: str  # of the stations' layer
    survey: ReliefSurvey  # of the usable stations
    groups: list[str]  # of each
    excluded: Excluded
    removes_trend: bool


class EstimateDensity(GravimetryAlgorithm):
    ID = "estimatedensity"
    TITLE = "Estimate density (Nettleton, Jung, Parasnis)"
    NAMES_DENSITY = False
    RESULT = "Density estimate"
    GROUP = "Density"
    TAGS = (
        "nettleton",
        "jung",
        "parasnis",
        "bouguer density",
        "regression",
        "shaft",
        "reduction density",
    )
    SUMMARY = (
        "Estimates the reduction (Bouguer) density: the density at which the Bouguer anomaly does "
        "not correlate with the topography."
    )
    HELP = (
        "It works on a profile or an area, in shafts and tunnels, and separately for each "
        "geological unit. The best profile crosses a hill or a valley of one rock type, with 50 m "
        "of relief or more.",
        "The report begins with the best estimate, BEST_DENSITY. It is Parasnis's density for all "
        "stations, with a linear regional trend removed if that trend biases it. In a model, pass "
        'it to "Bouguer anomaly". DENSITY is also '
        "Parasnis's density, but with the trend removed only if you ask for that.",
        "A regional trend or a buried body that correlates with the topography biases all three "
        "methods, and their standard errors do not show this. If the stations cover an area, check "
        'the result with "Harmonic fit".',
    )
    NUMBER_OUTPUTS = (
        *density_parameters.DENSITY_OUTPUTS,
        *(
            (name.upper() + suffix, f"{name.title()}'s {what} (g/cm³)")
            for name in _METHODS
            for suffix, what in (("", "density"), ("_ERROR", "standard error"))
        ),
        density_parameters.PATCH_OUTPUT,
        ("BEST_DENSITY", "Best estimate of the density (g/cm³)"),
        (
            "BEST_ERROR",
            "Standard error of the best estimate: the larger of formal and jackknife (g/cm³)",
        ),
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.stations(
                'The gravity stations, usually the output of "Terrain correction". A table without '
                "geometry is accepted if normal gravity is set to none.",
                declare.ANY_TABLE,
            ),
            shared_parameters.gravity_field(),
            shared_parameters.height_field(),
            shared_parameters.exclude_field(),
            *density_parameters.terrain_parameters(),
            anomaly_step.normal_gravity_parameter(),
            declare.flag(
                "REMOVE_TREND",
                "Remove a linear regional trend",
                "Fits a straight line along a profile, or a plane over an area, together with the "
                "density.",
                False,
            ),
            declare.field(
                "GROUP_FIELD",
                "Group by field",
                "A separate density is also estimated for each value of this field. Empty: no "
                "groups.",
                optional=True,
            ),
            *declare.advanced(
                declare.source(
                    "UNITS",
                    "Group by geological units (polygons)",
                    "A separate density is also estimated for the stations in each polygon. Use "
                    'this or "Group by field", not both.',
                    declare.POLYGONS,
                    optional=True,
                ),
                declare.field(
                    "UNIT_FIELD",
                    "Unit name field",
                    "Polygons with the same name form one group. Empty: each polygon is its own "
                    "group.",
                    "unit",
                    optional=True,
                    of="UNITS",
                ),
                declare.field(
                    "DISTANCE_FIELD",
                    "Distance along the profile (m)",
                    "Use it for a winding profile, or for a table without geometry. The trend and "
                    "Nettleton's curves then follow this distance. Empty: the stations' positions "
                    "are used.",
                    optional=True,
                ),
            ),
            *anomaly_step.rare_parameters(),
            declare.vector_output(
                "OUTPUT",
                "Densities",
                "A table with one row for the whole survey and one for each group.",
                declare.ANY_TABLE,
            ),
            declare.report_output(
                "The density estimates, Nettleton's curves, Parasnis's regression line and the "
                "warnings."
            ),
        ]

    def read(self, given: Given) -> Job:
        given.check_report()
        stations = Stations(given, given.progress.part(0, 0.3))
        survey, groups, excluded = _read_survey(given, stations)
        stations.warn_of_gaps("left out")
        return Job(stations.name, survey, groups, excluded, given.flag("REMOVE_TREND"))

    def compute(self, job: Job, log: Log) -> list[GroupDensity]:
        progress = log.progress.part(0.4, 0.6)
        return group_densities(job.survey, job.groups, job.removes_trend, progress)

    def write(self, job: Job, groups: list[GroupDensity], out: Writer) -> dict[str, Any]:
        # Before the groups' notes join the warnings: the report gives them with each group.
        report = relief_report(job.name, groups, job.removes_trend, out.log.warnings, job.excluded)
        for group in groups:
            name = f"{group.name}: " if len(groups) > 1 else ""
            if group.density:
                out.log.info(f"{name}The density is {headline(group.density)}.")
            out.log.warn(*(name + note for note in group.notes))
        out.log.progress(0.95)

        rows, report_path = [_row(group) for group in groups], out.save("REPORT", report)
        output = write_table(out, "OUTPUT", {key: [row[key] for row in rows] for key in rows[0]})
        whole = rows[0]
        numbers = {"DENSITY": whole["density"], "DENSITY_ERROR": whole["para_sd"]}
        numbers |= {"BEST_DENSITY": whole["best"], "BEST_ERROR": whole["best_sd"]}
        for method, error in _METHODS.items():
            numbers |= {method.upper(): whole[method], f"{method.upper()}_ERROR": whole[error]}
        return numbers | {"PATCH_ERROR": whole["patch_sd"], "OUTPUT": output, "REPORT": report_path}


def _read_survey(given: Given, stations: Stations) -> tuple[ReliefSurvey, list[str], Excluded]:
    """The usable stations, the group of each, and the excluded ones."""
    reduction = anomaly_step.read_reduction(given, STANDARD_DENSITY)
    observed = Observations.read(given, stations, reduction, whole_rows=True)
    terrain = density_parameters.read_unit_terrain(given, stations)
    free_air = observed.reduced(terrain, reduction)["free_air"] - observed.known_masses
    positions = _positions(given, stations)
    names = _group_names(given, stations)
    used = np.flatnonzero(stations.usable)
    survey = ReliefSurvey(free_air, observed.height, observed.unit_plate, terrain, positions)
    places = np.full((len(stations), 2), np.nan) if positions is None else positions
    left_out = places[stations.excluded], stations.optional_heights()[stations.excluded]
    excluded = Excluded(stations.exclusion_note, *left_out)
    return survey.take(used), [names[row] for row in used], excluded


def _positions(given: Given, stations: Stations) -> FloatArray | None:
    if given.has("DISTANCE_FIELD"):
        return np.column_stack([stations.required("DISTANCE_FIELD"), np.zeros(len(stations))])
    return stations.metres_on(stations.metric_map()) if stations.has_geometry else None


def _group_names(given: Given, stations: Stations) -> list[str]:
    if given.has("UNITS") and given.has("GROUP_FIELD"):
        raise InputError(f"Give {given.label('GROUP_FIELD')} or {given.label('UNITS')}, not both.")
    names = stations.texts("GROUP_FIELD")
    if given.has("UNITS"):
        units = Table(given, given.progress.part(0.3, 0.35), "UNITS", "units")
        units.require_crs()
        x, y = stations.positions(units.crs)
        first, count = containing_polygons(x, y, units, given.progress.part(0.35, 0.4))
        unit_names = [*units.names("UNIT_FIELD"), ""]
        names = [unit_names[row] for row in first]
        if shared := np.count_nonzero(stations.usable & (count > 1)):
            given.log.warn(
                f"{shared:,} of the stations lie in more than one unit polygon. Each is counted in "
                "the first of them."
            )
    elif not given.has("GROUP_FIELD"):
        return names
    if loose := np.count_nonzero(stations.usable & (np.array(names) == "")):
        given.log.warn(
            f"{loose:,} of the stations are in no group. They are used only in the estimate for "
            "all stations."
        )
    return names


def _row(group: GroupDensity) -> dict[str, Any]:
    found = group.density
    row: dict[str, Any] = {"group": group.name, "count": len(group.survey.height)}
    row |= {"relief": found and found.relief, "density": found and found.parasnis.value}
    for method, error in _METHODS.items():
        row[method], row[error] = getattr(found, method, None) or (None, None)
    row |= {"patch_sd": found and found.patch_error, "note": " ".join(group.notes)}
    return row | {"best": found and found.best.value, "best_sd": found and found.best.error}
