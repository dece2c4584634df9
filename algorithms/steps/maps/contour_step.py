"""Contouring a grid: its parameters, and the lines and bands from GDAL."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFeature, QgsFields, QgsGeometry, QgsWkbTypes

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ....core.basics.progress import Progress
from ....core.contours.levels import MAJOR_EVERY, ContourLevels, contour_levels
from ....core.contours.shapes import Closure, closures, refined
from ....core.numerics.outline import signed_area
from ....core.numerics.sampling import cell_coordinates
from ....ui.compat import MEMORY_DRIVER, double_field, integer_field
from ....ui.features import as_fields, new_feature
from ....ui.sections.shapes import line_geometry
from ... import declare
from ...adapters.crs import metres_per_unit
from ...adapters.features import write_features, write_points
from ...adapters.rasters import NO_DATA, Raster, memory_dataset
from ...declare import Parameter
from ...given import Given
from ...log import Notes
from ...writer import Writer

STAGE = "Contouring…"
INTERVAL_OUTPUT = ("INTERVAL", "Contour interval used")
_WKB_LINE_HEADER = 9  # bytes


def interval_parameter() -> Parameter:
    return declare.number(
        "INTERVAL",
        "Contour interval (mGal)",
        "The interval is in the unit of the grid. If empty, a round interval is chosen that gives "
        "about twenty levels.",
        decimals=4,
    )


def rare_parameters() -> list[Parameter]:
    return declare.advanced(
        declare.count(
            "MAJOR_EVERY",
            "Intervals between major contours",
            "Major (index) contours are drawn heavier. They lie at the multiples of this many "
            "contour intervals.",
            MAJOR_EVERY,
        ),
        declare.flag(
            "SMOOTH",
            "Smooth the contours",
            "A coarse grid is refined by cubic interpolation before it is contoured. The lines "
            "still never cross.",
            True,
        ),
    )


def output_parameter(name: str) -> Parameter:
    return declare.vector_output(
        name,
        "Contours",
        "Contour lines, with the fields level, major, closed and ticks.",
        declare.LINES,
    )


class ContourSettings(NamedTuple):
    interval: float | None  # None: a round one
    major_every: int
    is_smooth: bool


def read_settings(given: Given) -> ContourSettings:
    return ContourSettings(
        given.positive("INTERVAL"), given.integer("MAJOR_EVERY"), given.flag("SMOOTH")
    )


class Bands(NamedTuple):
    """The polygons between consecutive levels."""

    columns: dict[str, FloatArray]
    geometries: list[QgsGeometry]


class Extremes(NamedTuple):
    """The closed highs and lows."""

    x: FloatArray
    y: FloatArray
    columns: dict[str, Any]


@dataclass(frozen=True)
class ContourLines:
    levels: ContourLevels
    fields: QgsFields
    features: list[QgsFeature]
    raster: Raster  # as it was contoured
    extremes: Extremes
    notes: Notes

    @property
    def interval(self) -> float:
        return self.levels.interval

    @classmethod
    def trace(
        cls, raster: Raster, settings: ContourSettings, progress: Progress, unit: str = ""
    ) -> ContourLines:
        levels = contour_levels(raster.values, settings.interval, settings.major_every)
        if settings.is_smooth:
            values, factor = refined(raster.values)
            terms = np.array(raster.geotransform) / [1, factor, factor, 1, factor, factor]
            raster = Raster(values, tuple(terms.tolist()), raster.crs)
        lines, ranks = [], []
        for shape, (level,) in _from_gdal(raster, levels, False, progress.part(0, 0.7)):
            lines.append(np.frombuffer(shape, "<f8", offset=_WKB_LINE_HEADER).reshape(-1, 2))
            ranks.append(int(np.abs(levels.values - level).argmin()))
        in_cells = [
            np.column_stack(cell_coordinates(raster.geotransform, line[:, 0], line[:, 1]))
            for line in lines
        ]
        found = closures(
            in_cells, levels.values[ranks].tolist(), raster.values, progress.part(0.7, 1)
        )

        _, x_column, x_row, _, y_column, y_row = raster.geotransform
        is_mirrored = x_column * y_row > x_row * y_column
        fields = as_fields(
            [double_field("level"), *map(integer_field, ("major", "closed", "ticks"))]
        )
        features = [
            new_feature(
                fields,
                [
                    float(levels.values[rank]),
                    int(levels.is_major[rank]),
                    c.kind,
                    int(c.has_ticks),
                ],
                line_geometry(line[::-1] if c.is_reversed != is_mirrored else line),
            )
            for line, rank, c in zip(lines, ranks, found)
        ]
        interval = f"{levels.interval:g} {unit}".strip()
        notes = Notes({"Contour interval": interval})
        notes.info(
            f"There are {len(features):,} contour lines at an interval of {interval}, from "
            f"{levels.values[0]:.10g} to {levels.values[-1]:.10g}."
        )
        return cls(levels, fields, features, raster, _extremes(found, lines, raster), notes)

    def write(self, out: Writer, output: str) -> str:
        line = QgsWkbTypes.Type.LineString
        return write_features(out, output, self.fields, line, self.raster.crs, self.features)

    def write_extremes(self, out: Writer, output: str) -> str:
        x, y, columns = self.extremes
        return write_points(out, output, columns, x, y, self.raster.crs)

    def bands(self, progress: Progress) -> Bands:
        geometries, limits = [], []
        least, most = np.nanmin(self.raster.values), np.nanmax(self.raster.values)
        for shape, ends in _from_gdal(self.raster, self.levels, True, progress):
            geometry = QgsGeometry()
            geometry.fromWkb(shape)
            if not geometry.isEmpty():
                geometries.append(geometry)
                limits.append(np.clip(ends, least, most))
        low, high = np.reshape(limits, (-1, 2)).T
        return Bands({"low": low, "high": high}, geometries)


def _extremes(found: list[Closure], lines: list[FloatArray], raster: Raster) -> Extremes:
    rows = [
        (
            e.column,
            e.row,
            e.value,
            e.outer_level,
            c.kind,
            *map(signed_area, (x, lines[e.outer_line])),
        )
        for c, x in zip(found, lines)
        if (e := c.extreme)
    ]
    column, row, value, outer_level, kind, *areas = np.reshape(rows, (-1, 7)).T
    width, outer_width = np.sqrt(np.abs(areas)) * metres_per_unit(raster.crs)
    x0, x_column, x_row, y0, y_column, y_row = raster.geotransform
    columns = {"kind": np.where(kind > 0, "H", "L"), "value": value, "width": width}
    columns |= {"outer": outer_width, "closure": np.abs(value - outer_level)}
    x, y = x0 + x_column * column + x_row * row, y0 + y_column * column + y_row * row
    return Extremes(x, y, columns)


def _from_gdal(
    raster: Raster, levels: ContourLevels, as_bands: bool, progress: Progress
) -> Iterator[tuple[bytes, list[float]]]:
    def keep_going(done: float, _message: object, _data: object) -> int:
        progress.show(done)
        return int(not progress.is_cancelled())

    dataset = memory_dataset(raster, gdal.GDT_Float64)
    store = ogr.GetDriverByName(MEMORY_DRIVER).CreateDataSource("")
    layer = store.CreateLayer(
        "contours", geom_type=ogr.wkbMultiPolygon if as_bands else ogr.wkbLineString
    )
    names = ("low", "high") if as_bands else ("low",)
    for name in names:
        layer.CreateField(ogr.FieldDefn(name, ogr.OFTReal))
    values = levels.values.tolist()
    # Newer versions of GDAL give no band beyond the outermost levels.
    values = (
        [values[0] - levels.interval, *values, values[-1] + levels.interval] if as_bands else values
    )
    options = [f"FIXED_LEVELS={','.join(map(repr, values))}", f"NODATA={NO_DATA!r}"]
    options += (
        ["POLYGONIZE=YES", "ELEV_FIELD_MIN=0", "ELEV_FIELD_MAX=1"] if as_bands else ["ELEV_FIELD=0"]
    )
    try:
        failed = gdal.ContourGenerateEx(dataset.GetRasterBand(1), layer, options, keep_going)
    except RuntimeError:
        failed = True
    progress.check()
    if failed:
        raise InputError(f"GDAL could not contour the grid: {gdal.GetLastErrorMsg()}")
    for feature in layer:
        shape = bytes(feature.GetGeometryRef().ExportToWkb(ogr.wkbNDR))
        yield shape, [feature.GetField(index) for index in range(len(names))]
