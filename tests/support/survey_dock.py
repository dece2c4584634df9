"""The survey dock in a window of its own, under a map."""

import gc
import sys

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import QApplication, QMainWindow

from gravimetry.ui.survey.dock import SurveyDock
from support.desktop import end_worker_threads


def dock_window(project, monkeypatch, *page_makers):
    """For a fixture. The dock starts hidden. An error in one of Qt's slots fails the test."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(error[1]))
    window, canvas = QMainWindow(), QgsMapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    window.setCentralWidget(canvas)
    dock = SurveyDock([make(canvas, project) for make in page_makers], project)
    dock.hide()
    window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, dock)
    window.resize(1300, 800)
    window.resizeDocks([dock], [400], Qt.Orientation.Vertical)
    window.show()
    QApplication.processEvents()
    yield dock
    dock.release()
    end_worker_threads()
    QApplication.processEvents()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert not errors
