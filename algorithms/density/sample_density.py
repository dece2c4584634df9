"""gravimetry:sampledensity"""

from __future__ import annotations

from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.basics.densities import MAX_DENSITY
from ...core.basics.errors import InputError
from ...core.basics.names import members_by_name
from ...core.density.samples import UnitDensity, unit_density
from ...ui import figures
from ...ui.density.sample_figure import sample_figure
from .. import declare
from ..adapters.features import write_table
from ..adapters.table import Table
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..writer import Writer

_LIGHTEST = 0.1  # g/cm³; new snow
_FIELDS = (
    (
        "UNIT_FIELD",
        "Rock unit field",
        "Samples with the same unit name are averaged together. Empty: all samples form one unit.",
        "unit",
    ),
    (
        "DENSITY_FIELD",
        "Density (g/cm³ or kg/m³)",
        "The density of each sample; the unit is detected. It takes precedence over mass and "
        "volume.",
        "density",
    ),
    (
        "MASS_FIELD",
        "Mass (g or kg)",
        "The mass of each sample. With the volume, it is used where a sample has no density.",
        "mass",
    ),
    (
        "VOLUME_FIELD",
        "Volume (cm³, litres or m³)",
        "The volume of each sample: in cm³ if the mass is in grams, and in litres or m³ if it is "
        "in kilograms.",
        "volume",
    ),
)


class Job(NamedTuple):
    units: list[str]  # of each usable sample
    density: FloatArray
    reach: float  # of the range, in standard deviations
    excluded: list[tuple[str, float]]  # the unit and the density of each


class SampleDensity(GravimetryAlgorithm):
    ID = "sampledensity"
    TITLE = "Density of rock samples"
    NAMES_DENSITY = False
    RESULT = "Sample densities"
    GROUP = "Density"
    TAGS = ("samples", "laboratory", "petrophysics", "statistics", "bounds")
    SUMMARY = (
        "Computes the count, mean density and standard deviation of the rock samples in each unit."
    )
    HELP = (
        "Each sample needs a density, or a mass and the volume that it displaces. Samples of loose "
        "material give densities 20 to 30 % lower than in the ground.",
        "The output fields <b>density</b>, <b>rho_min</b> and <b>rho_max</b> have the same names "
        "as in the bodies of a section. To use them in a model, join the table to the bodies by "
        "the unit's name.",
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.source(
                "INPUT", "Samples", "A table with one row for each sample.", declare.ANY_TABLE
            ),
            *(declare.field(*field, optional=True) for field in _FIELDS),
            shared_parameters.exclude_field(),
            *declare.advanced(
                declare.number(
                    "RANGE",
                    "Half-width of the density range (standard deviations)",
                    "The fields rho_min and rho_max lie this many standard deviations below and "
                    "above the mean.",
                    2,
                    decimals=1,
                )
            ),
            declare.vector_output(
                "OUTPUT",
                "Unit densities",
                "A table with one row for each rock unit.",
                declare.ANY_TABLE,
            ),
            declare.figure_output(
                "The samples of each unit, with their mean and standard deviation"
            ),
        ]

    def read(self, given: Given) -> Job:
        given.check_output_file("FIGURE", figures.FORMATS)
        reach = given.positive("RANGE") or 0
        samples = Table(given, given.progress.part(0, 0.5), "INPUT", "samples")
        density = _read_densities(given, samples)
        samples.warn_of_gaps("left out")
        unnamed = "(no unit)" if samples.has_chosen("UNIT_FIELD") else "All samples"
        names = [name or unnamed for name in samples.texts("UNIT_FIELD")]
        excluded = list(compress(zip(names, density), samples.excluded))
        return Job(list(compress(names, samples.usable)), density[samples.usable], reach, excluded)

    def compute(self, job: Job, log: Log) -> list[UnitDensity]:
        units = [
            unit_density(name, job.density[rows], job.reach)
            for name, rows in members_by_name(job.units).items()
        ]
        if single := [f'"{unit.name}"' for unit in units if len(unit.samples) == 1]:
            log.warn(
                "These units have only one sample, so they get no standard deviation and no range: "
                f"{', '.join(single[:20])}."
            )
        return units

    def write(self, job: Job, units: list[UnitDensity], out: Writer) -> dict[str, Any]:
        figure_path = out.save_figure("FIGURE", sample_figure(units, job.excluded))
        out.log.progress(0.95)
        rows = [(u.name, len(u.samples), u.mean, u.deviation, u.low, u.high) for u in units]
        headings = "unit", "count", "density", "density_sd", "rho_min", "rho_max"
        output = write_table(out, "OUTPUT", dict(zip(headings, zip(*rows))))
        return {"OUTPUT": output, "FIGURE": figure_path}


def _read_densities(given: Given, samples: Table) -> FloatArray:
    can_weigh = samples.has_chosen("MASS_FIELD") and samples.has_chosen("VOLUME_FIELD")
    if not (can_weigh or samples.has_chosen("DENSITY_FIELD")):
        raise InputError(
            f"Choose {given.label('DENSITY_FIELD')}, or both {given.label('MASS_FIELD')} and "
            f"{given.label('VOLUME_FIELD')}. The fields are: {', '.join(samples.fields.names())}."
        )
    stated, mass, volume = map(samples.optional, ("DENSITY_FIELD", "MASS_FIELD", "VOLUME_FIELD"))
    weighed = mass / np.where(volume > 0, volume, np.nan)
    stated = _in_grams(given, samples, stated, "The sample densities")
    weighed = _in_grams(given, samples, weighed, "The densities from mass and volume")
    density = np.where(np.isnan(stated), weighed, stated)
    samples.set_aside(np.isnan(density), "with no density, or no mass and volume")
    samples.set_aside(
        (density < _LIGHTEST) | (density > MAX_DENSITY),
        f"with a density outside {_LIGHTEST:g} to {MAX_DENSITY:g} g/cm³",
    )
    return density


def _in_grams(given: Given, samples: Table, density: FloatArray, what: str) -> FloatArray:
    included = density[~samples.excluded]
    if np.isnan(included).all() or np.nanmedian(included) < 1000 * _LIGHTEST:
        return density
    given.log.info(f"{what} are read as kg/m³, and converted to g/cm³.")
    return density / 1000
