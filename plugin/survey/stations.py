"""The Stations tab, with what it needs from the algorithms."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas

from ...ui import manual
from ...ui.survey.page import Page


def stations_page(canvas: QgsMapCanvas, project: QgsProject) -> Page:
    page = Page(canvas, project)
    page.KEY, page.TITLE = "stations", "Stations"
    page.add_help(manual.SUSPECTS)
    return page
