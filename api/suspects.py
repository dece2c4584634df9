"""Finding bad stations."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..core.basics.arrays import BoolArray, FloatArray, IntArray
from ..core.basics.errors import InputError
from ..core.basics.progress import SILENT
from ..core.suspects.ground import ground_at
from ..core.suspects.survey import Survey
from . import _inputs as inputs
from ._dem import ArrayDem
from ._messages import warn
from ._regions import layout_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class StationCheck:
    """Arrays in the shape of the stations.

    Attributes
    ----------
    rank : ndarray of int
        1 is the most suspect. It is 0 for a station that lacks a position or an anomaly.
    suspect : ndarray of bool
        The score is 5 or more, or the station repeats another.
    reason : ndarray of str
        For a suspect, it begins with the likely cause: height, position, gravity or duplicate.
    score : ndarray
        Both misfits together, in standard deviations.
    misfit, misfit_sd : ndarray
        The anomaly less that predicted from the neighbours, and its usual size there, in mGal.
    dem_misfit, dem_misfit_sd : ndarray
        The DEM less the height, without any datum offset, and its usual size there, in metres.
    """

    rank: IntArray
    suspect: BoolArray
    reason: FloatArray
    score: FloatArray
    misfit: FloatArray
    misfit_sd: FloatArray
    dem_misfit: FloatArray
    dem_misfit_sd: FloatArray


def check_stations(
    easting: ArrayLike,
    northing: ArrayLike,
    anomaly: ArrayLike,
    *,
    height: ArrayLike | None = None,
    dem: ArrayLike | None = None,
    region: ArrayLike | None = None,
    gravity: ArrayLike | None = None,
    station: ArrayLike | None = None,
    zeros: str = "auto",
) -> StationCheck:
    """Rank stations by how far they disagree with their neighbours and with a DEM.

    Each anomaly is predicted from the neighbours by kriging. The worst stations are taken out and
    their neighbours predicted again, so that these are not blamed.

    Parameters
    ----------
    easting, northing, anomaly : array_like
        In metres, and usually the Bouguer anomaly in mGal. Stations that lack one of them are left
        out, with a warning.
    height : array_like, optional
        Metres above sea level. It is needed with `dem`.
    dem, region : optional
        As in `terrain_correction`. Without them, the causes cannot be told apart.
    gravity, station : array_like, optional
        Observed gravity in mGal, and the stations' names, to find those that are repeated.
    zeros : {"auto", "ground", "nodata"}
        As in `terrain_correction`.

    Returns
    -------
    StationCheck

    References
    ----------
    Baarda, W. (1968). A testing procedure for use in geodetic networks. Netherlands Geodetic
    Commission, Publications on Geodesy, New Series 2(5).

    Examples
    --------
    >>> easting, northing = np.meshgrid(np.arange(0, 800, 100), np.arange(0, 800, 100))
    >>> height = np.full((8, 8), 500.0)
    >>> anomaly = 0.002 * easting
    >>> height[3, 4] += 30
    >>> anomaly[3, 4] += 30 * 0.197
    >>> ground = {"dem": np.full((20, 20), 500), "region": (-100, 900, -100, 900)}
    >>> found = api.check_stations(easting, northing, anomaly, height=height, **ground)
    >>> print(found.suspect.sum(), found.reason[3, 4])
    1 height: 30 m above the DEM; anomaly 5.9 mGal above its neighbours
    """
    from ..core.suspects.ranking import rank_stations
    from ..core.suspects.reasons import reasons

    if dem is not None and (height is None or region is None):
        raise InputError("`dem` needs its `region`, and the stations' `height`. Give both.")
    stations = inputs.Columns.of_survey(
        {"easting": easting, "northing": northing, "anomaly": anomaly}
    )
    points, rows = stations.complete("easting", "northing"), np.flatnonzero(stations.is_complete)
    inputs.check_metres(points)
    names = None if station is None else inputs.labels(station)
    others = inputs.Columns(
        {"anomaly": np.zeros(stations.shape)}
        | inputs.those_given(height=height, gravity=gravity)
        | ({} if names is None else {"station": np.zeros(names.shape)})
    )
    if others.shape != stations.shape:
        raise InputError("`height`, `gravity` and `station` must have the shape of `anomaly`.")
    survey = Survey(
        points,
        stations.used("anomaly"),
        height=None if height is None else others["height"][rows],
        gravity=None if gravity is None else others["gravity"][rows],
        names=None if names is None else np.broadcast_to(names, stations.shape).flat[rows].tolist(),
    )
    if dem is not None:
        layout = layout_of("dem", dem, region)
        ground, relief = ground_at(ArrayDem(dem, layout, zeros), layout.cells_of(*points.T), SILENT)
        survey = survey._replace(dem_diff=ground - survey.height, relief=relief)
        if is_off := np.isnan(ground).sum():
            warn(f"Stations that are off `dem`, and are not compared with it: {is_off:,}.")

    def name_of(row: int) -> str:
        name = survey.names[row] if survey.names else ""
        return f"station {name}" if name else f"index {rows[row]}"

    ranking = rank_stations(survey)
    texts = np.full(len(stations.is_complete), "", object)
    texts[rows] = reasons(survey, ranking, name_of)
    return StationCheck(
        stations.spread(ranking.rank, 0),
        stations.spread(ranking.is_suspect, False),
        stations.shaped(texts.astype(str)),
        *map(stations.spread, (ranking.score, *ranking.misfits.anomaly, *ranking.misfits.dem)),
    )
