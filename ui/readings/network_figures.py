"""The figures of a network adjustment."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...core.basics.arrays import FloatArray
from .. import figures
from ..figures import BLACK, BLUE, GREY, RED
from .story import NetworkStory, meter_colour

LONGEST_SHOWN_PAUSE = 3.0  # hours
_MOST_NAMES = 40


def _hours(story: NetworkStory) -> FloatArray:
    """Loops with no date follow one another."""
    setups = story.result.adjustment.findings.setups
    time = (
        np.where(story.has_time[setups.row], setups.time, 1e10 + 1e7 * setups.loop + setups.time)
        / 3600
    )
    order, hours = time.argsort(kind="stable"), np.empty(len(time))
    hours[order] = np.minimum(
        np.diff(time[order], prepend=time.min()), LONGEST_SHOWN_PAUSE
    ).cumsum()
    return hours


def against_time(story: NetworkStory) -> Any:
    found = story.result.adjustment.findings
    tide = story.tide[found.setups.row]
    has_tide = bool(np.isfinite(tide).any())
    setups, solution, hours = found.setups, found.solution, _hours(story)
    height, count = (4.9, 3) if has_tide else (3.6, 2)
    figure, panels = figures.new_figure(height, count, sharex=True)
    drift, residuals, dots = panels[0], panels[-1], figures.dots(4 * len(hours))
    breaks = np.flatnonzero(np.diff(setups.segment)) + 1
    # A set-up that is left out would flatten the others.
    reach = 1.5 * max(np.abs(solution.residual[found.is_used]).max(), 0.005)
    residual = solution.residual.clip(-reach, reach)
    for number in np.unique(setups.meter):
        own, colour = setups.meter == number, meter_colour(number)
        line = (
            np.insert(np.where(own, values, np.nan), breaks, np.nan)
            for values in (hours, solution.drift)
        )
        label = figures.literal(story.meters[number], 20) if number < 12 else None
        drift.plot(*line, color=colour, lw=1, label=label)
        drift.scatter(hours[own], (solution.drift + residual)[own], color=colour, **dots)
        residuals.scatter(hours[own], residual[own], color=colour, **dots)
    if (odd := found.is_outlier).any():
        residuals.scatter(
            hours[odd],
            residual[odd],
            s=70,
            facecolors="none",
            edgecolors=RED,
            label="Outlier",
        )
        figures.add_legend(residuals, loc="best")
    if has_tide:
        panels[1].scatter(hours, tide, color=BLACK, **dots)
        figures.label_axes(panels[1], y="Tide (mGal)")
    residuals.axhline(0, color=GREY, lw=0.8)
    figures.add_legend_above(drift, 4)
    figures.label_axes(drift, y="Drift (mGal)")
    figures.label_axes(residuals, "Survey time (h)", "Residual (mGal)")
    return figure


def network_map(story: NetworkStory) -> Any:
    adjusted = story.result.adjustment
    figure, (axes,) = figures.new_figure(4.6)
    setups, (x, y) = adjusted.findings.setups, story.places
    breaks = np.flatnonzero(np.diff(setups.segment)) + 1
    axes.plot(
        *(np.insert(axis[setups.station], breaks, np.nan) for axis in (x, y)),
        color=GREY,
        lw=0.5,
        label="Tie",
    )
    is_left = np.bincount(story.result.setups.station, minlength=len(x)) > 0
    dots = figures.dots(len(x))
    axes.scatter(x[is_left], y[is_left], color=BLUE, zorder=3, label="Station", **dots)
    if not is_left.all():
        axes.scatter(x[~is_left], y[~is_left], marker="x", color=BLACK, label="Left out")
    again, bases = np.array([bool(why) for why in adjusted.remeasure]), adjusted.bases.station
    axes.scatter(x[bases], y[bases], s=60, marker="^", color=BLACK, zorder=4, label="Base station")
    if again.any():
        axes.scatter(
            x[again],
            y[again],
            s=80,
            facecolors="none",
            edgecolors=RED,
            zorder=4,
            label="Measure again",
        )
    for name, *place in zip(story.names, x, y) if len(x) <= _MOST_NAMES else ():
        if np.isfinite(place).all():
            axes.annotate(
                figures.literal(name, 15),
                place,
                (5, 4),
                textcoords="offset points",
                size=figures.LETTERING - 1,
            )
    squeeze = np.cos(np.radians(np.clip(np.nanmean(y), -85, 85))) if story.is_geographic else 1
    axes.set_aspect(1 / squeeze, "datalim")
    figures.label_axes(
        axes,
        *(("Longitude (°)", "Latitude (°)") if story.is_geographic else ("Easting", "Northing")),
    )
    figures.add_legend_above(axes, 4)
    return figure
