import gc
import sys

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtWidgets import QApplication, QMainWindow

from gravimetry.plugin.survey.density import density_page
from gravimetry.ui.survey.dock import SurveyDock
from support.desktop import end_worker_threads
from support.hilly_survey import CRS, SOUTH, WEST


@pytest.fixture
def page(project, monkeypatch):
    """In an open dock under a canvas."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append(error[1]))
    window, canvas = QMainWindow(), QgsMapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem(CRS))
    window.setCentralWidget(canvas)
    page = density_page(canvas, project)
    page.dock = SurveyDock([page], project)
    window.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, page.dock)
    window.resize(1300, 740)
    window.show()
    page.dock.open()
    QApplication.processEvents()
    canvas.setExtent(QgsRectangle(WEST - 400, SOUTH - 400, WEST + 3400, SOUTH + 2400))
    yield page
    page.dock.release()
    end_worker_threads()
    QApplication.processEvents()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    assert not errors
