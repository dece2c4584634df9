"""Asking where the results of Apply are to be kept."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ....core.basics.names import quoted


class ResultFiles(NamedTuple):
    stations: Path
    grid: Path
    contours: Path


def ask_for_files(parent: QWidget, folder: str, density: float) -> ResultFiles | None:
    """The user names the stations' file, and the other two go beside it."""
    title, start = "Save the reduced stations", Path(folder, f"bouguer-{density * 1000:.0f}.gpkg")
    unasked = QFileDialog.Option.DontConfirmOverwrite  # one question follows, for all three
    name, _ = QFileDialog.getSaveFileName(
        parent, title, str(start), "GeoPackage (*.gpkg)", options=unasked
    )
    if not name:
        return None
    path = Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg")
    beside = (path.with_name(f"{path.stem}-{end}") for end in ("grid.tif", "contours.gpkg"))
    files = ResultFiles(path, *beside)
    if existing := [file.name for file in files if file.exists()]:
        answer = QMessageBox.question(parent, title, f"Replace {quoted(existing)}?")
        if answer != QMessageBox.StandardButton.Yes:
            return None
    return files
