"""An adjusted network as layers."""

from __future__ import annotations

import numpy as np

from ....core.basics.arrays import FloatArray
from ....core.basics.exclusion import EXCLUDE
from ....core.basics.progress import Progress
from ....core.network.adjustment import meter_errors
from ....core.network.verdicts import REASONS, Verdict
from ....ui.readings.story import NetworkStory
from ...adapters.features import write_lines, write_points, write_table, write_with_results
from ...writer import Writer
from .network_input import NetworkInput


def write_network(
    out: Writer, network: NetworkInput, story: NetworkStory, progress: Progress
) -> dict[str, str]:
    crs, (x, y, height) = network.table.crs, network.places
    (setups, at), (ties, start, end) = _setups(story), _ties(story)
    ends = np.column_stack([x[start], y[start], x[end], y[end]])
    return {
        "SETUPS": write_points(out, "SETUPS", setups, x[at], y[at], crs, progress.part(0, 0.5)),
        "TIES": write_lines(out, "TIES", ties, ends, crs, progress.part(0.5, 0.9)),
        "METERS": write_table(out, "METERS", _meters(story)),
        "OUTPUT": write_points(
            out, "OUTPUT", _stations(story, height), x, y, crs, progress.part(0.9, 1)
        ),
    }


def _stations(story: NetworkStory, height: FloatArray) -> dict[str, FloatArray]:
    adjusted, count = story.result.adjustment, len(story.names)
    return {
        "station": np.array(story.names),
        "gravity": adjusted.findings.solution.gravity,
        "gravity_sd": adjusted.gravity_error,
        "height": height,
        "setups": np.bincount(story.result.setups.station, minlength=count),
        "is_base": np.isin(np.arange(count), adjusted.bases.station),
        "remeasure": np.array(adjusted.remeasure),
        EXCLUDE: np.bincount(story.survey.readings.station, ~story.survey.is_excluded) == 0,
    }


def _setups(story: NetworkStory) -> tuple[dict[str, FloatArray], FloatArray]:
    """Also their stations. Those with no tie, or no reading left, have empty results."""
    every, adjusted, readings = story.result.setups, story.result.adjustment, story.survey.readings
    found, visit, order = adjusted.findings, story.fit.visit, readings.order
    firsts = order[np.diff(visit[order], prepend=-1) != 0]
    lost = firsts[np.bincount(visit, story.result.is_used) == 0]
    first, place = np.append(every.row, lost), np.argsort(order)
    by_time = np.argsort(place[first])

    def column(values: FloatArray, of_lost: object = None) -> FloatArray:
        whole = np.full(len(first), None, object)
        whole[: len(values)], whole[len(values) :] = values.tolist(), of_lost
        return whole[by_time]

    def of_tied(values: FloatArray, of_lost: object = None) -> FloatArray:
        spread = np.full(len(adjusted.is_tied), None, object)
        spread[adjusted.is_tied] = values.astype(int) if values.dtype == bool else values
        return column(spread, of_lost)

    first, time = first[by_time], column(every.time, readings.time[lost]).astype(float)
    has_time, station = story.has_time[first], readings.station[first]
    return {
        "station": np.array(story.names)[station],
        "meter": np.array(story.meters)[readings.meter[first]],
        "loop": column(every.loop + 1),
        "time": (np.where(has_time, time.round(), np.nan) * 1000).astype("datetime64[ms]"),
        "minutes": np.where(has_time, np.nan, time / 60),
        "readings": column(every.count, 0),
        "reading": column(every.value),
        "spread": column(every.spread),
        "sd": of_tied(found.solution.error),
        "drift": of_tied(found.solution.drift),
        "residual": of_tied(found.solution.residual),
        "tare": of_tied(found.setups.follows_tare),
        "outlier": of_tied(found.is_outlier),
        "used": of_tied(found.is_used, 0),
        EXCLUDE: (np.bincount(visit, ~story.survey.is_excluded) == 0)[visit[first]],
    }, station


def _ties(story: NetworkStory) -> tuple[dict[str, FloatArray], FloatArray, FloatArray]:
    """Also the stations at which they start and end."""
    found, names = story.result.adjustment.findings, np.array(story.names)
    at, solution = found.setups, found.solution
    later = np.flatnonzero((np.diff(at.segment) == 0) & (np.diff(at.station) != 0)) + 1
    start, end = at.station[later - 1], at.station[later]
    difference = solution.gravity[end] - solution.gravity[start]
    residual = np.diff(solution.residual)[later - 1]
    ties = {
        "from": names[start],
        "to": names[end],
        "meter": np.array(story.meters)[at.meter[later]],
        "loop": at.loop[later] + 1,
        "observed": difference + residual,
        "adjusted": difference,
        "residual": residual,
    }
    return ties, start, end


def _meters(story: NetworkStory) -> dict[str, FloatArray]:
    adjusted = story.result.adjustment
    solution = adjusted.findings.solution
    return {
        "meter": np.array(story.meters),
        "scale": solution.scale,
        "scale_sd": solution.scale_error * solution.test.error_scale,
        "reading_sd": story.result.reading_scatter,
        "setup_sd": meter_errors(adjusted),
        "weight": adjusted.meter_factors**-2.0,
    }


def write_readings(
    out: Writer, network: NetworkInput, story: NetworkStory, progress: Progress
) -> str:
    """Rows that lack a station, a time or a value have empty results."""
    table, rows = network.table, network.rows
    residual = np.full(len(table), np.nan)
    left_out = np.full(len(table), REASONS[Verdict.EXCLUDED], object)
    residual[rows], left_out[rows] = story.fit.residual, story.reasons()
    results = {"used": left_out == "", "left_out": left_out, "residual": residual}
    return write_with_results(out, table, results, progress, output="READINGS", fills_excluded=True)
