"""The text dump of the Scintrex CG-3. Its date and its settings stand above each block of rows."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...basics.constants import DAY
from ...basics.errors import InputError
from ..tables.rows import Row
from ..tables.times import DateOrder, read_dates
from .dump import Dump
from .file import ReadingsFile, ReadOptions, most_rows_are

_COLUMNS = ["station", "grav", "sd", "tiltx", "tilty", "temp", "tide", "dur", "rej", "time"]
_SHAPE = re.compile(r"\S+ -?\d+\.\d+\*?(?: -?[\d.]+){5} \d+ \d+ \d\d:\d\d:\d\d")
_SETTINGS = {
    "/date": r"Job:.*Date: ?(\d+/\d+/\d+)",
    "/line": r"^Line: ?(\S+)",
    "/serial": r"Ser No: ?(\d+)",
    "/lat": r"Deg\.Lat\S*: ?(-?[\d.]+)",
    "/long": r"Deg\.Long\S*: ?(-?[\d.]+)",
    "/gmtdiff": r"GMT Difference: ?(-?[\d.]+)",
}
_ROLES = {"grav": "reading", "dur": "duration"} | {n: n for n in ("station", "sd", "tide", "time")}


def is_cg3(rows: Sequence[Row]) -> bool:
    is_signed = any("AUTOGRAV /" in row.text for row in rows[:20])
    return is_signed or most_rows_are(rows, lambda row: _SHAPE.fullmatch(row.text))


def read_cg3(rows: Sequence[Row], source: str, options: ReadOptions) -> ReadingsFile:
    dump = Dump(source)
    for row in (row for row in rows if not row.is_comment):
        if _SHAPE.fullmatch(row.text):
            dump.take_data(row, row.text.replace("*", "").split(), _COLUMNS)
        elif row.cells[0][:1].isdigit():
            dump.damaged[row.number] = "columns that do not match the meter's format"
        else:
            found = ((key, re.search(pattern, row.text)) for key, pattern in _SETTINGS.items())
            dump.settings |= {key: setting[1] for key, setting in found if setting}
    days, seconds = read_dates(dump.texts("/date"), DateOrder.YMD, source), dump.seconds()
    if options.start is not None:
        days = np.where(np.isnan(days), options.start // DAY * DAY, days)
    if len(days) and np.isnan(days).all():
        raise InputError(f'"{source}" has no date. Give the day of its first reading (START).')
    time = days + seconds
    for later in np.flatnonzero((np.diff(days) == 0) & (np.diff(seconds) < -DAY / 2)) + 1:
        time[later:][days[later:] == days[later]] += DAY  # past midnight, under one header
    numbers = {
        # This meter counts west as positive, for the longitude and for the time zone.
        "time": time + 3600 * np.nan_to_num(dump.numbers("/gmtdiff")),
        "tide_lon": -dump.numbers("/long"),
        "tide_lat": dump.numbers("/lat"),
        "reading": dump.numbers("grav"),
        "sd": dump.numbers("sd"),
        "duration": dump.numbers("dur"),
        "tilt_x": dump.numbers("tiltx"),
        "tilt_y": dump.numbers("tilty"),
        "tide_meter": dump.numbers("tide"),
        "tide_done": np.ones(len(days)),  # switched off, the meter writes a tide of 0
    }
    texts = {
        "station": dump.texts("station"),
        "line": dump.texts("/line"),
        "meter": [f"CG-3 {serial}".strip() for serial in dump.texts("/serial")],
    }
    return ReadingsFile(
        source, "Scintrex CG-3", dump.rows, texts, numbers, dump.sheet(_ROLES), damaged=dump.damaged
    )
