"""Reading a table of stations."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from ..core.basics.arrays import FloatArray
from ..core.basics.errors import InputError
from ..core.formats.meters.formats import Format, detect_format
from ..core.formats.tables import station_table
from ..core.formats.tables.aseg_gdf2 import beside, gdf2_sheet, is_gdf2
from ..core.formats.tables.facts_sheet import with_description
from ..core.formats.tables.sheet import Sheet
from ..core.formats.tables.station_positions import ANGLES, LENGTHS, has_angles, has_lengths
from ..core.reduction.plausibility import UNIT_OPTIONS, doubts
from . import _inputs as inputs
from . import _text_files as text
from ._messages import library_wording, warn

_IS_PROJECTED = {"auto": None, "geographic": False, "projected": True}
_HEIGHT_UNITS = {"auto": None, "m": "m", "ft": "ft"}


def read_stations(
    path: str | PathLike[str],
    *,
    coordinates: str = "auto",
    station_column: str | None = None,
    x_column: str | None = None,
    y_column: str | None = None,
    height_column: str | None = None,
    gravity_column: str | None = None,
    columns: Sequence[str] = (),
    height_unit: str = "auto",
    gravity_unit: str = "auto",
    no_data: float | None = None,
    angles: str = "auto",
    hemisphere: str = "auto",
    separator: str = "auto",
    decimal_mark: str = "auto",
    encoding: str | None = None,
) -> dict[str, FloatArray]:
    """Read a table of stations (principal facts): CSV, text, ASEG-GDF2, Geosoft XYZ or UBC.

    The header, the separator, the decimal mark and the units are detected. Where one is in doubt,
    the error names the argument that settles it.

    Parameters
    ----------
    path : str or Path
    coordinates : {"auto", "geographic", "projected"}
        Which pair to read. "auto" prefers longitude and latitude. Projected coordinates are taken
        as metres unless their heading says otherwise. Nothing is reprojected.
    station_column, x_column, y_column, height_column, gravity_column : str, optional
        A heading, or a column's number from 1. "(none)" takes no column.
    columns : sequence of str
        All the columns in order, in place of a header, such as ["station", "lat", "lon"].
    height_unit : {"auto", "m", "ft"}
    gravity_unit : {"auto", "mgal", "ugal", "gal", "m/s2", "um/s2", "nm/s2"}
    no_data : float, optional
        A mark for a missing value. Common ones such as -9999 are always known.
    angles, hemisphere, separator, decimal_mark, encoding
        As in `read_readings`.

    Returns
    -------
    dict of ndarray, each of shape (stations,)
        "station"; "longitude" and "latitude" in degrees, or "easting" and "northing" in metres;
        "height" in metres and "gravity" in mGal, if the table has them; and its other columns.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("stations.csv").write_text(
    ...     "Station;Lat;Lon;Elevation (ft);Gravity\\nA;47,25;10,74;1000;980712,34\\n"
    ... )
    >>> stations = api.read_stations("stations.csv")
    >>> stations["height"].tolist(), stations["gravity"].tolist()
    ([304.8], [980712.34])
    """
    is_projected = inputs.choice("coordinates", coordinates, _IS_PROJECTED)
    chosen = {"station": station_column, "height": height_column, "gravity": gravity_column}

    def options(projected: bool) -> station_table.TableOptions:
        roles = chosen | dict(zip(LENGTHS if projected else ANGLES, (x_column, y_column)))
        return station_table.TableOptions(
            chosen={role: str(heading) for role, heading in roles.items() if heading is not None},
            columns=text.column_names(columns),
            has_crs=True,  # the datum is the caller's business, since nothing is transformed
            metres_per_unit=1.0 if projected else None,
            height_unit=inputs.choice("height_unit", height_unit, _HEIGHT_UNITS),
            gravity_unit=inputs.choice(
                "gravity_unit", gravity_unit, {"auto": None, **UNIT_OPTIONS}
            ),
            no_data=None if no_data is None else inputs.number("no_data", no_data),
            angles=text.angle_options(angles, hemisphere),
            mark=text.mark_named(decimal_mark),
        )

    with library_wording():
        sheet = _sheet(text.as_path("path", path), options(bool(is_projected)), encoding, separator)
        projected = (
            has_lengths(sheet) and not has_angles(sheet) if is_projected is None else is_projected
        )
        settings = options(projected)
        try:
            table = station_table.read_stations(sheet, settings)
        except InputError as error:
            if "CRS" not in str(error):
                raise
            raise InputError(
                f"{error} The library takes no CRS: give "
                f'coordinates="{"geographic" if projected else "projected"}" instead.'
            ) from None
    warn(*table.warnings)
    result = {name: np.asarray(values) for name, values in table.columns.items()}
    if projected and is_projected is None and inputs.could_be_degrees(table.x, table.y):
        warn(
            'The coordinates are taken as "easting" and "northing", but are small enough to be '
            'degrees. Give coordinates="geographic" or coordinates="projected".'
        )
    if not projected and settings.gravity_unit is None:
        gravity, height = (result.get(name, table.x * np.nan) for name in ("gravity", "height"))
        warn(*doubts(gravity, height, table.x, table.y))
    return result


def _sheet(
    path: Path, options: station_table.TableOptions, encoding: str | None, separator: str
) -> Sheet:
    if is_gdf2(path):
        definition, records = (beside(path, s) or path.with_suffix(s) for s in (".dfn", ".dat"))
        texts = (text.file_text(part, encoding) for part in (definition, records))
        sheet, about = gdf2_sheet(next(texts), next(texts), records.name), beside(path, ".des")
        return with_description(sheet, text.file_text(about, encoding)) if about else sheet
    rows = text.file_rows(path, encoding, separator)
    is_described = options.columns or options.chosen
    if rows and not is_described and detect_format(rows) is not Format.TYPED:
        raise InputError(
            f'"{path.name}" holds the readings of a gravimeter, not a table of stations. Read it '
            "with `read_readings`."
        )
    return station_table.detected_sheet(rows, path.name, options)
