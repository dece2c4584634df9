"""The Density tab, with what it needs from the algorithms."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas

from ...ui import manual
from ...ui.survey.page import Page


def density_page(canvas: QgsMapCanvas, project: QgsProject) -> Page:
    page = Page(canvas, project)
    page.KEY, page.TITLE = "density", "Density"
    page.add_help(manual.DENSITY_SLIDER)
    return page
