"""gravimetry:checkstations"""

from __future__ import annotations

from typing import Any

from ...ui.suspects.report import Excluded, suspects_report
from ...ui.suspects.style import style_suspects
from .. import declare
from ..adapters import dem_input
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.features import write_with_results
from ..adapters.stations import Stations
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.reduction import check_step
from ..steps.reduction.check_step import Checked, CheckJob
from ..writer import Writer


class CheckStations(GravimetryAlgorithm):
    ID = "checkstations"
    TITLE = "Check stations"
    RESULT = "Station check"
    NAMES_DENSITY = False
    GROUP = "Reduction"
    TAGS = ("quality control", "qc", "outlier", "blunder", "duplicate", "cross-validation", "error")
    SUMMARY = (
        "Ranks stations by how far they disagree with their neighbours and with the DEM, and "
        "names the likely cause."
    )
    HELP = (
        "A wrong <b>height</b> shows against the DEM, and moves the anomaly by about 0.2 mGal/m. "
        "A wrong <b>position</b> shows against the DEM, but the anomaly does not follow. A wrong "
        "<b>gravity</b> leaves the DEM quiet. A <b>duplicate</b> repeats the position, the name "
        "or the values of another row.",
        "The output adds <b>rank</b> (1 is the most suspect), <b>suspect</b> (1 or 0) and "
        "<b>reason</b>. <b>misfit</b> is the anomaly less that predicted from the neighbours "
        "(mGal), and <b>dem_misfit</b> the DEM less the station height, without any datum offset "
        "(m). <b>misfit_sd</b> and <b>dem_mis_sd</b> are their usual sizes there. <b>score</b> "
        "joins the two, in standard deviations; from 5 on, a station is a suspect.",
        "Nothing is left out for you: a suspect may be a real anomaly. The Stations tab of the "
        "survey dock shows each on the map, and excludes those that you choose.",
    )
    NUMBER_OUTPUTS = (("SUSPECTS", "Number of suspects"),)

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.stations("Reduced stations as points, in any CRS, at four or more positions."),
            declare.field(
                "VALUE_FIELD",
                "Anomaly (mGal)",
                "The complete Bouguer anomaly is best. The simple or the free-air anomaly also "
                "serves, since the part that follows the relief is removed first.",
                "bouguer_c",
            ),
            shared_parameters.height_field(),
            declare.raster(
                "DEM",
                "Elevation model (DEM)",
                "If empty, the terrain correction's field dem_diff is used. With neither, the "
                "causes cannot be told apart.",
                optional=True,
            ),
            *declare.advanced(
                declare.field(
                    "STATION_FIELD",
                    "Station name",
                    "It names the stations in the report, and finds one name at two positions.",
                    "station",
                    optional=True,
                ),
                declare.field(
                    "GRAVITY_FIELD",
                    "Gravity (mGal)",
                    "Observed gravity, to find values that were copied from another row.",
                    "gravity",
                    optional=True,
                ),
                shared_parameters.exclude_field(),
            ),
            *dem_input.parameters(),
            declare.vector_output(
                "OUTPUT",
                "Checked stations",
                "Every input row, with rank, suspect, reason and the numbers behind them.",
            ),
            declare.report_output("A map of the suspects, a plot of their causes, and their list."),
        ]

    def read(self, given: Given) -> CheckJob:
        given.check_report()
        return check_step.read_job(given, Stations(given, given.progress.part(0, 0.1)))

    def compute(self, job: CheckJob, log: Log) -> Checked:
        log.begin("Checking the stations…")
        job.stations.warn_of_gaps()
        checked = check_step.check_stations(job, log.label, log.progress.part(0.1, 0.8))
        log.add(checked.notes)
        return checked

    def write(self, job: CheckJob, checked: Checked, out: Writer) -> dict[str, Any]:
        stations, progress = job.stations, out.log.progress.part(0.8, 0.95)
        output = write_with_results(out, stations, checked.fields(stations), progress)
        style_on_arrival(out, [Arrival(output, style_suspects)])
        report = suspects_report(
            f"{stations.name}, {job.field}",
            checked.survey,
            checked.ranking,
            checked.reasons,
            checked.summary,
            Excluded(stations.exclusion_note, job.excluded_points),
            out.log.warnings,
        )
        count = len(checked.ranking.causes)
        return {"OUTPUT": output, "REPORT": out.save("REPORT", report), "SUSPECTS": count}
