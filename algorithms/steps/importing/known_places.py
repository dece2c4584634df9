"""STATIONS: positions and heights by name, from a point layer or from a plain table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ....core.basics.arrays import BoolArray, FloatArray
from ....core.basics.errors import InputError
from ....core.basics.exclusion import EXCLUDE, excluded
from ....core.basics.names import name_key, quoted
from ....core.formats.tables.columns import NO_COLUMN
from ....core.formats.tables.rows import Row
from ....core.formats.tables.sheet import Sheet
from ....core.formats.tables.station_table import TableOptions, read_stations
from ....core.numerics.ellipsoid import rough_metres
from ....ui.compat import to_text
from ....ui.places import named_place
from ... import declare
from ...adapters.crs import geographic_crs, metres_per_unit, to_osr, transform_points
from ...adapters.destinations import unwrapped
from ...adapters.excluded_rows import count_excluded, exclude_parameter
from ...adapters.stations import Stations
from ...adapters.subsets import subsets_of
from ...adapters.table import Table
from ...adapters.table_files import read_sheets
from ...given import Given
from ...log import Labels, Notes
from .. import shared_parameters
from .station_file import chosen_sheet

_TEXT_SUFFIXES = ".csv", ".tsv", ".txt", ".dat", ".xyz"
_SAME_PLACE = 5.0  # m


class Places(NamedTuple):
    """NaN where a name has none."""

    x: FloatArray
    y: FloatArray
    height: FloatArray
    crs: QgsCoordinateReferenceSystem


def parameters(help_text: str, prefix: str = "") -> list[declare.Parameter]:
    """`prefix` goes before the name EXCLUDE_FIELD, if the main input has that parameter too."""
    return [
        declare.layer_or_file("STATIONS", "Station positions", help_text),
        declare.field(
            "STATION_FIELD",
            "Station positions: station name",
            "The field with the station names. Letter case is ignored, and 1, 1.0 and 1.0000 are "
            "the same station.",
            "station",
            True,
            "STATIONS",
        ),
        *declare.advanced(shared_parameters.exclude_field("STATIONS", prefix, "Station positions")),
    ]


@dataclass(frozen=True)
class KnownPlaces:
    title: str
    names: list[str]
    places: Places
    metres: FloatArray  # east and north of each
    label: Labels

    @classmethod
    def read(
        cls, given: Given, crs: QgsCoordinateReferenceSystem, with_heights: bool
    ) -> KnownPlaces:
        """`crs` is that of a table's eastings and northings, if it is valid."""
        source = given.read(given.algorithm.parameterAsSource, "STATIONS")
        if source is not None and source.wkbType() != QgsWkbTypes.Type.NoGeometry:
            title, names, places = _of_layer(given, with_heights)
        else:
            title, names, places = _of_table(given, crs, source is not None, with_heights)
        return cls(title, names, places, _in_metres(given, places), given.label)

    def of(self, names: Sequence[str], is_used: BoolArray | None = None) -> tuple[Places, Notes]:
        """Only the names that are used give cause for a message."""
        metres, notes = self.metres, Notes()
        used = names if is_used is None else list(compress(names, is_used))
        keys, wanted = list(map(name_key, self.names)), set(map(name_key, used))
        row_of: dict[str, int] = {}
        for row in map(int, np.flatnonzero(np.isfinite(metres).all(axis=1))):
            first = row_of.setdefault(keys[row], row)
            if keys[row] in wanted and np.linalg.norm(metres[row] - metres[first]) > _SAME_PLACE:
                raise InputError(
                    f'Two different positions in "{self.title}" are named "{self.names[row]}". '
                    f"Choose another field for {self.label('STATION_FIELD')}, or filter the layer."
                )
        rows = np.array([row_of.get(name_key(name), -1) for name in names], int)
        if absent := list(dict.fromkeys(name for name in used if name_key(name) not in row_of)):
            notes.warn(f'"{self.title}" has no position for {quoted(absent)}.')
        known = self.places.x, self.places.y, self.places.height
        x, y, height = (np.where(rows >= 0, values[rows], np.nan) for values in known)
        return Places(x, y, height, self.places.crs), notes


