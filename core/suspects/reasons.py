"""Why each suspect is one, in words that begin with the likely cause."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .duplicates import Duplicate, Repeat
from .ranking import Ranking
from .survey import SUSPECT_SCORE, Survey

_AGREES = 2.0  # standard deviations


def reasons(survey: Survey, ranking: Ranking, name_of: Callable[[int], str]) -> list[str]:
    """By station; empty if it is no suspect. `name_of` gives such as "station 12" for a row."""
    texts = [""] * len(ranking.rank)
    for row, causes in ranking.causes.items():
        parts = []
        if (duplicate := ranking.duplicates.get(row)) is not None:
            parts.append(_repeat(survey, row, duplicate, name_of(duplicate.other)))
        if ranking.score[row] >= SUSPECT_SCORE:
            parts += _disagreements(ranking, row)
            rival = int(ranking.misfits.rival[row])
            if rival >= 0 and duplicate is None and not ranking.is_suspect[rival]:
                parts.append(f"or the mistake is at its neighbour, {name_of(rival)}")
        *others, last = causes
        cause = f"{', '.join(others)} or {last}" if others else last
        texts[row] = f"{cause}: {'; '.join(parts)}"
    return texts


def _disagreements(ranking: Ranking, row: int) -> list[str]:
    (anomaly, anomaly_sd), (dem, dem_sd) = (
        (misfit.size[row], misfit.sd[row])
        for misfit in (ranking.misfits.anomaly, ranking.misfits.dem)
    )
    with_neighbours = f"anomaly {_size(anomaly, 'mGal')} {_side(anomaly)} its neighbours"
    if np.isnan(dem):
        return [with_neighbours, "no DEM height to tell the cause"]
    with_dem = f"{_size(dem, 'm')} {_side(-dem)} the DEM"
    if abs(dem) < _AGREES * dem_sd:
        return [with_neighbours, "height agrees with the DEM"]
    if abs(anomaly) < _AGREES * anomaly_sd:
        return [with_dem, "anomaly agrees with its neighbours"]
    is_gravity = ranking.causes[row][0] == "gravity"
    return [with_neighbours, with_dem] if is_gravity else [with_dem, with_neighbours]


def _repeat(survey: Survey, row: int, duplicate: Duplicate, other_name: str) -> str:
    repeat, other = duplicate
    if repeat is Repeat.PLACE:
        higher = survey.anomaly[row] - survey.anomaly[other]
        if abs(higher) < 0.0005:
            return f"same position and anomaly as {other_name}"
        return f"same position as {other_name}, anomaly {_size(higher, 'mGal')} {_side(higher)} it"
    away = _size(float(np.hypot(*(survey.points[row] - survey.points[other]))), "m")
    if repeat is Repeat.NAME:
        return f"same name as a station {away} away"
    values = "gravity and height" if repeat is Repeat.VALUES else "gravity"
    return f"same {values} as {other_name}, {away} away"


def _side(size: float) -> str:
    return "above" if size > 0 else "below"


def _size(size: float, unit: str) -> str:
    size = abs(size)
    return (
        f"{size:,.{0 if size >= 9.95 else 1 if size >= 0.995 else 2 if size >= 0.1 else 3}f} {unit}"
    )
