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
from qgis.PyQt.QtCore import QObject

from ...algorithms.adapters.rows import KeptRows
from ...algorithms.given import Given
from ...algorithms.readings.adjust_network import AdjustNetwork
from ...algorithms.steps.network.network_step import adjust, read_job
from ...core.basics.exclusion import EXCLUDE
from ...core.basics.progress import Progress
from ...ui.readings.story import NetworkStory
from ...ui.survey.readings.page import Adjuster, ReadingsPage
from ...ui.survey.readings.settings import Settings


def readings_page(canvas: QgsMapCanvas, project: QgsProject) -> ReadingsPage:
    algorithm = AdjustNetwork().create()
    adjuster = Adjuster(algorithm, partial(_LayerAdjustment, algorithm, project), _open_dialog)
    return ReadingsPage(canvas, project, adjuster)


class _LayerAdjustment(QObject):
    """The algorithm's own steps, so that the two cannot disagree. Its signals end with it."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, project: QgsProject, layer: QgsVectorLayer
    ) -> None:
        super().__init__()
        self._algorithm, self._project, self._layer = algorithm, project, layer
        self._rows: KeptRows | None = None
        layer.attributeValueChanged.connect(self._change)
        for signal in (
            *(layer.featureAdded, layer.featureDeleted, layer.geometryChanged, layer.updatedFields),
            *(layer.afterCommitChanges, layer.afterRollBack, layer.subsetStringChanged),
            *(layer.dataSourceChanged, layer.dataChanged),
        ):
            signal.connect(self._forget)

    def __call__(self, settings: Settings, progress: Progress) -> tuple[NetworkStory, list[str]]:
        """Also returns the warnings."""
        algorithm, context = self._algorithm, QgsProcessingContext()
        context.setProject(self._project)
        values = settings | {"INPUT": self._layer}
        given = Given(algorithm, values, context, QgsProcessingFeedback(False))
        given.progress = progress
        source = given.read(algorithm.parameterAsSource, "INPUT")
        if self._rows is None and source is not None:
            self._rows = KeptRows(source, progress.part(0, 0.2))
        given.kept_rows = {} if self._rows is None else {"INPUT": self._rows}
        story, notes = adjust(read_job(given), given.label, progress.part(0.3, 1))
        given.log.add(notes)
        return story, given.log.warnings

    def _change(self, feature_id: int, index: int, value: object) -> None:
        """Virtual fields may depend on any other field."""
        if self._rows is not None and index == self._layer.fields().lookupField(EXCLUDE):
            self._rows.change(feature_id, index, value)
        else:
            self._forget()

    def _forget(self, *_: object) -> None:
        self._rows = None


def _open_dialog(parameters: Settings) -> None:
    import processing  # a plugin too, and may load later

    processing.execAlgorithmDialog(f"gravimetry:{AdjustNetwork.ID}", parameters)
