"""The report of a harmonic fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.harmonic.coefficients import Coefficient, coefficient_table
from ...core.harmonic.error_budget import ErrorBudget
from ...core.harmonic.field import Regional
from ...core.harmonic.fit import HarmonicFit
from ...core.harmonic.problem import DENSITY
from .. import figures
from ..crosses import draw_crosses
from ..figures import BLACK, BLUE, GREY, RED
from ..report import Number, Report, fixed, with_error


@dataclass(frozen=True)
class FitStory:
    """What the report tells beside the fit itself."""

    layer: str
    names: Sequence[str]
    positions: FloatArray
    origin: str
    regional: Regional
    budget: ErrorBudget
    degree_was_chosen: bool
    excluded: FloatArray  # their positions
    exclusion_note: str


def harmonic_report(fit: HarmonicFit, story: FitStory, warnings: Sequence[str]) -> bytes:
    report = Report(f"Harmonic fit: {story.layer}")
    is_fitted = DENSITY in fit.unknowns
    believed = fit.density.allowing_for(fit.patch_error)
    report.result(f"{believed} g/cm³" if is_fitted else f"{fit.density.value:g} g/cm³, fixed")
    report.paragraph(
        f"Gravity at {len(story.names):,} stations is fitted as the attraction of the topography "
        f"plus a harmonic polynomial of degree {fit.degree}. Values after ± are standard errors."
        + (
            " The error given for the density is the jackknife error, found by leaving out each "
            "part of the survey in turn. It is larger than the formal error."
            if is_fitted and believed.error == fit.patch_error
            else ""
        )
    )
    report.remark(story.exclusion_note)
    report.warnings(warnings)
    report.table(("Result", "Value", "Unit"), _summary(fit, story, is_fitted))

    report.heading("Comparison of polynomial degrees")
    report.paragraph(
        "The p-value is that of the F test: the probability that noise alone would improve the fit "
        "this much over the previous degree. "
        + (
            "The degree used is the lowest"
            if story.degree_was_chosen
            else "Look for the lowest degree"
        )
        + " that no higher degree improves with a p-value below 0.05."
    )
    headings = (
        "Degree",
        "Unknowns",
        "Standard deviation of unit weight (mGal)",
        "Density (g/cm³)",
        "p-value (F test)",
        "",
    )
    report.table(headings, _degrees(fit))

    report.heading("Coefficients")
    report.paragraph(
        f"x points to grid north, y east and z down, in km. The origin is {story.origin}. K is the "
        "attraction of the topography at 1 g/cm³."
    )
    rows = [_coefficient(row) for row in coefficient_table(fit)]
    report.table(("Term", "Function", "Value", "Unit", ""), rows)
    if fit.pruned:
        report.paragraph(
            "These terms were dropped as not significant at the 5 % level: "
            f"{', '.join(fit.pruned)}."
        )
    report.figure(
        _correlations(fit),
        "Correlations between the unknowns, in per cent. Near ±100, the data determine only a "
        "combination of the two unknowns.",
    )

    report.heading("Residuals")
    report.figure(
        _residuals(fit, story.positions, story.excluded),
        "Residuals: observed minus fitted gravity. An area of one colour suggests a body that the "
        "polynomial does not represent.",
    )
    _list_outliers(report, fit, story.names)
    return report.encode()


def _summary(fit: HarmonicFit, story: FitStory, is_fitted: bool) -> list[tuple[str, str, str]]:
    rows: list[tuple[str, str, str]] = [
        ("Standard deviation of unit weight", fixed(fit.unit_error, 3), "mGal"),
        ("Part explained by measurement errors", fixed(story.budget.measurement, 3), "mGal"),
        ("Remaining part, such as from density variations", fixed(story.budget.rest, 3), "mGal"),
        (
            "Regional gradient, after the latitude correction",
            with_error(*story.regional.gradient),
            "mGal/km",
        ),
        (
            "Azimuth in which regional gravity increases",
            fixed(story.regional.azimuth, 0),
            "° from true north",
        ),
    ]
    patches = "Jackknife error of the density", fixed(fit.patch_error, 3)
    return [*rows, (*patches, "g/cm³")] if is_fitted else rows


def _degrees(fit: HarmonicFit) -> list[list[str]]:
    return [
        [
            fixed(trial.degree, 0),
            fixed(trial.unknowns, 0),
            fixed(trial.unit_error, 3),
            Number(trial.density if trial.density.error else "fixed"),
            fixed(trial.chance, 3),
            "used" if trial.degree == fit.degree else "",
        ]
        for trial in fit.trials
    ]


def _coefficient(row: Coefficient) -> list[str]:
    value = Number(f"{row.value:g}") if row.is_fixed else with_error(row.value, row.error)
    return [row.name, row.formula, value, row.unit, "fixed" if row.is_fixed else ""]


def _correlations(fit: HarmonicFit) -> Any:
    count = len(fit.unknowns)
    figure, (axes,) = figures.new_figure(min(1.4 + 0.22 * count, 6.2))
    colours = axes.imshow(100 * fit.correlations, cmap="RdBu_r", vmin=-100, vmax=100, aspect="auto")
    names = ["ρ" if name == DENSITY else name for name in fit.unknowns]
    axes.grid(False)
    axes.set(xticks=range(count), xticklabels=names, yticks=range(count), yticklabels=names)
    for (row, column), value in np.ndenumerate(100 * fit.correlations):
        ink = "white" if abs(value) > 60 else BLACK
        size = 5 if count > 17 else 7
        axes.text(
            column,
            row,
            fixed(float(value), 0),
            ha="center",
            va="center",
            size=size,
            color=ink,
            in_layout=False,
        )
    figures.add_colour_bar(axes, colours, "Correlation (%)")
    return figure


def _residuals(fit: HarmonicFit, positions: FloatArray, excluded: FloatArray) -> Any:
    figure, (plan, profile) = figures.new_figure(3.2, 1, 2, gridspec_kw={"width_ratios": [3, 2]})
    east, north = (positions - fit.field.origin)[:, :2].T / 1000
    height, reach, dots = positions[:, 2], 2.5 * fit.unit_error, figures.dots(len(east))
    outlined = {**dots, "edgecolors": GREY, "linewidths": 0.3 if len(east) < 1000 else 0}
    colours = plan.scatter(
        east, north, c=fit.residuals, cmap="RdYlBu_r", vmin=-reach, vmax=reach, **outlined
    )
    plan.set_aspect("equal", "datalim")
    plan.locator_params(nbins=5)
    figures.label_axes(plan, "East of the origin (km)", "North of the origin (km)")
    figures.add_colour_bar(plan, colours, "Residual (mGal)")
    profile.axhline(0, color=GREY, lw=0.8)
    profile.scatter(height, fit.residuals, color=BLUE, **dots)
    figures.label_axes(profile, "Height (m)", "Residual (mGal)")
    if (odd := fit.is_outlier).any():
        rings = {"s": 70, "facecolors": "none", "edgecolors": RED}
        plan.scatter(east[odd], north[odd], **rings)
        profile.scatter(height[odd], fit.residuals[odd], label="Outlier", **rings)
        figures.add_legend_above(profile, 1)
    if crosses := draw_crosses(plan, *(excluded - fit.field.origin)[:, :2].T / 1000):
        figures.add_legend_above(plan, 1, handles=crosses)
    return figure


def _list_outliers(report: Report, fit: HarmonicFit, names: Sequence[str]) -> None:
    odd = sorted(np.flatnonzero(fit.is_outlier), key=lambda row: -abs(fit.studentised[row]))
    test = "Bonferroni's test of the studentised residuals, at the 5 % level for the whole survey"
    if not odd:
        report.paragraph(f"No station is an outlier by {test}.")
        return
    report.paragraph(f"These stations are outliers by {test}. They are still used in the fit.")
    rows = [(names[i], fixed(fit.residuals[i], 3), fixed(fit.studentised[i], 1)) for i in odd]
    report.table(("Station", "Residual (mGal)", "Studentised residual"), rows)
