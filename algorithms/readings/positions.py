"""Where readings were taken: from a station layer by name, or from their own files."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.names import name_key, quoted
from ...core.readings.file import ReadingsFile
from .. import declare
from ..adapters.crs import geographic_crs, transform_points
from ..adapters.stations import Stations
from ..run import Run


def station_layer(help_text: str) -> list[declare.Parameter]:
    return [
        declare.source("STATIONS", "Station positions", help_text, declare.POINTS, optional=True),
        declare.field(
            "STATION_FIELD",
            "Their names",
            "1, 1.0 and 1.0000 are one station.",
            "station",
            True,
            "STATIONS",
        ),
    ]


def parameters() -> list[declare.Parameter]:
    return [
        *station_layer("Points that are joined by name. They go before positions in the files."),
        declare.field(
            "HEIGHT_FIELD",
            "Their heights (m)",
            "Above sea level; or else Z.",
            "height",
            True,
            "STATIONS",
        ),
        *declare.advanced(
            declare.crs("CRS", "CRS of eastings and northings", "For a typed sheet that has them.")
        ),
    ]


def join_stations(run: Run, names: Sequence[str]) -> tuple[Stations, IntArray]:
    """The layer, and the row that each name has in it, or −1."""
    stations = Stations(run, run.progress.part(0.6, 0.65), "STATIONS")
    if not stations.has_chosen("STATION_FIELD"):
        raise InputError(
            f"Choose {run.label('STATION_FIELD')}. The fields are: "
            f"{', '.join(stations.fields.names())}."
        )
    places = stations.metres_on(stations.metric_map())
    keys = [name_key(name) for name in stations.texts("STATION_FIELD")]
    wanted = set(map(name_key, names))
    row_of: dict[str, int] = {}
    for row in map(int, np.flatnonzero(stations.usable)):
        first = row_of.setdefault(keys[row], row)
        if keys[row] in wanted and np.hypot(*(places[row] - places[first])) > 5:
            raise InputError(
                f'Two places in "{stations.name}" are named "{keys[row]}". Rename or remove one.'
            )
    rows = np.array([row_of.get(name_key(name), -1) for name in names], int)
    if absent := list(dict.fromkeys(name for name, row in zip(names, rows) if row < 0)):
        run.warn(f'"{stations.name}" has no position for {quoted(absent)}.')
    return stations, rows


def locate(
    run: Run, files: Sequence[ReadingsFile], names: Sequence[str], numbers: dict[str, FloatArray]
) -> tuple[FloatArray, FloatArray, QgsCoordinateReferenceSystem]:
    """For the files' sound rows. A station layer's heights go into `numbers`."""
    given, context = run.crs("CRS"), run.context.transformContext()
    stations, rows = (
        join_stations(run, names) if run.is_given("STATIONS") else (None, np.full(len(names), -1))
    )
    crs = stations.crs if stations else given if given.isValid() else geographic_crs()
    parts = []
    for file in files:
        x, y = (file.numbers[axis][file.is_sound] for axis in "xy")
        if not (file.is_geographic or given.isValid()):
            if np.isfinite(x).any() and stations is None:
                run.warn(
                    f'"{file.source}" has eastings and northings, which need {run.label("CRS")}.'
                )
            x = x * np.nan
        elif file.is_geographic:
            x = np.where((np.abs(y) <= 90) & (np.abs(x) <= 360), x, np.nan)
        own = geographic_crs() if file.is_geographic or not given.isValid() else given
        parts.append(transform_points(x, y, own, crs, context))
    x, y = np.hstack(parts)
    if stations is not None:
        joined = np.stack([*stations.positions(crs), stations.optional_heights()])[:, rows]
        x, y, numbers["height"] = np.where(
            (rows >= 0) & np.isfinite(joined), joined, [x, y, numbers["height"]]
        )
    elif lacking := np.count_nonzero(np.isnan(x)):
        run.info(f"{lacking:,} readings have no position. For a map, give {run.label('STATIONS')}.")
    return x, y, crs
