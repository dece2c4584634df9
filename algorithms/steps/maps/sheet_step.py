"""The map layout: printing it, and adding it to the project."""

from __future__ import annotations

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsGeometry,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
)

from ....core.basics.arrays import FloatArray
from ....core.basics.names import quoted
from ....core.basics.progress import Progress
from ....ui.colour_scale import ColourScale
from ....ui.main_thread import on_main_thread
from ....ui.run_group import RunGroup
from ....ui.sheet import layers as sheet_layers
from ....ui.sheet.attached import keep_in_project
from ....ui.sheet.content import SheetContent, SheetLayers
from ....ui.sheet.export import export_layout
from ....ui.sheet.grid_edge import edge_band
from ....ui.sheet.in_project import add_sheet
from ....ui.sheet.layout import build_sheet, shortened
from ....ui.station_styles import dot_size, style_station_dots
from ....ui.styles import style_contours, style_grid
from ...adapters.rasters import Raster, write_raster
from ...writer import Writer
from .contour_step import ContourLines
from .sheet_credits import credits_of
from .sheet_settings import SheetSettings


def unit_of(quantity: str) -> str:
    found = re.search(r"\(([^()]*)\)\s*$", quantity)
    return found[1] if found else ""


class StationPlaces(NamedTuple):
    """x and y in the raster's CRS, shaped (station, 2)."""

    used: FloatArray
    excluded: FloatArray  # NaN for one that has no place there


class Mapped(NamedTuple):
    """What the sheet shows."""

    title: str
    quantity: str  # with its unit
    raster: Raster
    lines: ContourLines | None
    stations: StationPlaces | None


@dataclass(frozen=True)
class Sheet:
    """It holds no layer or open file: the layout for the project is built after the run."""

    content: SheetContent
    raster: Raster
    lines: ContourLines | None
    stations: StationPlaces | None
    edge: QgsGeometry | None
    marks_extremes: bool
    is_shaded: bool
    dem: sheet_layers.Relief | None
    overlay_sources: Sequence[sheet_layers.Source]

    @classmethod
    def compose(
        cls, settings: SheetSettings, mapped: Mapped, facts: dict[str, str], progress: Progress
    ) -> Sheet:
        raster, dem = mapped.raster, settings.shading_dem
        credits, stations = credits_of(facts, raster.crs, settings.signature), mapped.stations
        content = SheetContent(
            mapped.title,
            mapped.quantity,
            ColourScale.of(raster.values, settings.stretch),
            [
                (heading, text)
                for heading, text in facts.items()
                if heading not in ("Quantity", *credits)
            ],
            settings.paper,
            settings.orientation,
            settings.scale,
            settings.template,
            list(credits.items()),
            dot_size(0 if stations is None else len(stations.used)),
            [] if stations is None else stations.excluded.tolist(),
        )
        return cls(
            content,
            raster,
            mapped.lines,
            stations,
            edge_band(raster.values, raster.geotransform),
            settings.marks_extremes,
            settings.is_shaded,
            None if dem is None else dem.relief(raster, progress),
            settings.overlays,
        )

    def print(self, out: Writer) -> str:
        """To the output MAP. Returns its path."""
        out.log.begin("Printing the map…")
        grid_path = Path(QgsProcessingUtils.generateTempFilename("grid.tif"))
        try:
            with out.outputs.writing("MAP") as path:
                write_raster(str(grid_path), self.raster, self.content.quantity)
                on_main_thread(lambda: self._print(out, path, str(grid_path)))
        finally:
            shutil.rmtree(grid_path.parent, ignore_errors=True)
        out.log.progress.check()
        return out.path("MAP")

    def add_to(self, project: QgsProject, group: RunGroup, loaded: SheetLayers) -> None:
        """The editable layout. Layers that only the sheet needs join the run's group."""
        if loaded.contours is not None:
            keep_in_project(project, loaded.contours)
        add_sheet(project, group, self._completed(loaded), self.content)

    def _print(self, out: Writer, path: str, grid_path: str) -> None:
        """From layers of its own, so that the sheet does not depend on where the outputs go."""
        crs, grid = self.raster.crs, QgsRasterLayer(grid_path, "Grid")
        grid.setCrs(crs)
        contours = self.lines and sheet_layers.memory_layer(
            "LineString", "Contours", crs, self.lines.fields, self.lines.features
        )
        layers = self._completed(SheetLayers(grid, contours))
        layers = replace(
            layers, overlays=[x.clone() if x.project() else x for x in layers.overlays]
        )
        project = QgsProject()
        project.addMapLayers(layers.stacked)
        try:
            layout = build_sheet(project, layers, self.content)
            if not layout.referenceMap().extent().buffered(1e-6).contains(grid.extent()):
                out.log.warn(
                    f"At this {out.log.label('SCALE')} the map shows only the middle of the grid. "
                    "Give a larger number or larger paper, or leave the scale empty."
                )
            if cut := shortened(layout, [*self.content.facts, *self.content.credits]):
                out.log.warn(
                    f"The map has no room for the whole text of {quoted(cut)}. Shorten it, or use "
                    "a template with a larger box."
                )
            export_layout(layout, path)
        finally:
            project.removeAllMapLayers()  # lets go of the grid's file

    def _completed(self, given: SheetLayers) -> SheetLayers:
        crs, zoom, stations = self.raster.crs, self.content.zoom, given.stations
        style_grid(given.grid, self.content.colours)
        if given.contours is not None:
            style_contours(given.contours, zoom)
        # A table, such as a CSV file, has no points to draw.
        if (stations is None or not stations.isSpatial()) and self.stations is not None:
            stations = sheet_layers.station_layer(*self.stations, crs)
            style_station_dots(stations, zoom=zoom)
        extremes = relief = None
        if self.marks_extremes and self.lines is not None and len(self.lines.extremes.x):
            extremes = sheet_layers.extremes_layer(*self.lines.extremes, crs, zoom)
        if self.is_shaded:
            relief = sheet_layers.relief_layer(
                self.dem or sheet_layers.Relief.of_anomaly(given.grid, self.raster.values),
                given.grid,
            )
        overlays: list[QgsMapLayer] = [
            source.open(rank, zoom) for rank, source in enumerate(self.overlay_sources)
        ]
        edge = None if self.edge is None else sheet_layers.edge_layer(self.edge, crs)
        return SheetLayers(given.grid, given.contours, stations, extremes, overlays, relief, edge)
