"""The observations along a line: stations in its corridor, or samples of a grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ....core.basics.round_numbers import round_step
from ... import declare
from ...adapters.dem import RasterDem
from ...adapters.features import write_table, write_with_results
from ...adapters.rasters import Raster, cells_at, read_raster
from ...adapters.stations import Stations
from ...given import Given
from ...log import Labels, Notes
from ...writer import Writer
from .. import shared_parameters
from .map_line import MapLine

_USUAL_SAMPLES, _MOST_SAMPLES = 500, 100_000


def parameters() -> list[declare.Parameter]:
    return [
        declare.source(
            "INPUT",
            "Stations",
            "Gravity stations with an anomaly. Give either stations or an anomaly grid.",
            declare.POINTS,
            optional=True,
        ),
        declare.field(
            "VALUE_FIELD",
            "Anomaly (mGal)",
            "The field of the stations that holds the anomaly. It is not used with a grid.",
            "bouguer_c",
            optional=True,
        ),
        shared_parameters.height_field(),
        shared_parameters.exclude_field(),
        declare.number(
            "CORRIDOR",
            "Corridor half-width (m)",
            "Stations up to this distance from the line, on either side, are used. Empty: about a "
            "twentieth of the line's length.",
            decimals=0,
        ),
        declare.raster(
            "GRID",
            "Anomaly grid",
            "A grid in mGal, which is sampled along the line. Use it instead of stations.",
            optional=True,
        ),
        *declare.advanced(
            declare.number(
                "SPACING",
                "Sample spacing for a grid (m)",
                "The distance between samples along the line. Empty: one sample for each cell, and "
                "at most 500 in all.",
                decimals=1,
            ),
            declare.level(
                "LEVEL",
                "Level of the grid (m above sea level)",
                "The height of the samples, for a grid that was continued to a constant level. "
                "Empty: the samples lie on the DEM, or at height 0 if there is no DEM.",
            ),
        ),
    ]


@dataclass(frozen=True)
class Extracted:
    distance: FloatArray  # of the usable stations, or of the samples
    height: FloatArray
    write: Callable[[Writer], str]
    notes: Notes

    def ground(self) -> FloatArray:
        distance, which = np.unique(self.distance, return_inverse=True)
        return np.column_stack([distance, np.bincount(which, self.height) / np.bincount(which)])


@dataclass(frozen=True)
class StationSource:
    stations: Stations
    points: FloatArray  # on the line's map
    height: FloatArray
    anomaly: FloatArray
    corridor: float

    @classmethod
    def read(cls, given: Given, line: MapLine) -> StationSource:
        corridor = given.positive("CORRIDOR") or round_step(line.line.length / 20)
        stations = Stations(given, given.progress.part(0, 0.4))
        points = stations.metres_on(line.plan)
        height, anomaly = stations.heights(), stations.required("VALUE_FIELD")
        height = np.where(stations.excluded, stations.optional_heights(), height)  # however wrong
        stations.warn_of_gaps("not usable in the profile")
        return cls(stations, points, height, anomaly, corridor)

    def along(self, line: MapLine, label: Labels) -> Extracted:
        stations, corridor, notes = self.stations, self.corridor, Notes()
        distance, offset = line.line.project(self.points)
        rows = np.flatnonzero(np.abs(offset) <= corridor)
        rows = rows[distance[rows].argsort(kind="stable")]
        used = rows[stations.usable[rows]]
        if not len(used):
            beside = np.abs(offset[stations.usable & np.isfinite(offset)])
            nearest = (
                f"the nearest is {beside.min():,.0f} m away"
                if len(beside)
                else "all lie beyond its ends"
            )
            raise InputError(
                f"No usable station is within {corridor:,g} m of the line: {nearest}. Widen "
                f"{label('CORRIDOR')}, or move the line."
            )
        is_included = ~stations.excluded
        notes.info(
            f"{is_included[rows].sum():,} of {is_included.sum():,} stations are within "
            f"{corridor:,g} m of the line."
        )
        fields = _fields(distance, offset, self.height, self.anomaly)

        def write(out: Writer) -> str:
            return write_with_results(
                out, stations, fields, chosen=rows, may_replace=["height"], fills_excluded=True
            )

        return Extracted(distance[used], self.height[used], write, notes)


@dataclass(frozen=True)
class GridSource:
    grid: Raster
    spacing: float
    level: float | None
    dem: RasterDem | None

    @classmethod
    def read(cls, given: Given, line: MapLine, dem: RasterDem | None) -> GridSource:
        grid, length = read_raster(given.raster("GRID"), 1), line.line.length
        spacing = given.positive("SPACING")
        if spacing is None:
            bends = line.in_crs(line.line.bends, grid.crs)
            cells = cells_at(grid.geotransform, grid.values.shape, grid.crs, *bends)
            spacing = length / np.clip(np.nansum(np.hypot(*np.diff(cells))), 10, _USUAL_SAMPLES - 1)
        if length / spacing > _MOST_SAMPLES:
            raise InputError(
                f"A spacing of {spacing:g} m gives over {_MOST_SAMPLES:,} samples. Choose a larger "
                "spacing."
            )
        return cls(grid, spacing, given.optional_level("LEVEL"), dem)

    def along(self, line: MapLine, label: Labels) -> Extracted:
        distance, notes = line.line.every(self.spacing), Notes()
        anomaly = self.grid.at(*line.in_crs(distance, self.grid.crs))
        height = np.full(len(distance), self.level or 0.0)
        if self.level is None and self.dem:
            height = line.heights(self.dem, distance)
        elif self.level is None:
            notes.warn(
                "The heights of the grid's samples are unknown, and are set to 0. Give "
                f"{label('DEM')} or {label('LEVEL')}."
            )
        known = np.isfinite(anomaly + height)
        if not known.any():
            raise InputError(
                "No point of the line has both a grid value and a height. Move the line, or check "
                "that the grid and the DEM cover it."
            )
        if not known.all():
            notes.warn(
                f"{(~known).sum():,} of {len(known):,} samples fall on no-data cells, and are left "
                "out."
            )
        distance, height = distance[known], height[known]
        fields = _fields(distance, np.zeros(len(distance)), height, anomaly[known])
        points = line.points(distance), QgsWkbTypes.Type.Point, line.plan.crs
        return Extracted(
            distance, height, lambda out: write_table(out, "OUTPUT", fields, *points), notes
        )


def _fields(
    distance: FloatArray, offset: FloatArray, height: FloatArray, anomaly: FloatArray
) -> dict[str, FloatArray]:
    return {"distance": distance, "offset": offset, "height": height, "anomaly": anomaly}
