"""One run of an algorithm in the background, with its messages kept."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
)

# QGIS keeps only pointers to a task's context and feedback.
_running: list[Job] = []


class Messages(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.errors: list[str] = []

    def pushInfo(self, text: str) -> None:
        self.notes.append(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.errors.append(text)


class Job:
    """`ended` is called on the main thread, unless the job was cancelled in time."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        ended: Callable[[Job], None],
    ) -> None:
        self.algorithm, self.messages, self._ended = algorithm, Messages(), ended
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        self.has_succeeded = False
        values = {name: _layer_or_value(value) for name, value in values.items()}
        task = QgsProcessingAlgRunnerTask(algorithm, values, self.context, self.messages)
        task.executed.connect(self._finish)
        _running.append(self)
        QgsApplication.taskManager().addTask(task)

    def cancel(self) -> None:
        self.messages.cancel()

    def load_results(self) -> None:
        """Into the project, as the toolbox does."""
        from processing.gui.Postprocessing import handleAlgorithmResults  # may load after us

        handleAlgorithmResults(self.algorithm, self.context, self.messages)

    def _finish(self, has_succeeded: bool, _: object) -> None:
        self.has_succeeded = has_succeeded
        try:
            if has_succeeded or not self.messages.isCanceled():
                self._ended(self)
        finally:
            _running.remove(self)


def _layer_or_value(value: object) -> object:
    """To look up an id, the task would clear the project's cache of variables. QGIS crashes if the
    canvas is filling that cache just then, as it does when a project has been opened."""
    layer = QgsProject.instance().mapLayer(value) if isinstance(value, str) else None
    return value if layer is None else layer
