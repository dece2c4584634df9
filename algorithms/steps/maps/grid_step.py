"""Gridding stations: its parameters, its settings and its raster."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ....core.basics.progress import Progress
from ....core.terrain import dem_height
from ....ui.text import length_text
from ... import declare
from ...adapters.crs import MetricMap, crs_label
from ...adapters.dem import RasterDem, locator
from ...adapters.dem_input import DemBand, read_dem
from ...adapters.rasters import Raster
from ...adapters.stations import Stations
from ...declare import Parameter
from ...given import Given
from ...log import Notes

if TYPE_CHECKING:
    from ....core.gridding.methods import EquivalentSources, MinimumCurvature
    from ....core.gridding.survey_grid import GridPlan

STAGE = "Gridding…"
CELL_SIZE_OUTPUT = ("CELL_SIZE", "Cell size used (m)")


def cell_size_parameter() -> Parameter:
    return declare.number(
        "CELL_SIZE",
        "Cell size (m)",
        "The size is in metres, whatever the CRS. If empty, a round size is chosen, at most about "
        "a quarter of the station spacing.",
        decimals=2,
    )


def method_parameter() -> Parameter:
    return declare.choice(
        "METHOD",
        "Gridding method",
        "minimum_curvature gives the smoothest surface through the stations. equivalent_sources "
        "fits a gravity field to them, which allows for their heights.",
        ["minimum_curvature", "equivalent_sources"],
    )


def rare_parameters() -> list[Parameter]:
    return declare.advanced(
        declare.number(
            "TENSION",
            "Tension (0 to 1)",
            "The tension of the minimum curvature surface, as in GMT. A value of 0.25 damps "
            "overshoots beside steep gradients.",
            0,
            2,
        ),
        declare.level(
            "LEVEL",
            "Output elevation (m above sea level)",
            "Equivalent sources give the field at this constant elevation. If empty, they give it "
            "on the ground: on the DEM, or else on a surface through the stations.",
        ),
        declare.number(
            "SOURCE_DEPTH",
            "Depth of the equivalent sources (m)",
            "One source lies at this depth below each station. If empty, the depth is chosen by "
            "cross-validation.",
            decimals=1,
        ),
        declare.number(
            "DAMPING",
            "Damping of the equivalent sources",
            "Higher values give a smoother field: use 0.0001 for clean data, and up to 0.25 for "
            "noisy data. If empty, it is chosen by cross-validation.",
            decimals=5,
        ),
        declare.number(
            "BLANK_DISTANCE",
            "Blanking distance (m)",
            "Cells further than this from every station are no-data. If empty, the grid closes "
            "the usual gaps between stations, and ends about one station spacing outside the "
            "survey. With 0, nothing is blanked.",
            decimals=1,
        ),
        declare.crs(
            "CRS",
            "CRS of the grid",
            "It must be a projected CRS. If empty, it is the CRS of the stations, or their UTM "
            "zone if that CRS is in degrees or distorts distances, as Web Mercator does.",
        ),
    )


@dataclass(frozen=True)
class SourceSettings:
    """Of equivalent sources. A depth or a damping of None is chosen from the data."""

    depth: float | None
    damping: float | None
    level: float | None  # None: on the ground
    dem: RasterDem | None


@dataclass(frozen=True)
class GridSettings:
    method: MinimumCurvature | SourceSettings
    crs: QgsCoordinateReferenceSystem  # invalid: choose one
    cell_size: float | None
    blank_distance: float | None
    cross_validates: bool = False

    @property
    def needs_heights(self) -> bool:
        return isinstance(self.method, SourceSettings)


@dataclass(frozen=True)
class Gridded:
    raster: Raster
    cell_size: float  # metres
    stations: FloatArray  # x and y of those used, in the raster's CRS
    cv_error: FloatArray | None  # of those
    notes: Notes


def read_settings(given: Given, dem_band: DemBand) -> GridSettings:
    method, crs = _read_method(given, dem_band), given.crs("CRS")
    if given.has("CRS") and (not crs.isValid() or crs.isGeographic()):
        raise InputError(
            f"{given.label('CRS')} must be a projected CRS, such as UTM. Leave it empty to have "
            "one chosen."
        )
    cell_size, blank_distance = given.positive("CELL_SIZE"), given.optional_number("BLANK_DISTANCE")
    return GridSettings(method, crs, cell_size, blank_distance)


def _read_method(given: Given, dem_band: DemBand) -> MinimumCurvature | SourceSettings:
    # Imported late, here and below: without scipy the plugin still loads, and says how to get it.
    from ....core.gridding.methods import MinimumCurvature

    level = given.optional_level("LEVEL")
    if given.option("METHOD") == "equivalent_sources":
        dem = read_dem(given, dem_band) if given.has("DEM") else None
        return SourceSettings(given.positive("SOURCE_DEPTH"), given.positive("DAMPING"), level, dem)
    if level is not None:
        raise InputError(
            "Only equivalent sources give the field at a constant elevation. Set "
            f"{given.label('METHOD')} to equivalent_sources, or leave {given.label('LEVEL')} "
            "empty."
        )
    return MinimumCurvature(given.number("TENSION"))


def grid_stations(
    settings: GridSettings,
    stations: Stations,
    values: FloatArray,
    height: FloatArray | None,
    progress: Progress,
) -> Gridded:
    """`height` may be None unless the settings need heights."""
    from ....core.gridding.methods import cross_validate
    from ....core.gridding.survey_grid import plan_grid

    notes = Notes()
    chart, points = place_stations(settings, stations, height)
    used = stations.usable & np.isfinite(values)
    points, values = points[used], values[used]
    plan = plan_grid(points, values, settings.cell_size, settings.blank_distance)
    _tell_of_plan(notes, plan, chart)
    method: MinimumCurvature | EquivalentSources
    if isinstance(settings.method, SourceSettings):
        method = _tuned_sources(notes, settings.method, plan, chart, progress.part(0.02, 0.05))
    else:
        method = settings.method
    share, cv_error = 0.15 if settings.cross_validates else 1, None
    surface = plan.surface(method, progress.part(0.05, share))
    if settings.cross_validates:
        cv_error = cross_validate(method, points, values, plan.lattice, progress.part(share, 1))
    cell_size = plan.lattice.cell_size
    notes.facts["Grid"] = (
        f"{_method_name(settings.method)}; {len(values):,} stations; {length_text(cell_size)} cells"
    )
    raster = Raster(surface, plan.lattice.geotransform(chart.metres_per_unit), chart.crs)
    return Gridded(raster, cell_size, points[:, :2] / chart.metres_per_unit, cv_error, notes)


def place_stations(
    settings: GridSettings, stations: Stations, height: FloatArray | None
) -> tuple[MetricMap, FloatArray]:
    """The grid's map, and each station's east and north on it, with its height if that is used."""
    crs = settings.crs
    chart = MetricMap(crs, stations.transforms) if crs.isValid() else stations.metric_map()
    points = stations.metres_on(chart)
    if settings.needs_heights and height is not None:
        points = np.column_stack([points, height])
    return chart, points


def ground_on(dem: RasterDem, chart: MetricMap) -> Callable[[FloatArray], FloatArray]:
    """The DEM's height as a function of places on the map."""
    return lambda places: dem_height([dem], locator(*chart.to_crs(places, chart.crs), chart.crs))


