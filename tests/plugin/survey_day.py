"""Runs in the QGIS desktop, twice: readings are excluded with the mouse, and found again."""

import os

import numpy as np
import qgis.utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QDockWidget

from in_desktop import FOLDER, page_opened_by, pause, run_dialog, start
from menu_tour import choose
from support import mouse

PROJECT = FOLDER / "survey.qgz"


def shown(page):
    pause(100)
    return {
        "excluded": np.flatnonzero(page.story.survey.is_excluded).tolist(),
        "gravity": page.stations.gravity(),
        "test": page.test.text(),
    }


def click_tab(dock, number):
    middle = dock.tabs.tabBar().tabRect(number).center()
    mouse.click(dock.tabs.tabBar(), [middle.x(), middle.y()])


def first_day(seen):
    iface, plugin = qgis.utils.iface, qgis.utils.plugins["gravimetry"]
    for other in iface.mainWindow().findChildren(QDockWidget):
        other.setVisible(other.objectName() == "Layers")
    QgsProject.instance().addMapLayer(QgsVectorLayer(os.environ["READINGS"], "Readings"))
    mouse.press(plugin.editor.toolbar, plugin.survey.action)
    pause(400)
    page = plugin.survey.dock.pages["readings"]
    plot = page.plots.residuals
    seen["help"] = page_opened_by(lambda: mouse.press(page.toolbar, page.help))
    seen["start"] = shown(page)
    mouse.click(plot, plot.pixel_of_reading(int(np.abs(page.story.fit.residual).argmax())))
    seen["clicked"] = shown(page)
    corners = np.array([plot.pixel_of_reading(row) for row in range(30, 40)])
    mouse.drag(plot, corners.min(axis=0) - 4, corners.max(axis=0) + 4)
    seen["boxed"] = shown(page)
    mouse.press(page.toolbar, page.marks.undo)
    seen["undone"] = shown(page)
    mouse.press(page.toolbar, page.marks.save)
    seen["saved"] = shown(page)
    click_tab(plugin.survey.dock, 2)
    QgsProject.instance().write(str(PROJECT))


def next_day(seen):
    qgis.utils.iface.addProject(str(PROJECT))
    pause(600)
    dock = qgis.utils.plugins["gravimetry"].survey.dock
    page, seen["tab"] = dock.pages["readings"], dock.tabs.currentIndex()
    click_tab(dock, 0)
    seen["reopened"] = shown(page) | {"is shown": dock.isVisible()}
    qgis.utils.iface.mainWindow().grab().save(str(FOLDER / "survey-dock.png"))

    def adjust(dialog):
        layers, _ = run_dialog(dialog, "adjustnetwork")
        (stations,) = (layer for layer in layers if "gravity_sd" in layer.fields().names())
        gravity = {row["station"]: row["gravity"] for row in stations.getFeatures()}
        return {"gravity": gravity, "chi-square": dialog.results()["CHI_SQUARE"]}

    seen["algorithm"] = choose(page.run, adjust)


def tour(seen):
    qgis.utils.iface.mainWindow().setGeometry(0, 0, 1500, 950)
    (next_day if PROJECT.exists() else first_day)(seen)


start(tour, quit_properly=not PROJECT.exists())
