"""A tab's work in the background, with its progress bar and its Cancel button."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from ..importing.job import Job

Ended = Callable[[Job], None]


class Work(QWidget):
    """One job at a time. It shows only while that runs."""

    cancelled = pyqtSignal()  # by the user, here or in QGIS's status bar

    def __init__(self, name: str) -> None:
        super().__init__()
        self.job: Job | None = None
        self.bar, self.cancel = QProgressBar(), QPushButton("Cancel")
        self.bar.setFormat(f"{name} %p %")
        self.bar.setFixedWidth(170)
        self.cancel.clicked.connect(self._give_up)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.bar)
        layout.addWidget(self.cancel)
        self.hide()

    def start(self, launch: Callable[[Ended], Job], ended: Ended) -> None:
        self.stop()
        self.job = launch(partial(self._end, ended))
        self.job.messages.progressChanged.connect(self._show_progress)
        self.job.messages.canceled.connect(self._give_up)
        self.bar.setValue(0)
        self.show()

    def stop(self) -> None:
        """Whatever the job still brings is dropped."""
        if (job := self._let_go()) is not None:
            job.cancel()

    def _let_go(self) -> Job | None:
        job, self.job = self.job, None
        if job is not None:
            job.messages.progressChanged.disconnect(self._show_progress)
            job.messages.canceled.disconnect(self._give_up)
            self.hide()
        return job

    def _give_up(self) -> None:
        self.stop()
        self.cancelled.emit()

    def _show_progress(self, percent: float) -> None:
        self.bar.setValue(int(percent))

    def _end(self, ended: Ended, job: Job) -> None:
        if job is self.job:
            self._let_go()
            ended(job)
