"""The report of a station check: where the suspects are, what ails them, and their list."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.suspects.survey import CAUSES, HEIGHT_EFFECT, SUSPECT_SCORE, Survey
from .. import figures
from ..crosses import draw_crosses
from ..report import Report, fixed
from ..text import number_text
from .style import LOOKS, PLAIN, UNKNOWN

if TYPE_CHECKING:
    from ...core.suspects.ranking import Ranking

_NUMBERED, _LEAST_LISTED = 15, 10
_LABEL_SIZE = 0.14, 0.1  # inches


class Excluded(NamedTuple):
    note: str
    points: FloatArray  # east and north, shaped (station, 2)


def suspects_report(
    title: str,
    survey: Survey,
    ranking: Ranking,
    reasons: Sequence[str],
    summary: str,
    excluded: Excluded,
    warnings: Sequence[str],
) -> bytes:
    report = Report(f"Station check: {title}")
    report.result(summary)
    report.paragraph(
        "Each station is compared with the anomaly predicted from its neighbours, and with the "
        "DEM. The score gives both misfits together, in standard deviations of what is usual "
        f"there. A station is a suspect from a score of {SUSPECT_SCORE:g}, or if it repeats "
        "another row. A suspect may be a real anomaly or a flaw of the DEM, so look at the field "
        "notes before you exclude it."
    )
    report.remark(excluded.note)
    report.warnings(warnings)
    report.figure(
        _map(survey, ranking, excluded.points),
        "The suspects by their likeliest cause. The worst are numbered with their rank. Distances "
        "are from the centre of the survey.",
    )
    report.figure(*_misfits(ranking))
    report.heading("Stations by rank")
    misfits, names = ranking.misfits, survey.names
    listed = np.argsort(ranking.rank)[: max(len(ranking.causes), _LEAST_LISTED)].tolist()
    rows = [
        (
            fixed(ranking.rank[row], 0),
            names[row] if names else "",
            fixed(ranking.score[row], 1),
            fixed(misfits.anomaly.size[row], 2),
            fixed(-misfits.dem.size[row], 1),
            reasons[row] or "no suspect",
        )
        for row in listed
    ]
    report.table(("Rank", "Station", "Score", "Misfit (mGal)", "Above the DEM (m)", "Reason"), rows)
    return report.encode()


def _map(survey: Survey, ranking: Ranking, excluded: FloatArray) -> Any:
    low, high = survey.points.min(axis=0), survey.points.max(axis=0)
    unit, metres = ("km", 1000) if (high - low).max() > 2000 else ("m", 1)
    width, depth = high - low
    figure, (axes,) = figures.new_figure(float(np.clip(6.5 * depth / max(width, 1e-9), 2.4, 6.2)))
    places = (survey.points - (low + high) / 2) / metres
    _draw_stations(axes, places, ranking)
    axes.set_aspect("equal", adjustable="datalim")
    axes.apply_aspect()
    _number_the_worst(axes, places, ranking)
    figures.label_axes(axes, f"East ({unit})", f"North ({unit})")
    handles = axes.get_legend_handles_labels()[0]
    _add_legend(
        axes, handles=handles + draw_crosses(axes, *(excluded - (low + high) / 2).T / metres)
    )
    return figure


def _misfits(ranking: Ranking) -> tuple[Any, str]:
    """With its caption."""
    figure, (axes,) = figures.new_figure(4.2)
    anomaly, dem = ranking.misfits.anomaly, ranking.misfits.dem
    upright = "Anomaly less that of the neighbours (mGal)"
    if np.isnan(dem.size).all():
        places = np.column_stack([anomaly.sd, anomaly.size])
        _draw_stations(axes, places, ranking)
        _number_the_worst(axes, places, ranking)
        figures.label_axes(axes, "Usual misfit at the station (mGal)", upright)
        _add_legend(axes)
        return figure, "Each station's misfit. Without a DEM, the causes cannot be told apart."
    places = np.column_stack([-dem.size, anomaly.size])
    _draw_stations(axes, places, ranking)
    # One scale for both, so that the line of height errors is straight.
    usual = max(5 * np.nanmedian(dem.sd), 5 * np.median(anomaly.sd) / HEIGHT_EFFECT)
    linear = 10 ** np.round(np.log10(usual))
    reach = 1.6 * max(
        np.nanmax(np.abs(dem.size)), np.abs(anomaly.size).max() / HEIGHT_EFFECT, linear
    )
    ends = np.array([-reach, reach])
    for set_scale, axis, factor in (
        (axes.set_xscale, axes.xaxis, 1),
        (axes.set_yscale, axes.yaxis, HEIGHT_EFFECT),
    ):
        set_scale("function", functions=_squeeze(linear * factor))
        axis.set_ticks(ticks := _ticks(linear * factor, reach * factor))
        axis.set_ticklabels([number_text(tick) for tick in ticks])
    line = {"linewidth": 0.9, "linestyle": "--", "zorder": 1}
    axes.plot(ends, HEIGHT_EFFECT * ends, color=LOOKS["height"].colour, **line)
    axes.axvline(0, color=LOOKS["gravity"].colour, **line)
    axes.set(xlim=ends, ylim=HEIGHT_EFFECT * ends)
    _number_the_worst(axes, places, ranking)
    figures.label_axes(axes, "Station height above the DEM, without the usual offset (m)", upright)
    _add_legend(axes)
    return figure, (
        f"Wrong heights lie along the sloping line, of {HEIGHT_EFFECT:g} mGal/m, and wrong gravity "
        "values along the upright one. Wrong positions lie off both. The axes are compressed "
        "away from zero."
    )


def _squeeze(linear: float) -> tuple[Any, Any]:
    return (lambda value: np.arcsinh(value / linear)), (lambda place: linear * np.sinh(place))


def _ticks(linear: float, reach: float) -> list[float]:
    powers = 10.0 ** np.arange(np.floor(np.log10(linear)) - 1, np.log10(reach))
    sizes = np.outer(powers, (1, 3) if len(powers) <= 5 else (1,)).ravel()
    sizes = sizes[(sizes >= 0.45 * linear) & (sizes <= reach)]
    return [*(-sizes[::-1]).tolist(), 0.0, *sizes.tolist()]


def _draw_stations(axes: Any, places: FloatArray, ranking: Ranking) -> None:
    plain = places[~ranking.is_suspect]
    axes.scatter(*plain.T, color=PLAIN, label="No suspect", **figures.dots(len(places)))
    for cause, look in LOOKS.items():
        if rows := [row for row, causes in ranking.causes.items() if _kind(causes) == cause]:
            style = {"marker": look.marker, "color": look.colour, "edgecolors": "white"}
            size = 38 if len(ranking.causes) < 300 else 12
            axes.scatter(*places[rows].T, size, linewidths=0.4, label=look.label, zorder=3, **style)


def _number_the_worst(axes: Any, places: FloatArray, ranking: Ranking) -> None:
    """Once the axes have their scales. A number that would cover an earlier one is left out."""
    axes.autoscale_view()
    taken = np.empty((0, 2))
    for row in ranking.suspects[:_NUMBERED]:
        pixel = axes.transData.transform(places[row]) / axes.figure.dpi
        if np.isfinite(pixel).all() and (np.abs(taken - pixel) > _LABEL_SIZE).any(axis=1).all():
            taken = np.vstack([taken, pixel])
            beside = {"xytext": (4, 3), "textcoords": "offset points"}
            axes.annotate(ranking.rank[row], places[row], fontsize=figures.LETTERING, **beside)


def _add_legend(axes: Any, **options: Any) -> None:
    figures.add_legend_above(axes, 7, handletextpad=0.1, columnspacing=1, **options)


def _kind(causes: Sequence[str]) -> str:
    return UNKNOWN if len(causes) == len(CAUSES) else causes[0]