def _method_name(method: MinimumCurvature | SourceSettings) -> str:
    if isinstance(method, SourceSettings):
        where = "on the ground" if method.level is None else f"at {method.level:g} m"
        return f"Equivalent sources, {where}"
    return "Minimum curvature" + (f", tension {method.tension:g}" if method.tension else "")


def _tuned_sources(
    notes: Notes, settings: SourceSettings, plan: GridPlan, chart: MetricMap, progress: Progress
) -> EquivalentSources:
    from ....core.gridding.equivalent_sources import tune
    from ....core.gridding.methods import EquivalentSources

    level, dem = settings.level, settings.dem
    tuning = tune(
        plan.stations, plan.values, plan.spacing, settings.depth, settings.damping, progress
    )
    notes.info(
        f"The equivalent sources lie {tuning.depth:,.0f} m deep, with a damping of "
        f"{tuning.damping:g}."
    )
    if level is not None and (below := plan.stations[:, 2].max() - level) > plan.spacing:
        notes.warn(
            f"The output elevation is up to {below:,.0f} m below the stations. Downward "
            "continuation amplifies noise, and ignores any body above that elevation."
        )
    return EquivalentSources(tuning, level, None if dem is None else ground_on(dem, chart))


def _tell_of_plan(notes: Notes, plan: GridPlan, chart: MetricMap) -> None:
    (rows, columns), repeats = plan.lattice.shape, plan.repeats
    reach = plan.blank_distance
    notes.info(
        f"The stations are about {plan.spacing:,.0f} m apart. The grid has {columns:,} × "
        f"{rows:,} cells of {plan.lattice.cell_size:,g} m in {crs_label(chart.crs)}"
        + (f". Cells over {reach:,g} m from every station are blank." if reach else ".")
    )
    if repeats.stations:
        spread = f"differ by up to {repeats.widest_spread:.3g}, in the grid's unit"
        notes.info(
            f"{repeats.stations:,} stations repeat a position, so the values to be gridded are "
            f"averaged there. They {spread if repeats.widest_spread else 'agree'}."
        )
