"""gravimetry:anomalymap"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsMapLayer, QgsProject

from ...ui.raster_source import RasterSource
from ...ui.records import Step, facts_of
from ...ui.run_group import RunGroup
from ...ui.sheet.attached import is_temporary_file
from ...ui.sheet.content import SheetLayers
from ...ui.styles import style_contours
from .. import declare
from ..adapters import dem_input
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.history import all_facts
from ..adapters.rasters import Raster, projected, read_raster, write_raster
from ..adapters.stations import Stations
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.maps import contour_step, sheet_credits, sheet_settings, sheet_step
from ..steps.maps.contour_step import ContourLines
from ..steps.maps.sheet_step import Mapped, Sheet, StationPlaces
from ..writer import Writer

_BY_BAND = {"residual": "Residual anomaly (mGal)", "regional": "Regional field (mGal)"}
_GRIDDERS = "gravimetry:grid", "gravimetry:bouguermap"


@dataclass(frozen=True)
class Job:
    raster: Raster
    source: RasterSource | None  # the input, if the layout can show it as it is
    title: str
    quantity: str
    stations: StationPlaces | None
    draws_contours: bool
    contouring: contour_step.ContourSettings
    sheet: sheet_settings.SheetSettings


class AnomalyMap(GravimetryAlgorithm):
    ID = "anomalymap"
    TITLE = "Map layout of a grid"
    RESULT = "Map"
    GROUP = "Maps"
    TAGS = ("layout", "sheet", "print", "publish", "pdf", "template", "shaded relief", "contours")
    SUMMARY = (
        "Prints any grid as a finished map, with contours, colour bar, scale and processing notes."
    )
    HELP = (
        "The orientation and a round scale are chosen to fit. A box states how the grid was made. "
        "Its text comes from the processing record that this plugin's algorithms leave in their "
        "outputs.",
        "When the contours are loaded into the project, the map layout is also added to the "
        "project's layouts, where you can edit it and save it as a template.",
    )
    NUMBER_OUTPUTS = (contour_step.INTERVAL_OUTPUT,)

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.raster(
                "INPUT",
                "Grid",
                "The raster to map. A raster in longitude and latitude is mapped in its UTM zone.",
            ),
            declare.source(
                "STATIONS",
                "Stations",
                "The stations are drawn as dots, and the excluded ones as crosses. If empty, the "
                "map shows none.",
                declare.POINTS,
                optional=True,
            ),
            shared_parameters.exclude_field(of="STATIONS"),
            declare.text(
                "TITLE",
                "Title of the map",
                "The title is printed as typed. If empty, it is the name of the quantity that "
                "the grid shows.",
            ),
            declare.text(
                "QUANTITY",
                "Heading of the colour bar",
                'The quantity with its unit in brackets, such as "Residual anomaly (mGal)". If '
                "empty, it is taken from the grid's processing record.",
            ),
            *sheet_credits.parameters(),
            contour_step.interval_parameter(),
            *sheet_settings.parameters("the DEM"),
            declare.raster(
                "DEM",
                "Elevation model (DEM)",
                "The DEM is used only for the shaded relief, when that is set to dem.",
                optional=True,
            ),
            *declare.advanced(
                declare.flag(
                    "DRAW_CONTOURS",
                    "Draw the contours",
                    "Turn it off to print a map without contours, or with your own contours as an "
                    "overlay layer.",
                    True,
                ),
                declare.band("BAND", "Band", "The band to map.", of="INPUT"),
            ),
            *dem_input.parameters(),
            *contour_step.rare_parameters(),
            sheet_settings.output_parameter(),
            contour_step.output_parameter("CONTOURS"),
        ]

    def read(self, given: Given) -> Job:
        sheet = sheet_settings.read_settings(given, dem_input.FIRST_BAND)
        contouring = contour_step.read_settings(given)
        layer, band = given.raster("INPUT"), given.integer("BAND")
        original = read_raster(layer, band)
        raster = projected(original, given.transforms)
        described = layer.bandName(band).partition(": ")[2].removesuffix(" (Gray)")
        quantity = (
            given.text("QUANTITY")
            or _BY_BAND.get(described)
            or facts_of(given.origin.steps).get("Quantity")
            or "Anomaly (mGal)"
        )
        is_as_given = raster is original and band == 1
        return Job(
            raster=raster,
            source=RasterSource.of(layer)._replace(crs=raster.crs) if is_as_given else None,
            title=given.text("TITLE") or quantity.partition(" (")[0],
            quantity=quantity,
            stations=_read_stations(given, raster) if given.has("STATIONS") else None,
            draws_contours=given.flag("DRAW_CONTOURS"),
            contouring=contouring,
            sheet=sheet,
        )

    def compute(self, job: Job, log: Log) -> ContourLines:
        log.begin(contour_step.STAGE)
        unit = sheet_step.unit_of(job.quantity)
        lines = ContourLines.trace(job.raster, job.contouring, log.progress.part(0.1, 0.4), unit)
        log.add(lines.notes)
        if not job.draws_contours:
            log.facts["Contour interval"] = ""
        return lines

    def write(self, job: Job, lines: ContourLines, out: Writer) -> dict[str, Any]:
        # `add_layout` outlasts the run, so it must not hold the job and its open DEM.
        raster, source, quantity, is_drawn = (
            job.raster,
            job.source,
            job.quantity,
            job.draws_contours,
        )
        mapped = Mapped(job.title, quantity, raster, lines if is_drawn else None, job.stations)
        sheet = Sheet.compose(job.sheet, mapped, all_facts(out), out.log.progress)
        printed, contours = sheet.print(out), lines.write(out, "CONTOURS")

        def add_layout(project: QgsProject, group: RunGroup, loaded: list[QgsMapLayer]) -> None:
            grid = source and group.grid_of(project, source.uri)  # a model's, from an earlier step
            if grid is None:
                lasting = None if source and is_temporary_file(source.uri) else source
                grid = (lasting or _attached(project, raster, quantity)).open(quantity)
            sheet.add_to(project, group, SheetLayers(grid, loaded[0] if is_drawn else None))

        style_on_arrival(out, [Arrival(contours, style_contours)], add_layout)
        return {"MAP": printed, "CONTOURS": contours, "INTERVAL": lines.interval}


def _read_stations(given: Given, raster: Raster) -> StationPlaces:
    stations = Stations(given, given.progress.part(0, 0.1), "STATIONS")
    places = np.column_stack(stations.positions(raster.crs))
    _set_aside_ungridded(given.origin.steps, stations)
    stations.warn_of_gaps("not drawn")
    _warn_of_later_marks(given, stations)
    return StationPlaces(places[stations.usable], places[stations.excluded])


def _warn_of_later_marks(given: Given, stations: Stations) -> None:
    """A cross says that the grid does without that station."""
    steps, heading = given.origin.steps, "Excluded stations"
    is_gridded = any(step.get("algorithm") in _GRIDDERS for step in steps)
    then = facts_of(steps).get(heading)
    if is_gridded and stations.excluded.any() and given.log.facts[heading] != then:
        given.log.warn(
            f"{given.log.facts[heading]} stations are excluded now, but {then or 'none'} were when "
            "the grid was made. Make the grid again, so that it agrees with the crosses."
        )
    given.log.facts.pop(heading, None)  # the map's notes are about the grid


def _set_aside_ungridded(steps: list[Step], stations: Stations) -> None:
    """A dot says that the grid has data there."""
    for step in steps:
        if step.get("algorithm") in _GRIDDERS:
            used = step.get("parameters")
            field = str(used.get("VALUE_FIELD", "bouguer_c")) if isinstance(used, dict) else ""
            lacking = np.isnan(stations.named_numbers(field))
            if (stations.usable & ~lacking).any():
                stations.set_aside(lacking, f'with no number in "{field}"')


def _attached(project: QgsProject, raster: Raster, quantity: str) -> RasterSource:
    """A grid that no lasting file holds is saved with the project."""
    path = project.createAttachedFile("mapped.tif")
    write_raster(path, raster, quantity)
    return RasterSource(path, "gdal", raster.crs)
