"""Times in layers, and time zones."""

from __future__ import annotations

from contextlib import suppress
from itertools import compress

import numpy as np
from qgis.PyQt.QtCore import QDateTime, Qt, QTimeZone

from ...core.basics.arrays import FloatArray
from ...core.basics.errors import InputError
from ...core.formats.tables.times import DateOrder, Zone, read_clock, read_dates, utc_offset
from ..given import Given
from .table import Table


def read_zone(given: Given, parameter: str) -> Zone | None:
    """Through Qt, since Python on Windows knows no zones."""
    name = given.text(parameter).strip()
    if not name:
        return None
    if np.isfinite(fixed := utc_offset(name)):
        return lambda _: fixed
    ids = (bytes(known) for known in QTimeZone.availableTimeZoneIds())
    found = next(
        (
            known
            for known in ids
            if b"/" in known and known.decode().lower() == name.lower().replace(" ", "_")
        ),
        None,
    )
    if found is None:
        raise InputError(
            f'{given.label(parameter)} is "{name}". Give a time zone such as Europe/Berlin, which '
            "includes summer time, or a fixed offset such as +02:00."
        )
    zone = QTimeZone(found)
    return lambda utc: float(zone.offsetFromUtc(QDateTime.fromSecsSinceEpoch(int(utc))))


def read_moment(given: Given, parameter: str) -> float | None:
    if not given.text(parameter).strip():
        return None
    clock = read_clock(given.text(parameter))
    (day,) = read_dates([clock.date], DateOrder.AUTO, parameter)
    if np.isnan(day):
        raise InputError(
            f'{given.label(parameter)} is "{given.text(parameter)}". Write it as 2024-12-31 08:15.'
        )
    return float(day + np.nan_to_num(clock.seconds))


def utc_column(table: Table, parameter: str) -> FloatArray:
    """Seconds since 1970. A time that names no zone is UTC, whatever the computer's is."""
    values = table.chosen_values(parameter)
    if any(isinstance(value, QDateTime) for value in values):
        return np.array([_seconds(value) for value in values], float)
    clocks = [read_clock(text) for text in table.texts(parameter)]
    seconds, ahead = np.array([(clock.seconds, clock.ahead) for clock in clocks]).T
    dates, days = [clock.date for clock in clocks], np.full(len(table), np.nan)
    if table.excluded.any():
        with suppress(InputError):
            days = read_dates(dates, DateOrder.AUTO, table.name)
    included = ~table.excluded  # they alone decide their order of day and month
    days[included] = read_dates(list(compress(dates, included)), DateOrder.AUTO, table.name)
    return days + seconds - np.nan_to_num(ahead)


def _seconds(value: object) -> float:
    if not isinstance(value, QDateTime) or not value.date().isValid():
        return np.nan
    if value.timeSpec() != Qt.TimeSpec.LocalTime:
        return float(value.toMSecsSinceEpoch() / 1000)
    days = value.date().toJulianDay() - 2_440_588
    return float(86_400 * days + value.time().msecsSinceStartOfDay() / 1000)
