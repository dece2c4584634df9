"""From readings to set-ups, and from set-ups to loops."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ..basics.arrays import BoolArray, FloatArray, IntArray
from ..basics.errors import InputError
from ..basics.names import name_key
from ..reduction.normal_gravity import CLASSICAL_GRADIENT
from .resets import find_resets

TALLEST_TRIPOD = 10.0  # m; a larger instrument height is in another unit
_ADMITTANCE = 0.0003  # mGal/hPa
_PRESSURES = 300, 1100  # hPa


@dataclass(frozen=True)
class Readings:
    """Stations, meters and groups are numbers from 0. Groups are never in one loop."""

    station: IntArray
    meter: IntArray
    group: IntArray
    time: FloatArray
    value: FloatArray
    error: FloatArray  # NaN if unknown
    follows_tare: BoolArray

    @property
    def order(self) -> IntArray:
        """By meter, then group, then time."""
        return np.lexsort((self.time, self.group, self.meter))

    def take(self, chosen: BoolArray) -> Readings:
        """A tare that is marked on a reading left out passes to the next one taken."""
        order = self.order
        tares = np.cumsum(self.follows_tare[order])[chosen[order]]
        follows = np.zeros(len(order), bool)
        follows[order[chosen[order]]] = np.diff(tares, prepend=0) > 0
        marked = replace(self, follows_tare=follows)
        return Readings(*(getattr(marked, field.name)[chosen] for field in fields(self)))


class Breaks(NamedTuple):
    """What happens before each reading. The flags are in `order`."""

    order: IntArray
    new_loop: BoolArray
    new_visit: BoolArray  # another station, a pause, or a marked tare
    reset: BoolArray  # of the range, within a visit


@dataclass(frozen=True)
class Setups:
    """By loop, and within it by time. A segment is the part of a loop between tares."""

    station: IntArray
    meter: IntArray
    loop: IntArray
    time: FloatArray
    value: FloatArray
    error: FloatArray  # of the mean reading, in its unit
    spread: FloatArray
    count: IntArray
    follows_tare: BoolArray
    is_reset: BoolArray  # a tare that the readings at one station show by themselves
    row: IntArray  # of its first reading

    @property
    def segment(self) -> IntArray:
        return np.cumsum((np.diff(self.loop, prepend=-1) != 0) | self.follows_tare) - 1

    def take(self, chosen: BoolArray) -> Setups:
        taken = Setups(*(getattr(self, field.name)[chosen] for field in fields(self)))
        follows = (np.diff(self.segment[chosen], prepend=-1) != 0) & (
            np.diff(taken.loop, prepend=-1) == 0
        )
        return replace(taken, follows_tare=follows)


@dataclass(frozen=True)
class Bases:
    station: IntArray
    value: FloatArray
    error: FloatArray  # 0 for a fixed one


def numbered(names: Sequence[str]) -> tuple[list[str], IntArray]:
    """The distinct names as first spelt, and each name's number. Letter case does not count."""
    first: dict[str, tuple[int, str]] = {}
    numbers = [first.setdefault(name.casefold(), (len(first), name))[0] for name in names]
    return [name for _, name in first.values()], np.array(numbers, int)


