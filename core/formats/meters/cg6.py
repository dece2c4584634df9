"""The Scintrex CG-6's survey file, with or without its header, and its continuous Tsoft record."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...basics.arrays import FloatArray
from ...numerics.ellipsoid import rough_metres
from ..tables.headings import METRES, Heading
from ..tables.rows import Row
from ..tables.times import DateOrder, read_dates
from .dump import Dump
from .file import ReadingsFile, ReadOptions, most_rows_are

_COLUMNS = [
    *("station", "date", "time", "corrgrav", "line", "stddev", "stderr", "rawgrav", "x", "y"),
    *("sensortemp", "tidecorr", "tiltcorr", "tempcorr", "driftcorr", "measurdur", "instrheight"),
    *("latuser", "lonuser", "elevuser", "latgps", "longps", "elevgps", "corrections"),
]
_STEPS = ["drift", "temp", "na", "tide", "tilt"]  # one flag each, in "corrections"
_OF_TSOFT = {
    **{"corrgravity": "corrgrav", "rawgravity": "rawgrav", "tidalcorr": "tidecorr"},
    **{"latitude": "latuser", "longitude": "lonuser", "elevation": "elevuser"},
    **{"gpslat": "latgps", "gpslong": "longps", "instheight": "instrheight"},
    **{"xlevel": "x", "ylevel": "y"},
}
_ROLES = {
    **{name: name for name in ("station", "line", "date", "time")},
    **{"corrgrav": "reading", "stddev": "sd", "tidecorr": "tide", "instrheight": "inst_h"},
    **{"latuser": "latitude", "lonuser": "longitude", "elevuser": "height"},
    "measurdur": "duration",
}
_FURTHEST_FIX = 500.0  # m from a position that was typed rightly
_ROUNDING = 0.0005  # mGal, of a sum of the file's numbers


def is_cg6(rows: Sequence[Row]) -> bool:
    is_signed = any(_is_column_line(row) or re.match(r"/\W*CG-6 ", row.text) for row in rows[:100])
    return is_signed or most_rows_are(rows, lambda row: _has_shape(_cells(row)))


def read_cg6(rows: Sequence[Row], source: str, options: ReadOptions) -> ReadingsFile:
    dump, steps, height_unit = _read_lines(rows, source)
    tide = dump.numbers("tidecorr")
    flags = np.array([_tide_flag(text, steps) for text in dump.texts("corrections")], float)
    stated = [
        {"enabled": 1, "disabled": 0}.get(text.lower(), np.nan)
        for text in dump.texts("/tidalcorrection")
    ]
    done = np.where(np.isnan(flags), np.array(stated, float), flags)
    is_record = "millisec" in dump.names or "dayofmonth" in dump.names
    numbers = {
        "time": _record_times(dump)
        if is_record
        else dump.local_times("/created", options.date_order),
        "reading": dump.numbers("corrgrav"),
        "sd": dump.numbers("stddev"),
        "duration": dump.numbers("measurdur"),
        "tilt_x": dump.numbers("x"),
        "tilt_y": dump.numbers("y"),
        "tide_meter": tide,
        "tide_done": np.where(np.isnan(done), _tide_by_sum(dump), done),
        "inst_h": dump.numbers("instrheight") * METRES.get(height_unit, 1),
        "tide_lon": dump.numbers("lonuser"),
        "tide_lat": dump.numbers("latuser"),
    }
    serials = dump.texts("/meter" if is_record else "/instrumentserialnumber")
    texts = {
        "station": dump.texts("/station" if is_record else "station"),
        "line": dump.texts("/line" if is_record else "line"),
        "meter": [f"CG-6 {serial.lstrip('0')}".strip() for serial in serials],
    }
    found = ReadingsFile(
        source, "Scintrex CG-6", dump.rows, texts, numbers, dump.sheet(_ROLES), damaged=dump.damaged
    )
    has_flags = np.array(["corrections" in record for record in dump.records], bool)
    found.reject(
        has_flags & ("tide" in steps) & np.isnan(flags + tide), "no readable tide or corrections"
    )
    if not dump.names:
        found.notes.append(
            "The file has no column headings, so the CG-6's standard column order is assumed."
        )
    _take_positions(found, dump)
    return found


def _take_positions(found: ReadingsFile, dump: Dump) -> None:
    """The typed ones, unless they are left from another place; or else the receiver's."""
    typed = np.array(found.unless_nominal(found.numbers["tide_lon"], found.numbers["tide_lat"]))
    received = np.array([dump.numbers("longps"), dump.numbers("latgps")])
    received[:, ~np.nan_to_num(received).any(axis=0)] = np.nan  # it has no fix
    apart = np.linalg.norm(rough_metres(*typed) - rough_metres(*received), axis=1)
    is_stale = apart > _FURTHEST_FIX
    found.numbers["x"], found.numbers["y"] = np.where(np.isnan(typed) | is_stale, received, typed)
    # The meter's own receiver is metres off in height, and each metre is 0.2 mGal.
    (height,) = found.unless_nominal(dump.numbers("elevuser"))
    found.numbers["height"] = np.where(is_stale, np.nan, height)
    if is_stale.any():
        found.warnings.append(
            f"In {is_stale.sum():,} readings the position entered in the meter is up to "
            f"{np.nanmax(apart):,.0f} m from that of the meter's GPS. The GPS position is used, "
            "and the entered height is ignored."
        )


