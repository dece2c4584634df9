"""The Density tab, with what it needs from the algorithms."""

from __future__ import annotations

from qgis.core import QgsProcessing, QgsProcessingOutputLayerDefinition, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas

from ...ui.importing.job import Job
from ...ui.survey.density.page import DensityPage
from ...ui.survey.density.preview import DensityPreview
from ...ui.survey.density.result_files import ResultFiles
from ...ui.survey.work import Ended
from .density_apply import Application
from .density_preview import Preparation
from .density_settings import read_settings, snapshot

_LAYER_NAMES = {"OUTPUT": "Reduced stations", "GRID": "Bouguer anomaly", "CONTOURS": "Contours"}


class _Runs:
    def prepare(
        self, layer: QgsVectorLayer, project: QgsProject, found: list[DensityPreview], ended: Ended
    ) -> Job:
        settings = read_settings(layer, project)
        values = settings.reduction | snapshot(layer, settings)
        job = Job(Preparation(settings, found), values, ended)
        values["INPUT"].setParent(job.messages)  # QGIS keeps only a pointer to the copy
        return job

    def apply(
        self,
        layer: QgsVectorLayer,
        project: QgsProject,
        density: float,
        files: ResultFiles | None,
        ended: Ended,
    ) -> Job:
        settings = read_settings(layer, project)
        values = settings.reduction | {"INPUT": layer.id(), "DENSITY": density}
        stand_in = snapshot(layer, settings) if settings.adds_water else {}
        places = files or [QgsProcessing.TEMPORARY_OUTPUT] * len(_LAYER_NAMES)
        for (output, name), place in zip(_LAYER_NAMES.items(), places):
            values[output] = QgsProcessingOutputLayerDefinition(str(place), project)
            values[output].destinationName = f"{name} {density:g}"
        return Job(Application(settings, stand_in), values, ended)


def density_page(canvas: QgsMapCanvas, project: QgsProject) -> DensityPage:
    return DensityPage(canvas, project, _Runs())
