"""Apply: "Bouguer anomaly", "Grid stations" and "Contour a grid" in one run, as in a model."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
)

from ...algorithms import declare
from ...algorithms.adapters.arrival import Arrival, style_on_arrival
from ...algorithms.adapters.features import write_with_results
from ...algorithms.adapters.replacement import check_destinations
from ...algorithms.base import GravimetryAlgorithm
from ...algorithms.given import Given
from ...algorithms.maps.contours import Contours
from ...algorithms.maps.grid import Grid
from ...algorithms.reduction.bouguer_anomaly import BouguerAnomaly, Job
from ...algorithms.steps.maps import contour_step
from ...algorithms.writer import Writer
from ...core.basics.arrays import FloatArray
from ...core.basics.exclusion import EXCLUDE
from ...ui.station_styles import style_station_dots
from .density_settings import Settings, Values


class _Reducing(BouguerAnomaly):
    """Its stations lie over a grid, so they get the small dots of the Bouguer map."""

    def write(self, job: Job, fields: dict[str, FloatArray], out: Writer) -> Values:
        progress = out.log.progress.part(0.5, 1)
        output = write_with_results(out, job.stations, fields, progress, may_replace=list(fields))
        dots = partial(
            style_station_dots,
            value_field="bouguer_s" if job.unit_terrain is None else "bouguer_c",
            exclude_field=job.stations.exclude_field or EXCLUDE,
        )
        style_on_arrival(out, [Arrival(output, dots)])
        return {"OUTPUT": output}


class Application(GravimetryAlgorithm):
    """It takes the parameters of "Bouguer anomaly", and the outputs GRID and CONTOURS."""

    ID, TITLE, GROUP, SUMMARY = "applydensity", "Reduction at the slider's density", "", ""

    def __init__(self, settings: Settings, stand_in: Values) -> None:
        """`stand_in` replaces parameters of the reduction, once the files have been checked."""
        super().__init__()
        self._settings, self._stand_in = settings, stand_in

    def createInstance(self) -> Application:
        return Application(self._settings, self._stand_in)

    def parameters(self) -> list[Any]:
        grid = declare.raster_output("GRID", "Grid", "The grid of the Bouguer anomaly.")
        return [*BouguerAnomaly().parameters(), grid, contour_step.output_parameter("CONTOURS")]

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        super().processAlgorithm(parameters, context, feedback)
        steps = QgsProcessingMultiStepFeedback(3, feedback)

        def run(number: int, algorithm: GravimetryAlgorithm, values: Values) -> Any:
            steps.setCurrentStep(number)
            algorithm.setProvider(QgsApplication.processingRegistry().providerById("gravimetry"))
            algorithm.initAlgorithm()
            algorithm.RESULT = "Bouguer"  # the three share a group, which each of them names
            return algorithm.processAlgorithm(values, context, steps)["OUTPUT"]

        stations = run(0, _Reducing(), parameters | self._stand_in)
        gridding = self._settings.gridding | {"INPUT": stations, "OUTPUT": parameters["GRID"]}
        grid = run(1, Grid(), gridding)
        contouring = self._settings.contouring | {"INPUT": grid, "OUTPUT": parameters["CONTOURS"]}
        return {"OUTPUT": stations, "GRID": grid, "CONTOURS": run(2, Contours(), contouring)}

    def _process(self, given: Given) -> Values:
        """A late step would check its file only after the first has been written."""
        check_destinations(given, Writer(given))
        return {}
