"""gravimetry:adjustnetwork"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.basics.optional_packages import require_package
from ...ui.station_styles import style_station_values
from .. import declare
from ..adapters.arrival import Arrival, style_on_arrival
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps.network import network_parameters
from ..writer import Writer

if TYPE_CHECKING:
    from ...ui.readings.story import NetworkStory
    from ..steps.network.network_step import NetworkJob


class AdjustNetwork(GravimetryAlgorithm):
    ID = "adjustnetwork"
    TITLE = "Adjust a gravity network"
    RESULT = "Network"
    GROUP = "Readings"
    TAGS = (
        "drift correction",
        "least squares",
        "loops",
        "ties",
        "base station",
        "tare",
        "calibration",
        "network adjustment",
        "occupation",
        "gsadjust",
    )
    SUMMARY = (
        "Corrects readings for drift and ties them to base stations, which gives station gravity."
    )
    HELP = (
        "Consecutive readings at one station are averaged into one set-up (occupation). A "
        "least-squares adjustment then gives the gravity of each station, an offset and a drift "
        "correction for each loop of each meter, and optionally each meter's scale (calibration) "
        "factor.",
        "Each reading is first tested against the others of its set-up, and the log names the file "
        "and line of each one rejected. The adjustment then detects bad set-ups and tares (sudden "
        "jumps in the readings). The field <b>remeasure</b> says why a station should be measured "
        "again.",
        "Readings with 1 in the field <b>exclude</b> are left out. The survey dock sets that field "
        "with a click, and shows the adjustment as it changes.",
        "Without base stations, gravity is relative to the first station. The output is ready for "
        '"Bouguer map from stations and a DEM".',
    )
    NUMBER_OUTPUTS = (
        ("CHI_SQUARE", "Chi-square"),
        ("FREEDOM", "Degrees of freedom"),
        ("OUTLIERS", "Set-ups flagged as outliers"),
        ("REJECTED", "Readings rejected"),
        ("SCALE", "Scale factor of the first fitted meter"),
        ("SCALE_ERROR", "Standard error of the scale factor"),
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.source(
                "INPUT", "Readings", 'The output of "Tide correction".', declare.ANY_TABLE
            ),
            *network_parameters.parameters(),
            declare.vector_output(
                "OUTPUT",
                "Station gravity",
                "One row for each station, with its adjusted gravity, the standard error "
                "gravity_sd (both in mGal) and its height.",
            ),
            declare.vector_output(
                "SETUPS", "Set-ups", "One row for each set-up, with its drift, residual and flags."
            ),
            declare.vector_output(
                "TIES",
                "Ties",
                "Lines between consecutive set-ups, with the observed and the adjusted gravity "
                "difference.",
                declare.LINES,
            ),
            declare.vector_output(
                "METERS",
                "Meters",
                "A table with the scale factor of each meter and its standard error, and the "
                "scatter of its readings and of its set-ups.",
                declare.ANY_TABLE,
            ),
            declare.optional_output(
                "READINGS",
                "Checked readings",
                "Every input row, with its residual, and the reason if it was left out.",
                declare.ANY_TABLE,
            ),
            declare.report_output(
                "The adjusted gravity values, the readings that were left out, plots of the drift, "
                "tide, residuals and network, and the stations to measure again."
            ),
        ]

    def read(self, given: Given) -> NetworkJob:
        require_package("scipy")
        from ..steps.network.network_step import read_job

        given.check_report()
        return read_job(given)

    def compute(self, job: NetworkJob, log: Log) -> NetworkStory:
        from ..steps.network.network_step import adjust

        story, notes = adjust(job, log.label, log.progress.part(0.3, 0.7))
        log.add(notes)
        return story

    def write(self, job: NetworkJob, story: NetworkStory, out: Writer) -> dict[str, Any]:
        from ...ui.readings.network_report import network_report
        from ..steps.network.network_output import write_network, write_readings

        progress = out.log.progress
        report_path = out.save("REPORT", network_report(story, out.log.warnings))
        outputs = write_network(out, job.network, story, progress.part(0.7, 0.85))
        if job.wants_readings:
            outputs["READINGS"] = write_readings(out, job.network, story, progress.part(0.85, 1))
        found = story.result.adjustment.findings
        solution = found.solution
        style = partial(style_station_values, field="gravity", values=solution.gravity)
        style_on_arrival(out, [Arrival(outputs["OUTPUT"], style)])
        first = int(np.isfinite(solution.scale_error).argmax())
        return {
            **outputs,
            "REPORT": report_path,
            "CHI_SQUARE": solution.test.value,
            "FREEDOM": solution.test.freedom,
            "OUTLIERS": int(found.is_outlier.sum()),
            "REJECTED": int(story.is_rejected.sum()),
            "SCALE": float(solution.scale[first]),
            "SCALE_ERROR": float(
                np.nan_to_num(solution.scale_error[first]) * solution.test.error_scale
            ),
        }