def _in_metres(given: Given, known: Places) -> FloatArray:
    """To measure between them. A local grid, such as a mine's, has no longitude and latitude."""
    if to_osr(known.crs).IsLocal():
        return np.column_stack([known.x, known.y]) * metres_per_unit(known.crs)
    context = given.transforms
    return rough_metres(*transform_points(known.x, known.y, known.crs, geographic_crs(), context))


def _of_layer(given: Given, with_heights: bool) -> tuple[str, list[str], Places]:
    stations = Stations(given, given.progress.part(0, 0), "STATIONS")
    if not stations.has_chosen("STATION_FIELD"):
        raise InputError(
            f"Choose {given.label('STATION_FIELD')}. The fields are: "
            f"{', '.join(stations.fields.names())}."
        )
    x, y = stations.positions(stations.crs)
    x = np.where(stations.usable, x, np.nan)
    height = stations.optional_heights() if with_heights else x * np.nan
    return stations.name, stations.texts("STATION_FIELD"), Places(x, y, height, stations.crs)


def _of_table(
    given: Given, crs: QgsCoordinateReferenceSystem, is_open: bool, with_heights: bool
) -> tuple[str, list[str], Places]:
    """As "Import stations" would read it."""
    chosen = {"gravity": NO_COLUMN}
    fields = {"station": given.text("STATION_FIELD")}
    fields["height"] = given.text("HEIGHT_FIELD") if with_heights else NO_COLUMN
    chosen |= {role: field for role, field in fields.items() if field not in ("", role)}
    unit = metres_per_unit(crs) if crs.isValid() and not crs.isGeographic() else None
    options = TableOptions(chosen, (), crs.isValid(), unit)
    with _needing_import(given):
        sheet = chosen_sheet(given.log, _rows(given, is_open), "", options)
    _drop_excluded(given, sheet)
    with _needing_import(given):
        table = read_stations(sheet, options)
        if "station" not in sheet.columns:
            raise InputError(
                f'No column of "{sheet.source}" names the stations. Choose '
                f"{given.label('STATION_FIELD')}."
            )
    given.log.info(" ".join(table.notes))
    given.log.warn(*(f'"{sheet.source}": {warning}' for warning in table.warnings))
    height = table.columns.get("height", table.x * np.nan)
    places = Places(table.x, table.y, height, crs if crs.isValid() else geographic_crs())
    return sheet.source, table.columns["station"], places


@contextmanager
def _needing_import(given: Given) -> Iterator[None]:
    try:
        yield
    except InputError as doubt:
        raise InputError(
            f"{given.label('STATIONS')} cannot be read as it is. {doubt} Those parameters belong "
            'to "Import stations". Import the table there first, and give the result here.'
        ) from None


def _drop_excluded(given: Given, sheet: Sheet) -> None:
    parameter = exclude_parameter(given, "STATIONS") or ""
    field = (given.text(parameter) if parameter else "").lower() or EXCLUDE
    headings = [heading.text.lower() for heading in sheet.headings]
    if field in headings:
        marks = excluded(sheet.cells(headings.index(field)))
        count_excluded(given, "STATIONS", field, marks, "stations", sheet.source)
        sheet.rows = list(compress(sheet.rows, ~marks))
    elif field != EXCLUDE:
        raise InputError(
            f'"{sheet.source}" has no column "{given.text(parameter)}". Choose another for '
            f"{given.label(parameter)}."
        )


def _rows(given: Given, is_open: bool) -> dict[str, list[Row]]:
    """From the file itself where possible, since QGIS knows of no titles or decimal commas."""
    if not is_open:
        return read_sheets(given.log, Path(str(unwrapped(given.values["STATIONS"], given.context))))
    place = next(map(named_place, given.input_layers("STATIONS")), None)
    is_whole = place and "STATIONS" not in subsets_of(given) and not place.table
    is_saved = not any(layer.isModified() for layer in given.input_layers("STATIONS"))
    if place and is_whole and is_saved and place.path.suffix.lower() in _TEXT_SUFFIXES:
        return read_sheets(given.log, place.path)
    table = Table(given, given.progress.part(0, 0), "STATIONS", "stations")
    rows = compress(table.features, table.usable)
    lines = [table.fields.names(), *(map(to_text, row.attributes()) for row in rows)]
    return {table.name: [Row(number, list(cells)) for number, cells in enumerate(lines, 1)]}
