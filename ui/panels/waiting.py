"""Work on the main thread that is usually quick, but may not be."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QProgressDialog, QWidget

from ...core.basics.progress import Progress


@contextmanager
def modal_progress(parent: QWidget, text: str, after_ms: int = 400) -> Iterator[Progress]:
    """If the work lasts, a dialog with Cancel appears."""
    dialog = QProgressDialog(text, "Cancel", 0, 101, parent)
    dialog.setWindowModality(Qt.WindowModality.ApplicationModal)
    dialog.setMinimumDuration(after_ms)

    def is_cancelled() -> bool:
        if dialog.isVisible():
            QgsApplication.processEvents()
        return bool(dialog.wasCanceled())

    try:
        yield Progress(lambda done: dialog.setValue(int(100 * done)), is_cancelled)
    finally:
        dialog.reset()
        dialog.deleteLater()