def medians(values: FloatArray, group: IntArray) -> FloatArray:
    """By group, of the values that are known. Groups are numbered from 0."""
    order, known = np.lexsort((values, group)), np.bincount(group, np.isfinite(values)).astype(int)
    first = np.searchsorted(group[order], np.arange(len(known)))
    return (
        values[order[first + np.maximum(known - 1, 0) // 2]] + values[order[first + known // 2]]
    ) / 2


def lacks_instrument_height(height: FloatArray, meters: Sequence[str]) -> BoolArray:
    """The readings that have none, although others of their meter do."""
    names = np.array(meters)
    return np.isnan(height) & np.isin(names, np.unique(names[np.nan_to_num(height) != 0]))


def to_mark(instrument_height: FloatArray, gradient: float = CLASSICAL_GRADIENT) -> FloatArray:
    """mGal to add, to bring a reading down from the sensor; height in m, gradient in mGal/m."""
    return gradient * np.nan_to_num(instrument_height)


def to_normal_pressure(pressure: FloatArray, height: FloatArray, station: IntArray) -> FloatArray:
    """mGal to add: 0.0003 × (pressure − that of the standard atmosphere at the station's height).

    Pressure is in hPa and height in m; all arrays are shaped (reading,). Without a height, the
    station's mean pressure stands for the normal one.
    """
    known = np.isfinite(pressure)
    if ((pressure < _PRESSURES[0]) | (pressure > _PRESSURES[1])).any():
        raise InputError(
            f"An air pressure is outside {_PRESSURES[0]} to {_PRESSURES[1]:,} hPa. Convert the "
            "pressures to hPa."
        )
    mean = np.bincount(station, np.nan_to_num(pressure)) / np.maximum(
        np.bincount(station, known), 1
    )
    normal = 1013.25 * (1 - 0.0065 * np.minimum(height, 9000) / 288.15) ** 5.2559
    return np.nan_to_num(
        _ADMITTANCE * (pressure - np.where(np.isnan(normal), mean[station], normal))
    )


def reduced_readings(
    station: IntArray,
    meter: IntArray,
    group: IntArray,
    columns: Mapping[str, FloatArray],
    gradient: float,
) -> Readings:
    """Readings at the station's mark and at normal air pressure, with their standard errors.

    The columns are "time" and "duration" in s, "reading" and "sd" in mGal, "instrument_height" and
    "height" in m, "pressure" in hPa, and "tare". They are shaped (reading,), and NaN where unknown.
    """
    height = medians(columns["height"], station)[station]
    value = columns["reading"] + to_mark(columns["instrument_height"], gradient)
    value += to_normal_pressure(columns["pressure"], height, station)
    error = columns["sd"] / np.sqrt(np.fmax(columns["duration"], 1))
    follows_tare = np.nan_to_num(columns["tare"]) != 0
    return Readings(station, meter, group, columns["time"], value, error, follows_tare)


def loop_gaps(loops: Sequence[str], hours: float) -> FloatArray:
    """By reading, the pause in s that ends its loop. None ends a named loop, or any at 0 hours."""
    return np.where([bool(name) for name in loops], np.inf, 3600 * hours or np.inf)


def find_breaks(readings: Readings, setup_gap: float, loop_gap: FloatArray | float) -> Breaks:
    """Gaps are in seconds."""
    order = readings.order
    time, value = readings.time[order], readings.value[order]

    def changes(numbers: IntArray) -> BoolArray:
        return np.diff(numbers[order], prepend=-1) != 0

    pause = np.diff(time, prepend=time[0])
    new_loop = changes(readings.meter) | changes(readings.group)
    new_loop |= pause > np.broadcast_to(loop_gap, len(order))[order]
    new_segment = new_loop | readings.follows_tare[order]
    new_visit = new_segment | changes(readings.station) | (pause > setup_gap)
    reset = find_resets(value, readings.station[order], new_visit, new_segment)
    return Breaks(order, new_loop, new_visit, reset)


def form_setups(readings: Readings, setup_gap: float, loop_gap: FloatArray | float) -> Setups:
    """A set-up ends with another station, a tare, or a pause. Gaps are in seconds."""
    order, new_loop, new_visit, reset = find_breaks(readings, setup_gap, loop_gap)
    station, meter, _, time, value, error, tare = (
        getattr(readings, field.name)[order] for field in fields(readings)
    )
    tare = (tare | reset) & ~new_loop
    first = np.flatnonzero(new_visit | reset)
    count = np.diff(first, append=len(order))

    def mean(values: FloatArray) -> FloatArray:
        return np.add.reduceat(values, first) / count

    return Setups(
        station=station[first],
        meter=meter[first],
        loop=np.cumsum(new_loop)[first] - 1,
        time=mean(time),
        value=mean(value),
        error=np.sqrt(mean(np.nan_to_num(error) ** 2) / count),
        spread=np.maximum.reduceat(value, first) - np.minimum.reduceat(value, first),
        count=count,
        follows_tare=tare[first],
        is_reset=reset[first],
        row=order[first],
    )


def match_bases(
    labels: Sequence[str], values: FloatArray, names: Sequence[str], source: str
) -> tuple[dict[int, int], list[str]]:
    """The row of known values for each station's number, and the labels that were not measured."""
    number_of = {name_key(name): number for number, name in enumerate(names)}
    rows: dict[int, int] = {}
    unmeasured = []
    for row, label in enumerate(labels):
        if (number := number_of.get(name_key(label))) is None:
            unmeasured.append(label)
        elif values[rows.setdefault(number, row)] != values[row]:
            raise InputError(f'{source} gives "{label}" two values. Remove one.')
    return rows, unmeasured
