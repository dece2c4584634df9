"""Reading the files of gravimeters."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..core.basics.arrays import FloatArray
from ..core.basics.errors import InputError
from ..core.basics.names import filled_down
from ..core.formats.meters import combining, formats
from ..core.formats.meters.cumulative import mark_repeats
from ..core.formats.meters.dial_table import read_dial_tables
from ..core.formats.meters.file import NUMBERS, ReadingsFile, ReadOptions, TimeOrder
from ..core.formats.tables.times import DateOrder
from ..core.network.meter_heights import MeterHeights, trusted_heights
from ..core.tides.evidence import TideApplied
from . import _inputs as inputs
from . import _text_files as text
from ._messages import library_wording, warn
from ._times import seconds, zone_named


def read_readings(
    paths: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    format: str = "auto",
    time_zone: str | None = None,
    time_shift: float = 0.0,
    start: Any = None,
    date_order: str = "auto",
    time_order: str = "auto",
    tide_applied: str = "auto",
    meter: str | None = None,
    dial_table: str | PathLike[str] | None = None,
    scale: float = 1.0,
    columns: Sequence[str] = (),
    angles: str = "auto",
    hemisphere: str = "auto",
    separator: str = "auto",
    decimal_mark: str = "auto",
    encoding: str | None = None,
    keep_excluded: bool = False,
) -> dict[str, FloatArray]:
    """Read files of Scintrex CG-3, CG-5 and CG-6 and ZLS Burris meters, and field books.

    A field book is a text table with the columns station, reading, and either date and time or
    minutes. A reading that several dumps repeat is taken once. Damaged lines are named in a
    warning.

    Parameters
    ----------
    paths : str, Path, or a list of them
    format : {"auto", "cg3", "cg5", "cg6", "burris", "typed"}
        "typed" is a field book.
    time_zone : str, optional
        Of field books, such as "Europe/Berlin" or "+02:00". The default is UTC.
    time_shift : float
        Hours to add to all times, for a clock that was set wrongly.
    start : datetime or str, optional
        The local start of one field book that has no dates, such as "2024-12-31 08:15".
    date_order : {"auto", "dmy", "mdy", "ymd"}
    time_order : {"auto", "next_day", "afternoon", "unsorted"}
        What it means when a field book's times run backwards.
    tide_applied : {"auto", "yes", "no"}
        Whether the readings hold a tide correction. "auto" takes what each file says.
    meter : str, optional
        The name for files that give none. It also chooses among dial tables.
    dial_table : str or Path, optional
        For typed LaCoste & Romberg readings: a table of counter reading, mGal and factor.
    scale : float
        Multiplies every reading, after any dial table.
    columns : sequence of str
        Of a field book, in place of its header. "-" leaves a column out.
    angles : {"auto", "degrees", "dd.mmss", "ddmm.mm", "ddmmss.s"}
        The last three are for 47°15′04″ written as 47.1504, 4715.07 or 471504.
    hemisphere : {"auto", "NE", "NW", "SE", "SW"}
        For angles that have no sign or letter.
    separator : {"auto", "comma", "semicolon", "tab", "bar", "spaces"}
    decimal_mark : {"auto", "point", "comma"}
    encoding : str, optional
        Of a file that is not Unicode. The default is "cp1252".
    keep_excluded : bool
        Also return the readings that are disabled with a # or marked in a column "exclude". No
        other function looks at the mark, so leave them out before you use the readings.

    Returns
    -------
    dict of ndarray, each of shape (readings,)
        Missing numbers are NaN. `pandas.DataFrame` takes the dict as it is.

        - "station", "meter", "loop", "line", "note", "file", "file_line"
        - "time": datetime64 in UTC; or "minutes" for a field book with elapsed times
        - "reading", "sd": mGal. The reading includes any tide that the meter applied
        - "tide_meter": the meter's tide correction in mGal, for "tide_lon" and "tide_lat"
        - "tide_done": 1 if the reading includes a tide correction, 0 if not, NaN if not known
        - "duration" (s), "inst_h" (m), "pressure" (hPa), "tare"
        - "tilt_x", "tilt_y": arc seconds
        - "exclude": 1 for the readings that `keep_excluded` adds, and 0 for the others
        - "longitude", "latitude" (degrees), or "easting", "northing"
        - "height" (m), and "h_meter" for what a meter's file states, reliable or not

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("day1.csv").write_text(
    ...     "Station,Date,Time,Reading\\n"
    ...     "A,2024-05-06,10:00,4120.512\\n"
    ...     "B,2024-05-06,10:30,4098.207\\n"
    ... )
    >>> readings = api.read_readings("day1.csv", time_zone="+02:00", tide_applied="no")
    >>> print(readings["station"][1], readings["time"][1], readings["reading"][1])
    B 2024-05-06T08:30:00.000 4098.207
    """
    kind = inputs.option("format", format, formats.Format)
    applied = inputs.option("tide_applied", tide_applied, TideApplied)
    scale = inputs.number("scale", scale, *combining.SCALE_RANGE)
    shift = 3600 * inputs.number("time_shift", time_shift)
    options = ReadOptions(
        inputs.option("date_order", date_order, DateOrder),
        zone_named(time_zone),
        text.column_names(columns),
        None if start is None else inputs.number("start", seconds("start", start)),
        inputs.option("time_order", time_order, TimeOrder),
        text.angle_options(angles, hemisphere),
        text.mark_named(decimal_mark),
    )
    sources = _sources(paths)
    if start is not None and len(sources) > 1:
        raise InputError("`start` can serve only one file. Read them one by one.")
    with library_wording():
        files = [
            formats.read_readings(text.file_rows(path, encoding, separator), name, kind, options)
            for path, name in sources.items()
        ]
        tables = []
        if dial_table is not None:
            path = text.as_path("dial_table", dial_table)
            tables = read_dial_tables(text.file_rows(path, encoding, "auto"), path.name)
        mark_repeats(files)
        combining.name_and_scale(files, "" if meter is None else str(meter), tables, scale)
    for file in files:
        if combining.mark_tide(file, applied).any():
            file.warnings.append(
                "The file does not say whether the tide correction was applied. If you know, give "
                "`tide_applied`; otherwise `correct_for_tide` will test the repeat visits."
            )
        warn(*combining.file_warnings(file))
    unused = {"time_zone": options.is_local_time, "columns": options.columns, "dial_table": tables}
    if not combining.has_field_book(files):
        for name in (name for name, is_given in unused.items() if is_given):
            warn(f"`{name}` is not used. It is for field books, and these files are a meter's.")
    table = _table(files, shift)
    if keep_excluded or not (marked := table["exclude"] != 0).any():
        return table
    warn(
        f"Readings that are disabled or marked in their file are left out: {marked.sum():,} "
        f'(first: line {table["file_line"][marked][0]} of "{table["file"][marked][0]}"). To get '
        "them, give `keep_excluded`."
    )
    return {name: values[~marked] for name, values in table.items()}


def _sources(paths: Any) -> dict[Path, str]:
    """Each file once, with the name that messages use."""
    is_several = isinstance(paths, Iterable) and not isinstance(paths, (str, bytes))
    listed = paths if is_several and not hasattr(paths, "read") else [paths]
    unique = list(dict.fromkeys(text.as_path("paths", path).resolve() for path in listed))
    if not unique:
        raise InputError("`paths` is empty. Give at least one file.")
    if folder := next((path for path in unique if path.is_dir()), None):
        raise InputError(
            f'"{folder}" is a folder. Give a list of its files of readings as `paths`. If it holds '
            "no other files, that is sorted(Path(folder).iterdir())."
        )
    names = [path.name for path in unique]
    return {p: f"{p.parent.name}/{p.name}" if names.count(p.name) > 1 else p.name for p in unique}


def _table(files: Sequence[ReadingsFile], time_shift: float) -> dict[str, FloatArray]:
    table = combining.joined([_columns(file) for file in files], time_shift)
    is_meters = np.isfinite(table["h_meter"])
    used = np.where(table["exclude"] == 0, table["h_meter"], np.nan)
    trusted, doubts = trusted_heights(table["station"].tolist(), used, MeterHeights.AUTO, is_meters)
    if np.isnan(trusted).all():
        table["height"][is_meters] = np.nan
    if doubts and np.isnan(trusted).all():
        warn(
            "The heights in the meter's file differ between visits, as those of its GPS do. They "
            'are kept in "h_meter", and "height" is NaN. Use surveyed heights.'
        )
    elif doubts:
        warn(
            "No repeat visit confirms the heights in the meter's file. If they are from its GPS, "
            "use surveyed heights; each metre is 0.2 mGal."
        )
    return {name: table[name] for name in combining.FIRST_COLUMNS} | table


def _columns(file: ReadingsFile) -> dict[str, FloatArray]:
    others = combining.sound_columns(file)
    others["loop"] = np.array(filled_down(others["loop"].tolist()), str)
    columns = {name: others.pop(name) for name in NUMBERS}
    x, y = columns.pop("x"), columns.pop("y")
    is_angle = file.is_geographic & (np.abs(x) <= 360) & (np.abs(y) <= 90)
    columns["longitude"], columns["latitude"] = np.where(is_angle, [x, y], np.nan)
    columns["easting"], columns["northing"] = np.where(file.is_geographic, np.nan, [x, y])
    return columns | others
