"""gravimetry:contours"""

from __future__ import annotations

from typing import Any, NamedTuple

from qgis.core import QgsWkbTypes

from ...ui.styles import style_bands, style_contours, style_extremes
from .. import declare
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.features import write_table
from ..adapters.rasters import Raster, read_raster
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps.maps import contour_step
from ..steps.maps.contour_step import Bands, ContourLines, ContourSettings
from ..writer import Writer


class Job(NamedTuple):
    settings: ContourSettings
    raster: Raster
    wants_bands: bool
    wants_extremes: bool


class Result(NamedTuple):
    lines: ContourLines
    bands: Bands | None


class Contours(GravimetryAlgorithm):
    ID = "contours"
    TITLE = "Contour a grid"
    RESULT = "Contours"
    GROUP = "Maps"
    TAGS = ("isolines", "isogals", "lines", "filled contours")
    SUMMARY = "Draws contour lines of a grid, at a round interval and with major lines."
    HELP = (
        "Each line has its value in <b>level</b>. <b>major</b> is 1 on every fifth level, and 0 "
        "on the others. Lines stop at no-data cells.",
        "In a project, the lines are loaded with labels, and the major ones are heavier. The "
        "innermost closed contour around a low has ticks (hachures) on its lower side. If it is "
        "very small, so has the first one around it that is large enough.",
    )
    NUMBER_OUTPUTS = (contour_step.INTERVAL_OUTPUT,)

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.raster("INPUT", "Grid", 'Any raster, such as the output of "Grid stations".'),
            contour_step.interval_parameter(),
            *contour_step.rare_parameters(),
            *declare.advanced(declare.band("BAND", "Band", "The band to contour.", of="INPUT")),
            contour_step.output_parameter("OUTPUT"),
            declare.optional_output(
                "EXTREMES",
                "Highs and lows",
                "A point for each closed high and low, with the fields kind (H or L), value, "
                "width (of the innermost closed contour, in m), outer (the width of the outermost "
                "one) and closure (the value's distance from that contour's level).",
                declare.POINTS,
            ),
            declare.optional_output(
                "BANDS",
                "Filled bands",
                "Filled contours: the polygons between consecutive levels, which are in the "
                "fields low and high.",
                declare.POLYGONS,
            ),
        ]

    def read(self, given: Given) -> Job:
        settings = contour_step.read_settings(given)
        raster = read_raster(given.raster("INPUT"), given.integer("BAND"))
        return Job(settings, raster, given.has("BANDS"), given.has("EXTREMES"))

    def compute(self, job: Job, log: Log) -> Result:
        log.begin(contour_step.STAGE)
        lines = ContourLines.trace(job.raster, job.settings, log.progress.part(0, 0.6))
        log.add(lines.notes)
        return Result(lines, lines.bands(log.progress.part(0.6, 1)) if job.wants_bands else None)

    def write(self, job: Job, result: Result, out: Writer) -> dict[str, Any]:
        (lines, bands), outputs = result, {}
        if bands is not None:
            polygons = QgsWkbTypes.Type.MultiPolygon
            outputs["BANDS"] = write_table(out, "BANDS", *bands, polygons, job.raster.crs)
        outputs["OUTPUT"] = lines.write(out, "OUTPUT")
        if job.wants_extremes:
            outputs["EXTREMES"] = lines.write_extremes(out, "EXTREMES")
        styles: dict[str, Any] = {
            "EXTREMES": style_extremes,
            "OUTPUT": style_contours,
            "BANDS": style_bands,
        }
        style_on_arrival(
            out, [Arrival(outputs[name], styles[name]) for name in styles if name in outputs]
        )
        return {**outputs, "INTERVAL": lines.interval}