def _read_lines(rows: Sequence[Row], source: str) -> tuple[Dump, list[str], str]:
    """Also the order of the flags, and the unit of the instrument height."""
    dump, steps, height_unit, is_listing = Dump(source), _STEPS, "m", False
    for row in rows:
        text = row.text.strip("/ ")
        if _is_column_line(row):
            dump.names = [Heading.of(cell).word for cell in row.cells if cell.strip("/")]
            steps = re.findall("[a-z]+", row.text.lower().partition("corrections[")[2])
            steps = steps if set(_STEPS).issuperset(steps) else []
        elif not row.text.startswith("/"):
            is_listing = False
            if not row.is_comment:
                cells = _cells(row, len(dump.names) or len(_COLUMNS))
                dump.take_data(row, cells, _COLUMNS if _has_shape(cells) else [])
        elif text.lower().startswith("column headers"):
            dump.names, is_listing = [], True
        elif is_listing and text and ":" not in text:
            heading = Heading.of(text)
            dump.names.append(_OF_TSOFT.get(heading.word, heading.word))
            height_unit = heading.unit if heading.word == "instheight" else height_unit
        else:
            dump.take_setting(row.text)
    return dump, steps, height_unit


def _is_column_line(row: Row) -> bool:
    return "corrgrav" in row.text.lower() and sum(map(bool, row.cells)) > 3


def _cells(row: Row, count: int = len(_COLUMNS)) -> list[str]:
    cells = row.cells
    if row.is_spaced and len(cells) > count and _has_shape(["", *cells[1 - count :]]):
        return [" ".join(cells[: 1 - count]), *cells[1 - count :]]  # a name with spaces
    return cells if any(cells[count:]) else cells[:count]


def _has_shape(cells: Sequence[str]) -> bool:
    return (
        len(cells) == len(_COLUMNS)
        and ":" in cells[2]
        and re.fullmatch("[01]{1,5}", _digits(cells[-1])) is not None
    )


def _digits(flags: str) -> str:
    """A spreadsheet takes them for a number."""
    return re.sub(r"[.,]00?$|[.,\s]", "", flags)


def _tide_flag(flags: str, steps: list[str]) -> float:
    if not (flags and "tide" in steps):
        return np.nan
    flags = _digits(flags).zfill(len(steps))  # a spreadsheet drops the leading zeros
    is_sound = re.fullmatch(f"[01]{{{len(steps)}}}", flags)
    return float(flags[steps.index("tide")]) if is_sound else np.nan


def _tide_by_sum(dump: Dump) -> float:
    """The corrected gravity is the raw one plus the corrections that were on."""
    others = sum(map(dump.numbers, ("rawgrav", "tiltcorr", "tempcorr", "driftcorr")))
    rest, tide = dump.numbers("corrgrav") - others, dump.numbers("tidecorr")
    fits = [np.abs(rest - share * tide) < _ROUNDING for share in (0, 1)]
    shares = [share for share, fit in enumerate(fits) if len(fit) and fit.mean() > 0.9]
    return shares[0] if len(shares) == 1 else np.nan


def _record_times(dump: Dump) -> FloatArray:
    days = map("-".join, zip(*map(dump.texts, ("year", "month", "dayofmonth"))))
    hour, minute, second = map(dump.numbers, ("hour", "minute", "second"))
    is_valid = (np.array([hour, minute, second]).T // [24, 60, 61] == 0).all(axis=1)
    seconds = (
        3600 * hour + 60 * minute + second + np.nan_to_num(dump.numbers("millisec")) % 1000 / 1000
    )
    return read_dates(list(days), DateOrder.YMD, dump.source) + np.where(is_valid, seconds, np.nan)
