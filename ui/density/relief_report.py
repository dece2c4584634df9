"""The report of the Nettleton, Jung and Parasnis methods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.basics.densities import Estimate
from ...core.basics.round_numbers import round_step
from ...core.density.groups import GroupDensity
from ...core.density.relief_methods import ReliefDensity, ReliefSurvey, Trend
from ...core.numerics.outline import principal_axes
from .. import figures
from ..crosses import draw_crosses
from ..figures import BLACK, BLUE, GREY, GROUND, ORANGE, RED, SKY
from ..report import Number, Report, fixed

_MOST_DRAWN_GROUPS = 12
_MOST_CURVE_POINTS = 150
_CONDITIONS = {
    Trend.HARMLESS: "",
    Trend.TAKEN_OFF: ", with the regional trend removed",
    Trend.UNKNOWN: ", if no regional trend correlates with the topography",
}


class Excluded(NamedTuple):
    note: str
    positions: FloatArray  # as the survey's, shaped (station, 2)
    height: FloatArray


def relief_report(
    layer: str,
    groups: Sequence[GroupDensity],
    trend_removed: bool,
    warnings: Sequence[str],
    excluded: Excluded,
) -> bytes:
    report = Report(f"Reduction density (Nettleton, Jung, Parasnis): {layer}")
    if whole := groups[0].density:
        report.result(headline(whole))
        report.paragraph(_basis(whole))
    report.paragraph(
        "With the right density, the Bouguer anomaly does not correlate with the topography. "
        "Nettleton's method correlates the anomaly with height, Jung's with the Bouguer plate, and "
        "Parasnis's with the plate minus the terrain correction. Densities are in g/cm³, and "
        "values after ± are standard errors."
        + (" A linear regional trend was removed." if trend_removed else "")
    )
    report.remark(excluded.note)
    report.warnings(warnings)
    report.table(("", "Stations", "Relief (m)", "Best estimate"), list(map(_best_row, groups)))
    rows = [row for group in groups for row in _method_rows(group)]
    report.table(("", "Nettleton", "Jung", "Parasnis", "Jackknife error"), rows)
    report.paragraph(
        "The formal errors of the three methods assume that the stations' residuals are "
        "independent. The jackknife error does not: it shows how much Parasnis's density varies "
        "when each part of the survey is left out in turn. The best estimate is given with the "
        "larger of the two errors."
    )
    by_size = sorted(groups, key=lambda group: -len(group.survey.height))
    drawn = {id(group) for group in by_size[:_MOST_DRAWN_GROUPS]}
    for group in (group for group in groups if group.notes or id(group) in drawn):
        if len(groups) > 1:
            report.heading(group.name)
        report.warnings(group.notes)
        if (found := group.without_trend or group.density) and id(group) in drawn:
            how = " The regional trend is removed." if group.without_trend else ""
            report.figure(
                _nettleton_curves(group.survey, found, excluded if group is groups[0] else None),
                "Nettleton's curves. With too low a density the anomaly follows the topography; "
                "with too high a density it mirrors it." + how,
            )
            report.figure(
                _regression_and_correlation(found),
                "The slope of Parasnis's regression line is the density; the mean is removed from "
                "both of its axes. Nettleton's density is where the correlation of the anomaly "
                "with height is zero." + how,
            )
    return report.encode()


def headline(found: ReliefDensity) -> str:
    return f"{found.best} g/cm³{_CONDITIONS[found.trend]}"


def _basis(found: ReliefDensity) -> str:
    if found.trend is Trend.TAKEN_OFF:
        return (
            "This is Parasnis's density, fitted together with a linear regional trend. Its error "
            "is the larger of the formal error and the jackknife error."
        )
    is_patch_error = found.best.error > found.parasnis.error
    return (
        f"This is Parasnis's density, with its {'jackknife' if is_patch_error else 'formal'} error."
    )


def _best_row(group: GroupDensity) -> list[str]:
    found = group.density
    relief, best = fixed(found.relief if found else None, 0), Number(found.best if found else "")
    return [group.name, fixed(len(group.survey.height), 0), relief, best]


def _method_rows(group: GroupDensity) -> list[list[str]]:
    is_biased = group.density is not None and group.density.trend is Trend.TAKEN_OFF
    versions = {
        f"{group.name}, trend removed": group.without_trend,
        f"{group.name}, trend not removed" if is_biased else group.name: group.density,
    }
    return [
        [
            name,
            *(Number(e or "") for e in (x.nettleton, x.jung, x.parasnis)),
            fixed(x.patch_error, 3),
        ]
        for name, x in versions.items()
        if x is not None
    ]


def _abscissa(survey: ReliefSurvey) -> tuple[FloatArray, str]:
    axes, order = survey.trend_axes(), np.arange(1.0, len(survey.height) + 1)
    if survey.positions is None:
        return order, "Station, in the table's order"
    if axes.shape[1] != 1:
        return order[survey.height.argsort().argsort()], "Stations, from the lowest to the highest"
    along = axes[:, 0] * (1 if axes[-1, 0] >= axes[0, 0] else -1)
    return along - along.min(), "Distance along the profile (km)"


def _nettleton_curves(survey: ReliefSurvey, found: ReliefDensity, excluded: Excluded | None) -> Any:
    figure, (above, below) = figures.new_figure(
        3.9, 2, sharex=True, gridspec_kw={"height_ratios": [2, 1]}
    )
    x, x_label = _abscissa(survey)
    bins = np.array_split(x.argsort(kind="stable"), min(len(x), _MOST_CURVE_POINTS))

    def binned(values: FloatArray) -> list[float]:
        return [values[members].mean() for members in bins]

    best = found.nettleton or found.parasnis
    step = round_step(max(0.2, 2 * best.error))
    for steps, colour in zip(range(-2, 3), (BLUE, SKY, BLACK, ORANGE, RED)):
        density = best.value + steps * step
        anomaly, width = binned(found.anomaly(density)), 1 if steps else 1.8
        label = f"{density:.2f} g/cm³"
        above.plot(binned(x), anomaly, ".-", color=colour, lw=width, ms=3 * width, label=label)
    figures.label_axes(above, y="Bouguer anomaly,\nmean removed (mGal)")
    figures.add_legend_above(above, 5)
    below.plot(binned(x), binned(survey.height), ".-", color=BLACK, lw=1, ms=3)
    floor = below.get_ylim()[0]
    below.fill_between(binned(x), binned(survey.height), floor, color=GROUND)
    below.set_ylim(bottom=floor)
    figures.label_axes(below, x_label + (", averaged" if len(bins) < len(x) else ""), "Height (m)")
    if excluded is not None and survey.positions is not None and survey.trend_axes().shape[1] == 1:
        along = _along(survey.positions, x, excluded.positions)
        if crosses := draw_crosses(below, along, excluded.height, pinned="y"):
            figures.add_legend_above(below, 1, handles=crosses)
    return figure


def _along(positions: FloatArray, x: FloatArray, others: FloatArray) -> FloatArray:
    """The `x` of other places, in km along the profile; NaN if they are far beside it."""
    centre, (_, directions) = positions.mean(axis=0), principal_axes(positions)
    own, other = ((places - centre) @ directions.T / 1000 for places in (positions, others))
    is_near = np.abs(other[:, 1]) <= np.abs(own[:, 1]).max() + np.ptp(x) / 20
    return np.where(is_near, x.mean() + np.sign(own[:, 0] @ x) * other[:, 0], np.nan)


def _regression_and_correlation(found: ReliefDensity) -> Any:
    figure, panels = figures.new_figure(2.9, 1, 2 if found.nettleton else 1)
    mass, slope = found.unit_mass, found.parasnis
    panels[0].scatter(mass, found.free_air, color=BLUE, zorder=3, **figures.dots(len(mass)))
    ends = np.array([mass.min(), mass.max()])
    panels[0].plot(ends, slope.value * ends, color=BLACK, lw=1)
    figures.label_axes(
        panels[0],
        "Plate minus terrain at 1 g/cm³ (mGal)",
        "Free-air anomaly (mGal)",
        f"Parasnis: {slope} g/cm³",
    )
    if found.nettleton:
        _draw_correlation(panels[1], found, found.nettleton)
    return figure


def _draw_correlation(axes: Any, found: ReliefDensity, zero: Estimate) -> None:
    densities = zero.value + np.linspace(-1, 1, 400) * max(0.6, 3 * zero.error)
    axes.axvspan(zero.value - zero.error, zero.value + zero.error, color=SKY, alpha=0.3, lw=0)
    axes.axhline(0, color=GREY, lw=0.8)
    axes.plot(densities, found.correlation(densities), color=BLACK, lw=1.2)
    axes.set_ylim(-1.05, 1.05)
    title = f"Nettleton: {zero} g/cm³"
    figures.label_axes(axes, "Density (g/cm³)", "Correlation with height", title)
