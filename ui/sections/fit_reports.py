"""The reports of a section's two fits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.sections.bodies import Body, Profile
from ...core.sections.density_fit import DensityFit
from ...core.sections.geometry_fit import ShapeFit
from ...core.sections.regional import Misfit
from ..report import Report, fixed
from .section_figure import SectionStyle, section_figure

_MOST_CORRELATED = 15


def density_report(
    layer: str, profile: Profile, start: Sequence[Body], fit: DensityFit, warnings: Sequence[str]
) -> bytes:
    report = _opening(
        f"Density inversion of a section: {layer}", profile, fit.bodies, fit.misfit, warnings
    )
    report.heading("Densities (g/cm³)")
    rows = [
        [
            body.name,
            *(
                fixed(value, 3)
                for value in (before.density, body.low, body.high, body.density, error)
            ),
            state,
        ]
        for before, body, error, state in zip(start, fit.bodies, fit.errors, fit.states)
    ]
    report.table(
        ("Body", "Starting value", "Min", "Max", "Inverted", "Standard error", "State"), rows
    )
    report.paragraph(
        "The standard errors are scaled by the misfit. They assume that the geometry is correct, "
        'and treat a density on its min or max bound as fixed. The state "held" means fixed by '
        'equal bounds; "unresolved" means that the data cannot separate the density from others.'
    )
    free = np.flatnonzero(np.isfinite(fit.errors))[:_MOST_CORRELATED]
    if len(free) > 1:
        report.heading("Correlations between the densities")
        rows = [
            [f"{rank}. {fit.bodies[i].name}", *(fixed(r, 2) for r in fit.correlations[i, free])]
            for rank, i in enumerate(free, 1)
        ]
        report.table(("", *(str(rank + 1) for rank in range(len(free)))), rows)
    return report.encode()


def shape_report(layer: str, profile: Profile, fit: ShapeFit, warnings: Sequence[str]) -> bytes:
    report = _opening(
        f"Geometry inversion of a section: {layer}", profile, fit.bodies, fit.misfit, warnings
    )
    report.heading("Vertices (m)")
    report.paragraph(
        f"The starting model had an RMS misfit of {fit.first_misfit.rms:.3g} mGal. The standard "
        "errors assume that the densities and the smoothing are correct."
    )
    rows = [
        [*(fixed(value, 1) for value in (*before, *after, error)), "on a bound" if held else ""]
        for before, after, error, held in zip(fit.before, fit.after, fit.errors, fit.is_on_bound)
    ]
    headings = (
        "Starting distance",
        "Starting elevation",
        "Inverted distance",
        "Inverted elevation",
        "Standard error of elevation",
        "",
    )
    report.table(headings, rows)
    return report.encode()


def _opening(
    title: str, profile: Profile, bodies: Sequence[Body], misfit: Misfit, warnings: Sequence[str]
) -> Report:
    report = Report(title)
    report.result(f"RMS misfit {misfit.rms:.3g} mGal")
    report.paragraph(misfit_verdict(profile, misfit))
    if count := len(profile.excluded):
        total = count + len(profile.stations)
        report.paragraph(
            f"{count:,} of {total:,} stations {'is' if count == 1 else 'are'} excluded."
        )
    report.warnings(warnings)
    report.figure(section_figure(profile, bodies, misfit, SectionStyle()), "The inverted model.")
    return report


def misfit_verdict(profile: Profile, misfit: Misfit) -> str:
    if profile.errors is None:
        return "No standard error was given for the data, so the misfit cannot be compared with it."
    ratio = float(np.sqrt(np.mean((misfit.residual / profile.errors) ** 2)))
    verdict = "The model fits the data within their errors."
    if ratio > 1.5:
        verdict = "The model leaves part of the anomaly unexplained."
    elif ratio < 0.5:
        verdict = "The model fits the noise, or the standard errors are too large."
    error = np.sqrt(np.mean(profile.errors**2))
    return (
        f"The standard error of the data is {error:.3g} mGal, and the misfit is {ratio:.1f} times "
        f"that. {verdict}"
    )
