"""The Stations tab, with what it needs from the algorithms."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ...ui.importing.job import Job
from ...ui.survey.stations.checked import ALGORITHM
from ...ui.survey.stations.page import StationsPage
from ...ui.survey.work import Ended


class _Runs:
    def check(self, values: dict[str, Any], name: str, project: QgsProject, ended: Ended) -> Job:
        output = QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, project)
        output.destinationName = name
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(ALGORITHM)
        return Job(algorithm, values | {"OUTPUT": output}, ended)

    def load(self, job: Job, project: QgsProject) -> QgsVectorLayer | None:
        (result,) = job.context.layersToLoadOnCompletion()  # a temporary layer's is its id
        job.load_results()
        return project.mapLayer(result)


def stations_page(canvas: QgsMapCanvas, project: QgsProject) -> StationsPage:
    return StationsPage(canvas, project, _Runs())
