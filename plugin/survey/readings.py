"""The Readings tab, with what it needs from the algorithms."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas

from ...ui import manual
from ...ui.survey.page import Page


def readings_page(canvas: QgsMapCanvas, project: QgsProject) -> Page:
    page = Page(canvas, project)
    page.KEY, page.TITLE = "readings", "Readings"
    page.add_help(manual.SURVEY_DOCK)
    return page
