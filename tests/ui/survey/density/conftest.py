import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.PyQt.QtWidgets import QApplication

from gravimetry.plugin.survey.density import density_page
from support.hilly_survey import CRS, SOUTH, WEST
from support.survey_dock import dock_window


@pytest.fixture
def page(project, monkeypatch):
    """In an open dock under a canvas."""
    for dock in dock_window(project, monkeypatch, density_page):
        page = dock.pages["density"]
        page.dock = dock
        page.canvas.setDestinationCrs(QgsCoordinateReferenceSystem(CRS))
        dock.open()
        QApplication.processEvents()
        page.canvas.setExtent(QgsRectangle(WEST - 400, SOUTH - 400, WEST + 3400, SOUTH + 2400))
        yield page
