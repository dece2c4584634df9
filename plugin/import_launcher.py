"""The import dialog's place in the desktop: its action, its button, and dropped files."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm
from qgis.gui import QgisInterface, QgsCustomDropHandler
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QToolBar

from ..algorithms.base import ICONS
from ..core.formats.file_kinds import FileKind
from ..ui.importing.dialog import ImportDialog, Importers
from ..ui.importing.job import Job
from ..ui.importing.preview import Preview
from .import_previews import ReadingsPreview, StationsPreview, file_kind


class _DropHandler(QgsCustomDropHandler):
    """Only files that clearly hold gravity; QGIS opens the others as it always does."""

    def __init__(self, take: Callable[[str, FileKind], None]) -> None:
        super().__init__()
        self._take = take

    def handleFileDrop(self, file: str) -> bool:
        if (kind := file_kind(Path(file))) is not None:
            self._take(file, kind)
        return kind is not None


class ImportLauncher:
    def __init__(self, iface: QgisInterface, toolbar: QToolBar) -> None:
        self._iface = iface
        self.dialog: ImportDialog | None = None
        self._dropped: list[str] = []
        icon = QIcon(str(ICONS / "importstations.svg"))
        self.action = QAction(icon, "Import gravity data…", iface.mainWindow())
        self.action.setObjectName("GravimetryImportAction")
        self.action.triggered.connect(self._show)
        toolbar.insertAction(toolbar.actions()[0], self.action)
        self._handler = _DropHandler(self._take_drop)
        iface.registerCustomDropHandler(self._handler)

    def unload(self) -> None:
        self._iface.unregisterCustomDropHandler(self._handler)
        self.action.deleteLater()
        if self.dialog is not None:
            self.dialog.reject()
            self.dialog.deleteLater()

    def _show(self, *_: object) -> ImportDialog:
        if self.dialog is None:
            self.dialog = ImportDialog(self._iface.mainWindow(), Importers(file_kind, _previewing))
            self.dialog.imported.connect(Job.load_results)
            self.dialog.declined.connect(self._open_plainly)
        self.dialog.show()
        self.dialog.raise_()
        self.dialog.activateWindow()
        return self.dialog

    def _take_drop(self, path: str, kind: FileKind) -> None:
        """QGIS hands over the files of one drop one by one."""
        if kind is FileKind.GRID:
            QTimer.singleShot(0, lambda: _ask_for_grid(path))
            return
        if not self._dropped:
            QTimer.singleShot(100, self._open_dropped)
        self._dropped.append(path)

    def _open_dropped(self) -> None:
        paths, self._dropped = self._dropped, []
        self._show().open_files(paths)

    def _open_plainly(self, paths: list[str]) -> None:
        for path in paths:
            self._iface.addVectorLayer(path, Path(path).stem, "ogr")


def _previewing(kind: FileKind, preview: Preview) -> QgsProcessingAlgorithm:
    return (StationsPreview if kind is FileKind.STATIONS else ReadingsPreview)(preview)


def _ask_for_grid(path: str) -> None:
    import processing

    processing.execAlgorithmDialog(f"gravimetry:{FileKind.GRID.value}", {"INPUT": path})
