"""Apply: "Bouguer anomaly", "Grid stations" and "Contour a grid" in one run, as in a model."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingMultiStepFeedback,
)

from ...algorithms import declare
from ...algorithms.adapters.replacement import check_destinations
from ...algorithms.base import GravimetryAlgorithm
from ...algorithms.given import Given
from ...algorithms.reduction.bouguer_anomaly import BouguerAnomaly
from ...algorithms.steps.maps import contour_step
from ...algorithms.writer import Writer
from .density_settings import Settings, Values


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

        def run(number: int, name: str, values: Values) -> Any:
            steps.setCurrentStep(number)
            algorithm = QgsApplication.processingRegistry().createAlgorithmById(name)
            algorithm.RESULT = "Bouguer"  # the three share a group, which each of them names
            return algorithm.processAlgorithm(values, context, steps)["OUTPUT"]

        stations = run(0, "gravimetry:bougueranomaly", parameters | self._stand_in)
        gridding = self._settings.gridding | {"INPUT": stations, "OUTPUT": parameters["GRID"]}
        grid = run(1, "gravimetry:grid", gridding)
        contouring = self._settings.contouring | {"INPUT": grid, "OUTPUT": parameters["CONTOURS"]}
        contours = run(2, "gravimetry:contours", contouring)
        return {"OUTPUT": stations, "GRID": grid, "CONTOURS": contours}

    def _process(self, given: Given) -> Values:
        """A late step would check its file only after the first has been written."""
        check_destinations(given, Writer(given))
        return {}
