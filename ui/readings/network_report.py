"""The report of a network adjustment."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...core.basics.arrays import FloatArray
from ...core.formats.tables.times import to_datetime
from ...core.network.adjustment import meter_errors
from ...core.network.verdicts import LIMITS, Verdict
from ..report import Report, fixed, with_error
from .network_figures import LONGEST_SHOWN_PAUSE, against_time, network_map
from .story import NetworkStory

_MOST_LISTED = 5000  # rows; a browser is slow with more


def network_report(story: NetworkStory, warnings: Sequence[str]) -> bytes:
    adjusted = story.result.adjustment
    found, report = adjusted.findings, Report(f"Network adjustment: {story.layer}")
    setups, solution = found.setups, found.solution
    errors = adjusted.gravity_error[adjusted.gravity_error > 0]
    usual = f", with a median standard error of {np.median(errors):.3f} mGal" if len(errors) else ""
    report.result(f"{np.isfinite(solution.gravity).sum():,} stations{usual}")
    report.paragraph(str(solution.test))
    report.warnings(text for text in warnings if text != str(solution.test))
    report.figure(
        against_time(story),
        "Drift, any tide correction, and residuals against time. Each dot is a set-up. An outlier "
        "that is far off the scale is drawn at its edge. The drift "
        f"of each loop starts at 0. Gaps of more than {LONGEST_SHOWN_PAUSE:g} hours are drawn as "
        f"{LONGEST_SHOWN_PAUSE:g} hours.",
    )
    if np.isfinite(story.places).any():
        report.figure(network_map(story), "The stations and their ties.")

    _list_stations(report, story)
    _list_left_out(report, story)
    report.heading("Stations to measure again")
    if again := [(name, why) for name, why in zip(story.names, adjusted.remeasure) if why]:
        report.table(("Station", "Reason"), again)
    else:
        report.paragraph("None.")
    report.heading("Base stations")
    bases = zip(
        adjusted.bases.station, adjusted.bases.value, adjusted.bases.error, solution.base_residual
    )
    rows = [
        [story.names[s], fixed(v, 3), fixed(e, 3) if e else "fixed", fixed(r, 3)]
        for s, v, e, r in bases
    ]
    report.table(
        (
            "Station",
            "Known gravity (mGal)",
            "Standard deviation (mGal)",
            "Known minus adjusted (mGal)",
        ),
        rows,
    )
    _list_meters(report, story)
    report.heading("Loops")
    loops = np.split(np.arange(len(setups.loop)), np.flatnonzero(np.diff(setups.loop)) + 1)
    headings = (
        "Loop",
        "Meter",
        "Start (UTC)",
        "Duration (h)",
        "Set-ups",
        "Drift and tares (mGal)",
        "RMS residual (mGal)",
    )
    report.table(headings, [_loop(story, rows) for rows in loops])
    return report.encode()


def _list_stations(report: Report, story: NetworkStory) -> None:
    adjusted = story.result.adjustment
    report.heading("Adjusted gravity")
    if story.is_relative:
        report.paragraph(f'It is relative to "{story.names[adjusted.bases.station[0]]}".')
    found = adjusted.findings
    visits = np.bincount(found.setups.station, found.is_used, len(story.names))
    columns = zip(story.names, found.solution.gravity, adjusted.gravity_error, visits)
    report.table(
        ("Station", "Gravity (mGal)", "Standard error (mGal)", "Set-ups used"),
        [[name, fixed(g, 4), fixed(error, 4), fixed(n, 0)] for name, g, error, n in columns],
        _MOST_LISTED,
    )


def _list_left_out(report: Report, story: NetworkStory) -> None:
    """Those that the user has not seen yet come first."""
    report.heading("Readings left out")
    reasons, verdict = story.reasons(), story.result.verdict
    rows = [row for row, why in enumerate(reasons) if why]
    counts = Counter(reasons[row] for row in rows)
    each = ", ".join(f"{why} {count:,}" for why, count in counts.most_common())
    report.paragraph(
        f"{len(rows):,} of {len(reasons):,} complete readings: {each}." if rows else "None."
    )
    if rows:
        rows.sort(key=lambda row: (verdict[row] in LIMITS, verdict[row] == Verdict.EXCLUDED))
        report.table(
            ("Source", "Station", "Time (UTC)", "Reason", "Residual (mGal)"),
            [
                [
                    *(str(story.source(row)), story.station_of(row), story.time_of(row)),
                    *(reasons[row], fixed(story.fit.residual[row], 3)),
                ]
                for row in rows
            ],
            _MOST_LISTED,
        )


def _list_meters(report: Report, story: NetworkStory) -> None:
    adjusted = story.result.adjustment
    solution = adjusted.findings.solution
    scales = zip(solution.scale, solution.scale_error * solution.test.error_scale)
    report.heading("Meters")
    columns = {
        "Meter": story.meters,
        "Scatter of a reading (mGal)": [fixed(sd, 4) for sd in story.result.reading_scatter],
        "Scatter of a set-up (mGal)": [fixed(sd, 4) for sd in meter_errors(adjusted)],
        "Relative weight": [fixed(factor**-2, 2) for factor in adjusted.meter_factors],
        "Scale factor ± standard error": [
            with_error(scale, error) if np.isfinite(error) else "1 (fixed)"
            for scale, error in scales
        ],
    }
    report.table(list(columns), list(zip(*columns.values())))


def _loop(story: NetworkStory, rows: FloatArray) -> list[str]:
    adjusted = story.result.adjustment
    setups, solution, first = adjusted.findings.setups, adjusted.findings.solution, rows[0]
    used = solution.residual[rows][adjusted.findings.is_used[rows]]
    return [
        fixed(setups.loop[first] + 1, 0),
        story.meters[setups.meter[first]],
        f"{to_datetime(setups.time[first]):%Y-%m-%d %H:%M}"
        if story.has_time[setups.row[first]]
        else "",
        fixed(np.ptp(setups.time[rows]) / 3600, 1),
        fixed(len(rows), 0),
        fixed(solution.drift[rows[-1]], 3),
        fixed(float(np.sqrt(np.mean(used**2))) if len(used) else None, 3),
    ]
