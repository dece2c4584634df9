"""The map layout's parameters, and the settings that are read from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterMultipleLayers,
)

from ....core.basics.errors import InputError
from ....core.basics.progress import Progress
from ....core.terrain.no_data import Zeros
from ....core.terrain.windows import Window
from ....ui.colour_scale import Stretch
from ....ui.crowding import metres_per_map_unit
from ....ui.raster_source import RasterSource
from ....ui.sheet import layers as sheet_layers
from ....ui.sheet.content import ORIENTATIONS, PAPERS
from ....ui.sheet.export import FORMATS
from ... import declare
from ...adapters.crs import metres_per_height_unit
from ...adapters.crs_lifetime import living
from ...adapters.dem import RasterDem
from ...adapters.dem_input import DemBand, placed_dem, read_dem
from ...adapters.rasters import Raster
from ...adapters.table_files import file_text
from ...given import Given
from . import sheet_credits


def parameters(dem_help: str) -> list[declare.Parameter]:
    kind = QgsProcessing.SourceType.TypeVectorAnyGeometry
    overlays = QgsProcessingParameterMultipleLayers(
        "OVERLAYS", "Overlay layers", kind, optional=True
    )
    return [
        declare.choice(
            "PAPER",
            "Paper size",
            "The text is larger on larger paper, but grows less than the paper does.",
            PAPERS,
        ),
        declare.choice(
            "RAMP",
            "Colour stretch",
            "linear spreads the colours evenly over the values. equalised gives each colour the "
            "same area of the map (histogram equalisation). centred puts zero in the middle of "
            "the colour bar.",
            Stretch,
        ),
        declare.choice(
            "SHADING",
            "Shaded relief",
            f"grid shades the anomaly itself, and dem shades {dem_help}. The light comes from the "
            "north-west.",
            ("none", "grid", "dem"),
        ),
        declare.with_help(
            overlays,
            "Vector layers to draw over the grid, such as geology or profile lines. A layer from "
            "the project keeps its own symbols.",
        ),
        *declare.advanced(
            declare.choice(
                "ORIENTATION",
                "Page orientation",
                "auto chooses the orientation that gives the larger map.",
                ORIENTATIONS,
            ),
            declare.number(
                "SCALE",
                "Scale denominator",
                "Give 25000 for a scale of 1:25,000. If empty, the largest round scale that shows "
                "the whole grid is used.",
                decimals=0,
            ),
            declare.flag(
                "MARK_EXTREMES",
                "Mark highs and lows",
                "An H or an L is printed at the closed highs and lows, the most prominent first.",
                True,
            ),
            sheet_credits.date_parameter(),
            declare.file(
                "TEMPLATE",
                "Layout template",
                "A QGIS layout template of your own, which also sets the paper size. Its items "
                "with the ids Map, Title, Colour bar, Key, Scale, Facts and Credits are filled in. "
                "If empty, the built-in layout is used.",
                "Layout templates (*.qpt)",
                optional=True,
            ),
        ),
    ]


def output_parameter() -> declare.Parameter:
    return declare.file_output(
        "MAP", "Map layout", "The finished map, as PDF, PNG or SVG.", FORMATS
    )


@dataclass(frozen=True)
class ShadingDem:
    """Any raster that QGIS can draw will do, whether or not GDAL reads it."""

    source: RasterSource
    metres_per_unit: float  # of its heights
    heights: RasterDem | None = None  # if GDAL reads it
    source_without_zeros: RasterSource | None = None

    def relief(self, mapped: Raster, progress: Progress) -> sheet_layers.Relief:
        source, dem = self.source, self.heights
        if dem is not None and self.source_without_zeros is not None:
            cells = dem.cells_of(*mapped.spread_points(), mapped.crs)
            dem.prepare(Window.round(cells, 1).within(Window.whole(dem)), progress)
            # A sea at 0 is hidden with the collar, which leaves it as white as level ground.
            if dem.collar is not None or dem.zeros is Zeros.NO_DATA:
                source = self.source_without_zeros
        return sheet_layers.Relief(source, self.metres_per_unit / metres_per_map_unit(source.crs))


@dataclass(frozen=True)
class SheetSettings:
    paper: str
    orientation: str
    scale: float | None  # its denominator
    template: str  # the text of a .qpt file
    stretch: Stretch
    marks_extremes: bool
    is_shaded: bool
    shading_dem: ShadingDem | None  # None: the grid shades itself
    overlays: Sequence[sheet_layers.Source]
    signature: sheet_credits.Signature


def read_settings(given: Given, dem_band: DemBand) -> SheetSettings:
    given.check_output_file("MAP", FORMATS)
    shading, scale = given.option("SHADING"), given.positive("SCALE")
    if not 1 <= (scale or 1) <= 1e9:
        raise InputError(
            f"{given.label('SCALE')} must be the number after the colon, such as 25000."
        )
    return SheetSettings(
        paper=given.option("PAPER"),
        orientation=given.option("ORIENTATION"),
        scale=scale,
        template=file_text(given.log, given.path("TEMPLATE")) if given.has("TEMPLATE") else "",
        stretch=given.choice("RAMP", Stretch),
        marks_extremes=given.flag("MARK_EXTREMES"),
        is_shaded=shading != "none",
        shading_dem=_read_shading_dem(given, dem_band) if shading == "dem" else None,
        overlays=[
            sheet_layers.Source.of(layer)._replace(crs=living(layer.crs()))
            for layer in given.layers("OVERLAYS")
        ],
        signature=sheet_credits.read_statements(given),
    )


def _read_shading_dem(given: Given, band: DemBand) -> ShadingDem:
    if not given.has("DEM"):
        raise InputError(
            f"Shaded relief from a DEM needs {given.label('DEM')}. Choose one, or set "
            f"{given.label('SHADING')} to grid or none."
        )
    layer = placed_dem(given, given.raster_as_given("DEM"))
    crs = living(layer.crs())
    source = RasterSource.of(layer, band.number)._replace(crs=crs)
    if layer.providerType() != "gdal":
        return ShadingDem(source, metres_per_height_unit(crs) or 1.0)
    dem = read_dem(given, band)
    without_zeros = RasterSource.of(layer, band.number, hides_zeros=True)._replace(crs=crs)
    return ShadingDem(source, dem.metres_per_unit, dem, without_zeros)
