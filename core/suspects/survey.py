"""What the check knows of a survey."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..basics.arrays import FloatArray

CAUSES, DUPLICATE = ("gravity", "height", "position"), "duplicate"
SUSPECT_SCORE = 5.0
FEWEST_PLACES = 4  # to compare a station with its neighbours
# The free-air gradient less the Bouguer plate of usual rock, in mGal/m.
HEIGHT_EFFECT = 0.2


class Relief(NamedTuple):
    """The DEM round each station. Arrays are shaped (station,), and NaN off the DEM."""

    roughness: FloatArray  # RMS rise and fall one cell away, from slope and curvature, in m
    hollow: FloatArray  # the mean rise one cell away, in m; below 0 on a summit
    spread: FloatArray  # RMS rise and fall further away, in m
    terrain: FloatArray  # roughly proportional to the terrain correction


class Survey(NamedTuple):
    """Arrays by station. Places and anomalies are complete; the rest may hold NaN, or be None."""

    points: FloatArray  # east and north, shaped (station, 2)
    anomaly: FloatArray
    height: FloatArray | None = None
    dem_diff: FloatArray | None = None  # DEM minus station
    relief: Relief | None = None
    gravity: FloatArray | None = None  # as observed
    names: Sequence[str] | None = None  # empty where a station has none
