"""Which column of a typed field book holds what."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...basics.errors import InputError
from ..tables import roles
from ..tables.columns import Candidate, agree, candidates, take, take_best
from ..tables.header import check_alignment, find_sheet, name_columns
from ..tables.meanings import Certainty, Role
from ..tables.ragged_rows import cut_at_fixed_widths, join_remarks, spread_angle_headings
from ..tables.rows import Row
from ..tables.sheet import Sheet
from .file import NotReadings, ReadOptions

# A meter may have applied the tide to what stands under one of these.
MAY_HOLD_TIDE = "grav gravity value corrgrav corrected"
_INSTRUMENT = "inst instr instrument instrumento instrumental instrumenten strumento sensor tripod"
VALUES = {
    "station": roles.STATION,
    "date": Role(
        "date datum fecha day", "data tanggal tarih dia tag jour дата 日期", "obs survey of utc"
    ),
    "time": Role(
        "time datetime timestamp utc zeit uhrzeit hora heure",
        "ora tijd waktu saat время 时间",
        "obs local of day reading date hh mm ss hhmm hhmmss gmt min minutes hours",
    ),
    "minutes": Role("minutes elapsed elapsedtime min", "minute minuto minutos minuten mins"),
    "reading": Role(
        "reading rdng dial dialreading counter counterreading ablesung lectura grav gravity value",
        "corrgrav leitura lettura lecture messwert bacaan okuma отсчет 读数",
        "meter gravimeter raw obs observed mean average avg corrected mgal div units",
    ),
    "sd": Role("sd stdev stddev std sigma error"),
    "meter": Role("meter gravimeter instrument", "gravimetro gravimetre", "id no serial name"),
    "loop": Role("loop", "schleife boucle circuito ciclo", "id no name number"),
    "tare": Role("tare reset"),
    "exclude": Role("exclude excluded"),
    "inst_h": Role(
        "insth inht instrumentheight instheight instrheight meterheight hi",
        "h height ht altura hauteur hoehe höhe altezza",
        "m cm mm of de del do",
        needs=_INSTRUMENT,
    ),
    "pressure": Role("pressure airpressure"),
    "tide": Role("tide tidecorrection"),
    "height": roles.HEIGHT,
    "note": roles.NOTE,
    "year": Role("year", "jahr ano annee yyyy"),
    "month": Role("month", "monat mes mois"),
    "hour": Role("hour", "hours hr hrs hh stunde horas"),
    "second": Role("second", "seconds sec secs ss"),
}
ROLES = VALUES | {
    "longitude": roles.LONGITUDE,
    "latitude": roles.LATITUDE,
    "easting": roles.EAST,
    "northing": roles.NORTH,
}
_NEEDED = "station", "date", "time", "minutes", "reading"
_BY_SHAPE = {2: ["station", "date", "time", "reading"], 1: ["station", "time", "reading"]}
_SHAPES = {
    "date": re.compile(r"\d{1,4}([-/.])(\d\d?|[A-Za-z]{3})\1\d{2,4}([ T]\d\d?:\d\d.*)?"),
    "time": re.compile(r"\d\d?:\d\d(:\d\d)? ?([AaPp][Mm])?"),
}
_ONE_SETUP = 1.0  # mGal or dial divisions between its readings
_LEAST_READING = 100.0  # no coordinate, tide or error is as large as a usual reading


def typed_sheet(rows: Sequence[Row], source: str) -> Sheet:
    return find_sheet(rows, ROLES, source)


def take_columns(sheet: Sheet, options: ReadOptions) -> None:
    sheet.mark = options.mark
    sheet.remarks += [row for row in sheet.rows if not re.search(r"\w", row.text)]  # rules
    sheet.rows = [row for row in sheet.rows if re.search(r"\w", row.text)]
    by_shape = [] if options.columns or sheet.header_line else _names_by_shape(sheet)
    if options.columns or by_shape:
        name_columns(sheet, options.columns or by_shape)
    if sheet.rows:
        spread_angle_headings(sheet)
        cut_at_fixed_widths(sheet)
    for role, meaning in VALUES.items():
        found = candidates(sheet, meaning)
        is_exact = bool(found) and found[0].match.certainty is Certainty.EXACT
        if role == "reading" and _are_repeats(sheet, found):
            take(sheet, role, found[0])
            sheet.columns |= {f"{role} {n}": more.column for n, more in enumerate(found[1:], 2)}
        elif role in _NEEDED or (is_exact and role != "note"):
            take_best(sheet, role, meaning)
        elif len(found) == 1 or is_exact:
            take(sheet, role, found[0])
    if not options.columns:
        _take_times_by_shape(sheet)
    if "time" in sheet.columns and sheet.heading("time").unit == "min":
        sheet.columns["minutes"] = sheet.columns.pop("time")
    lacking = [role for role in ("station", "reading") if role not in sheet.columns]
    if sheet.columns.keys().isdisjoint(("time", "minutes", "date")):
        lacking.append("time")
    has_numbers = 5 * sum(row.number_count > 1 for row in sheet.rows) > len(sheet.rows)
    if lacking or not has_numbers:
        fault = f"column for the {' or the '.join(lacking)}" if lacking else "readings"
        raise NotReadings(
            f'"{sheet.source}", read as a field book, has no {fault}. Name its columns in order '
            "(COLUMNS), as in: station, date, time, reading. If it is the file of a CG-3, CG-5, "
            "CG-6 or Burris, choose that format (FORMAT)."
        )
    if sheet.columns.get("note") == len(sheet.headings) - 1:
        join_remarks(sheet)
    if by_shape:
        _check_reading_by_shape(sheet)
    elif not options.columns:
        check_alignment(sheet, ROLES)


def _are_repeats(sheet: Sheet, found: Sequence[Candidate]) -> bool:
    """As "reading 1" and "reading 2" are, if their values are alike."""
    words = {re.sub(r"\d", "", sheet.headings[candidate.column].word) for candidate in found}
    return len(found) > 1 == len(words) and all(
        agree(sheet, found[0], other, {}, _ONE_SETUP) for other in found[1:]
    )


def _take_times_by_shape(sheet: Sheet) -> None:
    """Under whatever heading, if just one column is written so."""
    for role, shape in _SHAPES.items():
        if role in sheet.columns or (role == "time" and "hour" in sheet.columns):
            continue
        columns = [
            column
            for column in range(len(sheet.headings))
            if column not in sheet.columns.values()
            and (cells := list(filter(None, sheet.sample(column))))
            and sum(bool(shape.fullmatch(cell)) for cell in cells) > 0.8 * len(cells)
        ]
        is_elapsed = "minutes" in sheet.columns and "hour" not in sheet.columns
        if len(columns) == 1 and not is_elapsed:
            sheet.columns[role] = columns[0]


def _names_by_shape(sheet: Sheet) -> list[str]:
    cells = (pair for row in sheet.rows for pair in enumerate(row.cells[:3]))
    places = Counter(index for index, cell in cells if re.search(r"\d:\d\d", cell))
    return _BY_SHAPE.get(max(places, key=places.__getitem__, default=0), [])


def _check_reading_by_shape(sheet: Sheet) -> None:
    own = sheet.columns["reading"]
    is_large = [
        bool((np.abs(sheet.sample_numbers(column)) > _LEAST_READING).any())
        for column in range(own, len(sheet.headings))
    ]
    if not is_large[0] and any(is_large):
        raise InputError(
            f'"{sheet.source}" has no header, and column {own + 1} or column '
            f"{own + is_large.index(True) + 1} could be the reading. Name the columns in order "
            "(COLUMNS)."
        )
