"""A table of stations, as people save it, to named columns in our units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...basics.arrays import BoolArray, FloatArray
from ...basics.errors import InputError
from ...basics.names import plain_name
from . import roles, station_positions
from .angle_values import AngleOptions, Hemisphere
from .angles import Packing
from .columns import NO_COLUMN, take_named
from .facts_sheet import csv_sheet
from .geosoft_xyz import geosoft_sheet, is_geosoft_xyz
from .header import check_alignment, find_sheet, is_known, name_columns, named_header
from .other_columns import other_columns
from .ragged_rows import cut_at_fixed_widths, slipped_rows, spread_angle_headings, take_out_footers
from .rows import Row
from .sheet import NO_DATA_MARKS, Sheet
from .station_checks import check_readable, check_together, tell_of_lines, warn_of_old_datum
from .station_columns import take_gravity, take_height, take_station
from .station_positions import ANGLES, LENGTHS, Positions
from .station_values import read_gravity, read_heights
from .ubc_observations import is_ubc, ubc_sheet
from .unheaded import take_by_values

ROLES = {
    "longitude": roles.LONGITUDE,
    "latitude": roles.LATITUDE,
    "easting": roles.EAST,
    "northing": roles.NORTH,
    "GNSS height": roles.GNSS_HEIGHT,
    "height": roles.HEIGHT,
    "gravity": roles.GRAVITY,
    "station": roles.STATION,
}
PARAMETERS = {
    **{role: f"{role.upper()}_COLUMN" for role in ("station", "height", "gravity")},
    **dict.fromkeys(("longitude", "easting"), "X_COLUMN"),
    **dict.fromkeys(("latitude", "northing"), "Y_COLUMN"),
}
_MORE_MARKS = -999.0, -32768.0


@dataclass(frozen=True)
class TableOptions:
    chosen: Mapping[str, str] = field(default_factory=dict)  # headings by role
    columns: Sequence[str] = ()  # in place of a header
    has_crs: bool = False
    metres_per_unit: float | None = None  # of a projected CRS
    height_unit: str | None = None
    gravity_unit: str | None = None
    no_data: float | None = None
    has_geoid: bool = False
    angles: AngleOptions = field(default_factory=AngleOptions)
    mark: str | None = None


@dataclass(frozen=True)
class StationTable:
    columns: dict[str, Any]  # arrays of numbers, or lists of texts
    x: FloatArray
    y: FloatArray
    notes: list[str]
    warnings: list[str]


def has_header(rows: Sequence[Row], options: TableOptions) -> bool:
    return named_header(rows, ROLES, list(options.chosen.values())) is not None


def station_sheet(rows: Sequence[Row], source: str, options: TableOptions) -> Sheet:
    return find_sheet(rows, ROLES, source, list(options.chosen.values()))


def detected_sheet(rows: Sequence[Row], source: str, options: TableOptions) -> Sheet:
    """From our principal facts, Geosoft XYZ, UBC observations, or any other table."""
    if (own := csv_sheet(rows, source)) is not None:
        return own
    if is_geosoft_xyz(rows):
        return geosoft_sheet(rows, source)
    if is_ubc(rows) and not options.columns:
        return ubc_sheet(rows, source)
    return station_sheet(rows, source, options)


def read_stations(sheet: Sheet, options: TableOptions) -> StationTable:
    """The sheet gains its roles as they are found, so that they can be shown if this stops."""
    options = _with_own_columns(sheet, options)
    slipped = _tidy(sheet, options)
    positions = _take_columns(sheet, options)
    numbers = {}
    for role, read, unit in (
        ("height", read_heights, options.height_unit),
        ("gravity", read_gravity, options.gravity_unit),
    ):
        parameter = PARAMETERS[role]
        if role in sheet.columns:
            numbers[role] = read(sheet, unit)
        elif role not in options.chosen and not any(parameter in w for w in sheet.warnings):
            sheet.warnings.append(
                f"No {role} column was identified. If there is one, choose it ({parameter})."
            )
    numbers |= positions.by_role
    tell_of_lines(sheet, slipped, "more or fewer values than the others")
    for role, values in numbers.items():
        check_readable(sheet, role, values, slipped)
    x, y = positions.by_role.values()
    names = _names(sheet, x, y)
    is_unit_known = options.height_unit is not None or sheet.own is not None
    check_together(sheet, names, numbers, positions, is_unit_known)
    columns = {"station": names, **numbers}
    notes = [_account(sheet, slipped), f"The import reads {sheet.describe()}.", *sheet.notes]
    return StationTable(columns | other_columns(sheet, list(columns)), x, y, notes, sheet.warnings)


def _with_own_columns(sheet: Sheet, options: TableOptions) -> TableOptions:
    """In our own table nothing is guessed, so an added field cannot be taken for the height."""
    if sheet.own is None or options.columns:
        return options
    unused = LENGTHS if options.metres_per_unit is None else ANGLES
    own = {
        role: sheet.headings[column].text
        for column, role in sheet.own.fields.items()
        if role in PARAMETERS and role not in unused
    }
    is_auto = options.angles.packing is Packing.AUTO
    angles = replace(options.angles, packing=Packing.DEGREES) if is_auto else options.angles
    return replace(options, chosen={**own, **options.chosen}, angles=angles)


def _tidy(sheet: Sheet, options: TableOptions) -> BoolArray:
    """Leaves rows of stations under fitting headings. Those whose values slipped are emptied."""
    sheet.parameters, sheet.mark = PARAMETERS, options.mark
    given = [] if options.no_data is None else [options.no_data]
    sheet.no_data = (*NO_DATA_MARKS, *_MORE_MARKS, *given)
    if not sheet.header_line and not any(row.number_count > 1 for row in sheet.rows[:1000]):
        raise _no_header(sheet)
    width = len(sheet.headings)
    footers = take_out_footers(sheet)
    like_stations = [
        row
        for row in sheet.remarks
        if row.number > sheet.header_line and len(row.cells) >= width and row.number_count > 1
    ]
    sheet.remarks += footers
    if left_out := sorted(
        row for row in (*like_stations, *footers) if any(map(str.isalnum, row.text))
    ):
        sheet.warnings.append(
            f"{len(left_out):,} of the lines below the header are read as comments, not stations "
            f'(first: line {left_out[0].number}, "{left_out[0].text[:40]}").'
        )
    if not sheet.rows:
        raise InputError(
            f'"{sheet.source}" has no stations below its header. Check that it is the right file.'
        )
    if options.columns:
        name_columns(sheet, options.columns)
    else:
        spread_angle_headings(sheet)
    cut_at_fixed_widths(sheet)
    last = sheet.headings[-1]
    is_used = is_known(last, ROLES) or last.text.casefold() in map(
        str.casefold, options.chosen.values()
    )
    slipped = slipped_rows(sheet, not is_used)
    if not options.columns:
        check_alignment(sheet, ROLES, not options.chosen.keys().isdisjoint((*ANGLES, *LENGTHS)))
    starts_with_name = np.isnan(sheet.sample_numbers(0)).all() or is_known(
        sheet.headings[0], {"station": roles.STATION}
    )
    for row in np.flatnonzero(slipped):
        del sheet.rows[row].cells[1 if starts_with_name else 0 :]
    return slipped


def _take_columns(sheet: Sheet, options: TableOptions) -> Positions:
    chosen = options.chosen
    for role in ("station", "height", "gravity"):
        if chosen.get(role, NO_COLUMN) != NO_COLUMN:
            take_named(sheet, role, chosen[role], ROLES[role])
    doubts = []
    for role, find in (
        ("position", lambda: _take_position(sheet, options)),
        ("station", lambda: take_station(sheet)),
        ("height", lambda: take_height(sheet, options.has_geoid)),
        ("gravity", lambda: take_gravity(sheet)),
    ):
        try:
            if role not in chosen and role not in sheet.columns:
                find()
        except InputError as doubt:  # all are told at once, and the other roles are still found
            doubts.append(str(doubt))
    if doubts:
        raise InputError(" ".join(doubts))
    if options.metres_per_unit is not None:
        return station_positions.read_lengths(sheet, options.metres_per_unit)
    is_chosen = all(role in chosen for role in ANGLES)
    return station_positions.read_angles(sheet, is_chosen, ROLES, options.angles)


def _take_position(sheet: Sheet, options: TableOptions) -> None:
    """Only the pair of coordinates that the CRS asks for is looked at."""
    if options.metres_per_unit is not None:
        station_positions.take_lengths(sheet, options.chosen)
        if sheet.columns.keys() >= set(LENGTHS):
            return
        if station_positions.has_angles(sheet):
            raise InputError(
                f'"{sheet.source}" holds longitude and latitude, but the CRS is projected. Leave '
                "the CRS empty, or choose a geographic one."
            )
    else:
        station_positions.take_angles(sheet, options.chosen, ROLES, options.angles)
        if not sheet.columns.keys() >= set(ANGLES) and station_positions.has_lengths(sheet):
            station_positions.take_lengths_as_angles(sheet)
            if not options.has_crs:
                x, y = (sheet.title(sheet.columns[role]) for role in ANGLES)
                raise InputError(
                    f'{x} and {y} in "{sheet.source}" could be in any coordinate system. Choose '
                    "their CRS."
                )
        if sheet.columns.keys() >= set(ANGLES):
            warn_of_old_datum(sheet, options.has_crs)
            return
        is_placed = options.angles.hemisphere is not Hemisphere.AUTO
        if not (sheet.columns or options.columns) and take_by_values(sheet, is_placed):
            return
    if not sheet.header_line and not options.columns:
        raise _no_header(sheet)
    raise InputError(
        f'"{sheet.source}" has no pair of coordinates among its columns {sheet.listing()}. '
        "Choose them (X_COLUMN, Y_COLUMN), or name all the columns in order (COLUMNS)."
    )


def _no_header(sheet: Sheet) -> InputError:
    return InputError(
        f'"{sheet.source}" has no header, and its values do not show which column is which. Name '
        "the columns in order (COLUMNS), as in: station, longitude, latitude, height, gravity."
    )


def _names(sheet: Sheet, x: FloatArray, y: FloatArray) -> list[str]:
    """A row with no name, at the place of the row above, is that station again."""
    if "station" not in sheet.columns:
        return [str(number + 1) for number in range(len(x))]
    if sheet.own is not None:
        return sheet.texts("station")
    names = list(map(plain_name, sheet.texts("station")))
    for row in np.flatnonzero((np.diff(x) == 0) & (np.diff(y) == 0)) + 1:
        names[row] = names[row] or names[row - 1]
    return names


def _account(sheet: Sheet, slipped: BoolArray) -> str:
    others = len(sheet.remarks) + (sheet.header_line > 0)
    return (
        f'"{sheet.source}" has {len(sheet.rows) + others:,} lines with text. Read as stations: '
        f"{np.count_nonzero(~slipped):,}; headers and comments: {others:,}; damaged: "
        f"{np.count_nonzero(slipped):,}."
    )
