"""The text dump of the Scintrex CG-5, with its column line or by the shape of its rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...basics.arrays import FloatArray
from ...basics.constants import DAY
from ...basics.errors import InputError
from ..tables.angles import to_degrees
from ..tables.rows import Row
from ..tables.times import DateOrder, read_dates, to_datetime
from .cg5_lines import (
    cells_of,
    column_names,
    count_by_shape,
    ends_in_date,
    has_shape,
    may_be_reading,
    names_by_shape,
)
from .dump import Dump
from .file import ReadingsFile, ReadOptions, most_rows_are

_ROLES = {
    **{name: name for name in ("station", "line", "date", "time", "sd", "tide")},
    **{"grav": "reading", "lat": "latitude", "long": "longitude", "dur": "duration"},
}


def is_cg5(rows: Sequence[Row]) -> bool:
    is_signed = any(column_names(row) or re.match(r"/\W*CG-5 ", row.text) for row in rows[:100])
    return is_signed or most_rows_are(rows, has_shape)


def read_cg5(rows: Sequence[Row], source: str, options: ReadOptions) -> ReadingsFile:
    dump, by_shape = Dump(source), False
    for row in rows:
        if names := column_names(row):
            dump.names = names
        elif row.text.startswith("/"):
            dump.take_setting(row.text)
        elif may_be_reading(row):
            cells = cells_of(row, len(dump.names))
            count = len(dump.names) or count_by_shape(cells)
            count = count if ends_in_date(cells[:count]) else len(cells)
            dump.settings["/remark"], cells = " ".join(cells[count:]), cells[:count]
            names = [] if dump.names else names_by_shape(cells, dump)
            by_shape = by_shape or bool(names)
            dump.take_data(row, cells, names)

    behind = dump.numbers("/gmtdiff")  # the meter counts west of Greenwich as positive
    time = dump.local_times("/date", options.date_order)
    warnings: list[str] = []
    if (undated := np.array(["date" not in record for record in dump.records], bool)).any():
        time[undated] = _times_by_day_count(dump, options.start, warnings)[undated]
    if np.isnan(behind).any():
        warnings.append(
            "No header gives GMT DIFF., so times are taken as UTC. If they are local, correct "
            "them (TIME_SHIFT)."
        )
    applied = [
        {"yes": 1, "no": 0}.get(text.lower(), np.nan) for text in dump.texts("/tidecorrection")
    ]
    tide = dump.numbers("tide")
    latitude, longitude = to_degrees(dump.texts("lat"), "NS"), to_degrees(dump.texts("long"), "EW")
    has_place = np.isfinite(latitude + longitude)
    numbers = {
        "time": time + 3600 * np.nan_to_num(behind),
        "reading": dump.numbers("grav"),
        "sd": dump.numbers("sd"),
        "duration": dump.numbers("dur"),
        "tilt_x": dump.numbers("tiltx"),
        "tilt_y": dump.numbers("tilty"),
        "tide_meter": tide,
        "tide_done": np.array(applied, float),
        "x": longitude,
        "y": latitude,
        # In the other layouts this column may hold the air's temperature.
        "height": np.where(has_place, dump.numbers("alt"), np.nan),
        "tide_lon": np.where(has_place, longitude, to_degrees(dump.texts("/long"), "EW")),
        "tide_lat": np.where(has_place, latitude, to_degrees(dump.texts("/lat"), "NS")),
    }
    texts = {
        "station": [_station(record) for record in dump.records],
        "meter": [f"CG-5 {serial}".strip() for serial in dump.texts("/instrumentsn")],
        "line": [_plain_number(text) for text in dump.texts("line")],
        "note": [
            " ".join(filter(None, texts)) for texts in zip(*map(dump.texts, ("/note", "/remark")))
        ],
    }
    found = ReadingsFile(
        source,
        "Scintrex CG-5",
        dump.rows,
        texts,
        numbers,
        dump.sheet(_ROLES),
        damaged=dump.damaged,
        warnings=warnings,
    )
    _warn_of_local_clock(found, behind)
    if by_shape:
        found.notes.append(
            f"The file has no column headings, so the import reads {found.sheet.describe()}."
        )
    found.reject(
        np.isnan(tide) & np.array(["tide" in r for r in dump.records], bool), "no readable tide"
    )
    if any(text.lower() == "yes" for text in dump.texts("/terraincorr")) and np.nansum(
        dump.numbers("terrain")
    ):
        found.numbers["reading"] -= np.nan_to_num(dump.numbers("terrain"))
        found.notes.append("The meter's own terrain correction is subtracted from the readings.")
    return found


def _warn_of_local_clock(found: ReadingsFile, behind: FloatArray) -> None:
    """Times that would be a working day on a local clock, and are partly at night as UTC."""
    hour = found.numbers["time"] % DAY / 3600
    solar = (hour + found.numbers["tide_lon"] / 15) % 24
    is_working_day = ((hour > 6) & (hour < 20)).all() and not np.nan_to_num(behind).any()
    if is_working_day and np.count_nonzero((solar < 5.5) | (solar > 21)) > len(hour) / 5:
        shift = -float(np.nanmedian(found.numbers["tide_lon"])) / 15
        found.warnings.append(
            "The times are taken as UTC, which puts many readings in the night. If the clock was "
            f"on local time, the tide correction is wrong; set TIME_SHIFT to about {shift:+.0f}."
        )


def _plain_number(text: str) -> str:
    """14.0000000 is 14, and 12.5000000N is 12.5N."""
    found = re.fullmatch(r"(-?[0-9]+)[.,]([0-9]*?)0*([NSEW]?)", text)
    return f"{found[1]}.{found[2]}".rstrip(".") + found[3] if found else text


def _station(record: dict[str, str]) -> str:
    """Layouts with no station column: the first word of the last note, or else the coordinates."""
    if "station" in record:
        return _plain_number(record["station"])
    note = record.get("/note", "").split()
    place = [value for name, value in record.items() if not name.startswith("/")][:2]
    return note[0] if note else " ".join(map(_plain_number, place))


def _times_by_day_count(dump: Dump, start: float | None, warnings: list[str]) -> FloatArray:
    """The meter's count of days has no fixed zero, so each survey starts on its header's date."""
    headers, seconds = dump.texts("/date"), dump.seconds()
    first_day = read_dates(headers, DateOrder.YMD, dump.source)
    count = np.round(dump.numbers("dectimedate") - seconds / DAY)
    if start is not None:
        first_day = np.where(np.isnan(first_day), start // DAY * DAY, first_day)
    if np.isnan(first_day).all():
        raise InputError(
            f'"{dump.source}" has neither a DATE column nor a date in its header. Give the day of '
            "its first reading (START)."
        )
    days = np.full(len(headers), np.nan)
    for header in set(headers):
        rows = np.flatnonzero((np.array(headers) == header) & np.isfinite(count + first_day))
        later = count[rows] - count[rows[:1]]
        days[rows] = np.where((later >= 0) & (later < 400), first_day[rows] + DAY * later, np.nan)
    known = np.isfinite(days)
    if any(
        to_datetime(a).month != to_datetime(b).month for a, b in zip(days[known], first_day[known])
    ):
        warnings.append(
            "The file has no DATE column, and the meter's count of days may jump at a month's end. "
            "Check the dates."
        )
    return days + seconds
