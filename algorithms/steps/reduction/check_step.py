"""Checking stations: reading what is known of them, and ranking them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.basics.arrays import FloatArray
from ....core.basics.progress import Progress
from ....core.suspects.ground import ground_at
from ....core.suspects.survey import Relief, Survey
from ....core.terrain.checks import check_heights
from ...adapters.columns import Column
from ...adapters.dem import RasterDem
from ...adapters.dem_input import read_dem
from ...adapters.stations import Stations
from ...given import Given
from ...log import Labels, Notes

if TYPE_CHECKING:
    from ....core.suspects.ranking import Ranking


class CheckJob(NamedTuple):
    """Arrays are of the usable stations."""

    stations: Stations
    field: str
    survey: Survey  # with the terrain correction's dem_diff
    dem: RasterDem | None
    cells: FloatArray  # columns and rows on the DEM
    excluded_points: FloatArray


class Checked(NamedTuple):
    survey: Survey
    ranking: Ranking
    reasons: list[str]
    summary: str
    notes: Notes

    def fields(self, stations: Stations) -> dict[str, Column]:
        ranking, misfits = self.ranking, self.ranking.misfits
        columns = {
            "rank": ranking.rank,
            "suspect": ranking.is_suspect,
            "reason": np.array(self.reasons),
            "score": ranking.score,
            "misfit": misfits.anomaly.size,
            "misfit_sd": misfits.anomaly.sd,
            "dem_misfit": misfits.dem.size,
            "dem_mis_sd": misfits.dem.sd,
        }
        return {name: stations.spread(values) for name, values in columns.items()}


def read_job(given: Given, stations: Stations) -> CheckJob:
    dem = read_dem(given) if given.has("DEM") else None
    field, anomaly = _read_anomaly(given, stations)
    height, gravity = stations.optional_heights(), stations.optional("GRAVITY_FIELD")
    if dem is not None and np.isnan(height).all():
        height = stations.heights()  # refuses, and says why
    points, used = stations.metres_on(stations.metric_map()), stations.usable
    x, y = (axis[used] for axis in stations.own_positions())
    survey = Survey(
        points[used],
        anomaly[used],
        height[used],
        stations.named_numbers("dem_diff")[used],
        gravity=gravity[used],
        names=np.array(stations.names("STATION_FIELD"))[used].tolist(),
    )
    cells = np.empty((2, 0)) if dem is None else dem.cells_of(x, y, stations.crs)
    return CheckJob(stations, field, survey, dem, cells, points[stations.excluded])


def _read_anomaly(given: Given, stations: Stations) -> tuple[str, FloatArray]:
    field = given.text("VALUE_FIELD") or "bouguer_c"
    if field == "bouguer_c" and np.isnan(stations.named_numbers(field)).all():
        simple = stations.named_numbers("bouguer_s")
        if np.isfinite(simple).any():
            given.log.warn('There is no "bouguer_c", so the simple anomaly "bouguer_s" is checked.')
            stations.set_aside(np.isnan(simple), 'with no number in "bouguer_s"')
            return "bouguer_s", simple
    return field, stations.required("VALUE_FIELD")


def check_stations(job: CheckJob, label: Labels, progress: Progress) -> Checked:
    # Imported late: without scipy the plugin still loads, and says how to get it.
    from ....core.suspects.ranking import rank_stations
    from ....core.suspects.reasons import reasons

    survey, notes = job.survey, Notes()
    if job.dem is not None:
        ground, relief = ground_at(job.dem, job.cells, progress.part(0, 0.3))
        survey = _on_the_dem(survey, ground, relief, job.dem.name, notes)
    elif survey.dem_diff is not None and np.isfinite(survey.dem_diff).any():
        notes.info(
            'Heights are judged by the field "dem_diff". With the DEM itself, its slope and '
            "roughness would be allowed for too."
        )
    ranking = rank_stations(survey, progress.part(0.3, 1))
    _tell_of_heights(survey, ranking, label, notes)
    names = survey.names or []

    def name_of(row: int) -> str:
        return names[row] if names[row].startswith("feature ") else f"station {names[row]}"

    texts, summary = reasons(survey, ranking, name_of), _summary(ranking)
    notes.info(summary)
    if ranking.causes:
        worst = int(ranking.suspects[0])
        notes.info(f"The most suspect is {name_of(worst)} ({texts[worst]}).")
    return Checked(survey, ranking, texts, summary, notes)


def _on_the_dem(
    survey: Survey, ground: FloatArray, relief: Relief, name: str, notes: Notes
) -> Survey:
    if np.isnan(ground).all():
        notes.warn(f'No station lies on the DEM "{name}". Check its extent and its CRS.')
        return survey
    return survey._replace(dem_diff=ground - survey.height, relief=relief)


def _tell_of_heights(survey: Survey, ranking: Ranking, label: Labels, notes: Notes) -> None:
    is_unknown = np.isnan(ranking.misfits.dem.size)
    if survey.dem_diff is None or is_unknown.all():
        notes.warn(
            "The heights cannot be compared with a DEM, so a wrong height, position and gravity "
            f"cannot be told apart, and some are missed. Give {label('DEM')}."
        )
        return
    if is_unknown.any():
        notes.warn(
            f"Stations that are off the DEM or have no height, and are compared only with their "
            f"neighbours: {is_unknown.sum():,}."
        )
    offset = float(np.nanmedian(survey.dem_diff))
    notes.info(
        f"The DEM less the station height has a median of {round(offset, 1) + 0:,.1f} m. This "
        "offset is removed."
    )
    if survey.height is not None and np.isfinite(survey.height + survey.dem_diff).any():
        found = check_heights(survey.height, survey.dem_diff)
        if found.is_suspect and found.in_feet:
            which = "The DEM seems" if found.in_feet == "dem" else "The stations' heights seem"
            notes.warn(f"{which} to be in feet, which spoils the check. Convert to metres first.")


def _summary(ranking: Ranking) -> str:
    total, count = len(ranking.rank), len(ranking.causes)
    if not count:
        return f"None of the {total:,} stations is a suspect."
    return f"{count:,} of {total:,} stations {'is a suspect' if count == 1 else 'are suspects'}."
