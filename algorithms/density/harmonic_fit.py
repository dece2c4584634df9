"""gravimetry:harmonicfit"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.basics.errors import InputError
from ...core.basics.names import plain_name
from ...core.formats.saved_fit import SavedFit, encode
from ...core.harmonic import fit as harmonic
from ...core.harmonic.coefficients import coefficient_table
from ...core.harmonic.error_budget import error_budget
from ...core.harmonic.problem import FitSettings
from ...core.numerics.outline import convex_outline
from ...core.reduction.plates import PlateModel
from ...ui.colour_scale import ANOMALY_COLOURS
from ...ui.density.harmonic_report import FitStory, harmonic_report
from ...ui.station_styles import style_station_values
from .. import declare
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.crs import MetricMap, crs_label, to_wkt
from ..adapters.features import write_table, write_with_results
from ..adapters.stations import Stations
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.density import density_parameters, fit_parameters
from ..steps.reduction import mass_parameters
from ..writer import Writer


@dataclass(frozen=True)
class Job:
    settings: FitSettings
    stations: Stations
    gravity: FloatArray  # of every row
    plan: MetricMap
    plate: PlateModel
    origin: FloatArray
    origin_text: str
    gravity_error: float  # mGal, of a station of mean weight
    terrain_error: float  # mGal at 1 g/cm³
    excluded: FloatArray  # the positions of those stations
    # The rest are of the usable stations.
    names: list[str]
    positions: FloatArray  # east, north and height
    observed: FloatArray  # gravity less the known masses
    unit_mass: FloatArray  # the visible rock's attraction at 1 g/cm³
    errors: FloatArray | None


class Result(NamedTuple):
    fit: harmonic.HarmonicFit
    story: FitStory


class HarmonicFit(GravimetryAlgorithm):
    ID = "harmonicfit"
    TITLE = "Harmonic fit of density and field"
    NAMES_DENSITY = False
    RESULT = "Harmonic fit"
    GROUP = "Density"
    TAGS = (
        "polynomial",
        "least squares",
        "gassmann",
        "müller",
        "regional",
        "gradient",
        "bouguer density",
    )
    SUMMARY = (
        "Estimates the reduction (Bouguer) density and the field of the subsurface masses in one "
        "least-squares fit."
    )
    HELP = (
        "Observed gravity is modelled as the attraction of the topography plus a harmonic "
        "polynomial in all three coordinates. The polynomial absorbs a regional trend or a deep "
        "body, so these do not bias the density. Give observed gravity, without subtracting normal "
        "(theoretical) gravity.",
        "The stations must cover an area of rugged terrain, a few kilometres across. The density "
        "and the vertical gradient are strongly correlated. Fixing the gradient reduces the "
        "density's standard error, but biases the density if the true gradient is different.",
        'The saved fit is the input of "Harmonic field on a level" and "Plumb line".',
    )
    NUMBER_OUTPUTS = (
        *density_parameters.DENSITY_OUTPUTS,
        density_parameters.PATCH_OUTPUT,
        density_parameters.UNIT_ERROR_OUTPUT,
        ("MEASUREMENT_ERROR", "Standard deviation explained by measurement errors (mGal)"),
        ("REST_ERROR", "Standard deviation not explained by measurement errors (mGal)"),
        ("DEGREE", "Polynomial degree used"),
        ("GRADIENT", "Regional gradient (mGal/km)"),
        ("AZIMUTH", "Azimuth in which regional gravity increases (°)"),
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.stations(
                'Gravity stations that cover an area, usually the output of "Terrain correction".'
            ),
            shared_parameters.gravity_field(),
            shared_parameters.height_field(),
            shared_parameters.exclude_field(),
            *density_parameters.terrain_parameters(),
            *fit_parameters.options(),
            *mass_parameters.plate_parameters(),
            declare.vector_output(
                "OUTPUT",
                "Fitted stations",
                "Every input row, with the fields fitted, residual and outlier added.",
            ),
            declare.vector_output(
                "COEFFICIENTS",
                "Coefficients",
                "A table of the polynomial's coefficients and the density, with their standard "
                "errors, units and correlations.",
                declare.ANY_TABLE,
            ),
            declare.file_output(
                "FIT",
                "Saved fit",
                "A JSON file with the fitted field, its CRS and its origin.",
                [".json"],
            ),
            declare.report_output(
                "A comparison of the polynomial degrees, the coefficients and the residuals."
            ),
        ]

    def read(self, given: Given) -> Job:
        settings = _read_settings(given)
        given.check_output_file("FIT", [".json"])
        given.check_report()
        stations = Stations(given, given.progress.part(0, 0.3))
        plan, height = stations.metric_map(), stations.heights()
        positions = np.column_stack([stations.metres_on(plan), height])
        gravity = stations.gravity(height)
        mass = mass_parameters.read_unit_plate(given, stations, height)
        mass -= density_parameters.read_unit_terrain(given, stations)
        observed = gravity - mass_parameters.read_known_masses(given, stations, whole_rows=True)
        errors = stations.standard_errors("SD_FIELD")
        stations.warn_of_gaps()

        used, excluded = stations.usable, positions[stations.excluded]
        names = [name for name, is_used in zip(stations.names("STATION_FIELD"), used) if is_used]
        positions, errors = positions[used], None if errors is None else errors[used]
        origin, origin_text = _origin(given, plan, positions, names)
        usual = given.number("GRAVITY_ERROR") if errors is None else np.mean(errors**-2) ** -0.5
        return Job(
            settings=settings,
            stations=stations,
            gravity=gravity,
            plan=plan,
            plate=mass_parameters.read_plate(given, stations),
            origin=origin,
            origin_text=origin_text,
            gravity_error=usual,
            terrain_error=given.number("TERRAIN_ERROR"),
            excluded=excluded,
            names=names,
            positions=positions,
            observed=observed[used],
            unit_mass=mass[used],
            errors=errors,
        )

    def compute(self, job: Job, log: Log) -> Result:
        fit = harmonic.harmonic_fit(
            job.positions, job.observed, job.unit_mass, job.origin, job.settings, job.errors
        )
        log.progress(0.5)
        _tell_of_fit(log, fit, job.names)
        density = fit.density.value
        budget = error_budget(fit.unit_error, density, job.gravity_error, job.terrain_error)
        regional = fit.field.regional_gradient(job.plan.compass(job.origin[:2]))
        about = job.stations.name, job.names, job.positions, job.origin_text
        left_out = job.excluded, job.stations.exclusion_note
        return Result(fit, FitStory(*about, regional, budget, not job.settings.degree, *left_out))

    def write(self, job: Job, result: Result, out: Writer) -> dict[str, Any]:
        (fit, story), stations = result, job.stations
        residual = stations.spread(fit.residuals)
        fields = {"fitted": job.gravity - residual, "residual": residual}
        fields["outlier"] = stations.spread(fit.is_outlier)
        report_path = out.save("REPORT", harmonic_report(fit, story, out.log.warnings))
        fit_path = out.save("FIT", encode(_saved(job, fit)))
        output = write_with_results(out, stations, fields, out.log.progress.part(0.7, 1))
        coefficients = write_table(out, "COEFFICIENTS", _coefficient_columns(fit))
        style = partial(
            style_station_values, field="residual", values=residual, colours=ANOMALY_COLOURS
        )
        style_on_arrival(out, [Arrival(output, style)])
        return {
            "OUTPUT": output,
            "COEFFICIENTS": coefficients,
            "FIT": fit_path,
            "REPORT": report_path,
            "DENSITY": fit.density.value,
            "DENSITY_ERROR": fit.density.error,
            "PATCH_ERROR": fit.patch_error,
            "UNIT_ERROR": fit.unit_error,
            "MEASUREMENT_ERROR": story.budget.measurement,
            "REST_ERROR": story.budget.rest,
            "DEGREE": fit.degree,
            "GRADIENT": story.regional.gradient.value,
            "AZIMUTH": float(story.regional.azimuth),
        }


def _read_settings(given: Given) -> FitSettings:
    return FitSettings(
        degree=given.optional_integer("DEGREE"),
        fixed_density=given.optional_number("FIXED_DENSITY") or None,
        fixed_gradient=given.optional_number("FIXED_GRADIENT") or None,
        left_out=re.findall(r"[^\s,;]+", given.text("LEAVE_OUT").upper()),
        prune=given.flag("PRUNE"),
    )


def _origin(
    given: Given, plan: MetricMap, positions: FloatArray, names: list[str]
) -> tuple[FloatArray, str]:
    """The origin, and how the report speaks of it."""
    origin, what = positions.mean(axis=0), "the centre of the stations"
    if wanted := plain_name(given.text("ORIGIN")):
        rows = [row for row, name in enumerate(names) if plain_name(name) == wanted]
        if not rows or np.ptp(positions[rows], axis=0).max() > 1:
            found = (
                f"{len(rows)} stations in different places are" if rows else "No usable station is"
            )
            raise InputError(
                f'{found} named "{wanted}". Check {given.label("ORIGIN")} and '
                f'{given.label("STATION_FIELD")}; the first station is "{names[0]}".'
            )
        origin, what = positions[rows[0]], f"station {wanted}"
    x, y = origin[:2] / plan.metres_per_unit
    return (
        origin,
        f"{what}: {x:.1f} E, {y:.1f} N in {crs_label(plan.crs)}, at a height of {origin[2]:.2f} m",
    )


def _tell_of_fit(log: Log, fit: harmonic.HarmonicFit, names: list[str]) -> None:
    believed = fit.density.allowing_for(fit.patch_error)
    density = believed if fit.density.error else f"fixed at {fit.density.value:g}"
    log.info(
        f"At degree {fit.degree} the density is {density} g/cm³, and the standard deviation of "
        f"unit weight is {fit.unit_error:.3f} mGal."
    )
    log.warn(*fit.warnings)
    if count := np.count_nonzero(fit.is_outlier):
        worst = int(np.abs(fit.studentised).argmax())
        log.warn(
            f'The field "outlier" marks {count:,} of the stations (worst: {names[worst]}, with a '
            f"residual of {fit.residuals[worst]:+.3f} mGal). Outliers are still used in the fit. "
            "Check them, or exclude them and run the fit again."
        )


def _saved(job: Job, fit: harmonic.HarmonicFit) -> SavedFit:
    crs, outline = job.plan.crs, convex_outline(job.positions[:, :2])
    heights = float(job.positions[:, 2].min()), float(job.positions[:, 2].max())
    return SavedFit(fit.field, to_wkt(crs), crs.authid(), outline, heights, job.plate)


def _coefficient_columns(fit: harmonic.HarmonicFit) -> dict[str, Any]:
    headings = "term", "formula", "value", "error", "unit", "fixed"
    columns: dict[str, Any] = dict(zip(headings, map(list, zip(*coefficient_table(fit)))))
    for name, correlations in zip(fit.unknowns, fit.correlations):
        with_others = dict(zip(fit.unknowns, correlations))
        columns[f"r_{name}"] = [with_others.get(term) for term in columns["term"]]
    return columns
