"""An adjusted survey with its names, as the report and the survey dock show it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.basics.arrays import BoolArray, FloatArray
from ...core.formats.tables.times import to_datetime
from ...core.network.reading_fit import ReadingFit
from ...core.network.readings import Survey
from ...core.network.survey import AdjustedSurvey
from ...core.network.verdicts import Source
from ..figures import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY

_METER_COLOURS = BLUE, ORANGE, GREEN, PURPLE, SKY, GREY


def meter_colour(number: int) -> str:
    return _METER_COLOURS[number % len(_METER_COLOURS)]


@dataclass(frozen=True)
class NetworkStory:
    layer: str
    names: Sequence[str]
    meters: Sequence[str]
    places: FloatArray  # x and y by station
    is_geographic: bool
    is_relative: bool  # there are no base stations
    ids: Sequence[int]  # by reading, as are the next three: its feature in the layer
    source: Callable[[int], Source]
    has_time: BoolArray  # otherwise its time counts elapsed minutes
    tide: FloatArray
    survey: Survey
    result: AdjustedSurvey
    fit: ReadingFit

    @property
    def is_rejected(self) -> BoolArray:
        """By a test of the reading itself."""
        return ~self.result.is_used & ~self.survey.is_excluded

    @property
    def is_in_outlier(self) -> BoolArray:
        """The readings of the set-ups that the adjustment left out."""
        adjusted = self.result.adjustment
        left_out = np.flatnonzero(adjusted.is_tied)[~adjusted.findings.is_used]
        return np.isin(self.result.setup, left_out)

    def reasons(self) -> list[str]:
        """By reading: why it is left out, or empty."""
        return list(np.where(self.is_in_outlier, "outlier set-up", self.result.reasons).tolist())

    def station_of(self, reading: int) -> str:
        return self.names[self.survey.readings.station[reading]]

    def has_the_readings_of(self, other: NetworkStory) -> bool:
        """In the same places of the same survey, whatever their marks."""
        mine, theirs = (
            np.stack([x.fit.loop, x.fit.visit, x.survey.readings.station, x.survey.readings.time])
            for x in (self, other)
        )
        is_alike = (self.ids, self.names, self.meters) == (other.ids, other.names, other.meters)
        return is_alike and np.array_equal(mine, theirs)

    def day_of(self, reading: int) -> str:
        return self.time_of(reading, "%Y-%m-%d") if self.has_time[reading] else "No date"

    def time_of(self, reading: int, form: str = "%Y-%m-%d %H:%M:%S") -> str:
        time = self.survey.readings.time[reading]
        return f"{to_datetime(time):{form}}" if self.has_time[reading] else f"{time / 60:g} min"
