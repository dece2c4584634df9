"""The Readings tab, with what it needs from the algorithms."""

from __future__ import annotations

from functools import partial

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas

from ...algorithms.given import Given
from ...algorithms.readings.adjust_network import AdjustNetwork
from ...algorithms.steps.network.network_step import adjust, read_job
from ...core.basics.progress import Progress
from ...ui.readings.story import NetworkStory
from ...ui.survey.readings.page import Adjuster, ReadingsPage
from ...ui.survey.readings.settings import Settings


def readings_page(canvas: QgsMapCanvas, project: QgsProject) -> ReadingsPage:
    algorithm = AdjustNetwork().create()
    adjuster = Adjuster(algorithm, partial(_adjust, algorithm, project), _open_dialog)
    return ReadingsPage(canvas, project, adjuster)


def _adjust(
    algorithm: QgsProcessingAlgorithm,
    project: QgsProject,
    layer: QgsVectorLayer,
    settings: Settings,
    progress: Progress,
) -> tuple[NetworkStory, list[str]]:
    """The algorithm's own steps, so that the two cannot disagree. Also returns its warnings."""
    context = QgsProcessingContext()
    context.setProject(project)
    given = Given(algorithm, settings | {"INPUT": layer}, context, QgsProcessingFeedback(False))
    given.progress = progress
    story, notes = adjust(read_job(given), given.label, progress.part(0.3, 1))
    given.log.add(notes)
    return story, given.log.warnings


def _open_dialog(parameters: Settings) -> None:
    import processing  # a plugin too, and may load later

    processing.execAlgorithmDialog(f"gravimetry:{AdjustNetwork.ID}", parameters)
