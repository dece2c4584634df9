"""In the desktop: the density slider, from a wrong density to Apply."""

import json
import os

import processing
import qgis.utils
from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDockWidget

from in_desktop import FOLDER, pause, start
from support import mouse
from support.density_tab import apply, click_mark, draw_line, settle, slide
from support.desktop import tree

SURVEY = json.loads(os.environ["TOUR_SURVEY"])


def tour(seen):
    iface, project = qgis.utils.iface, QgsProject.instance()
    window, canvas = iface.mainWindow(), iface.mapCanvas()
    window.setGeometry(0, 0, 1366, 740)  # it must fit a laptop's screen

    def shoot(name):
        pause(300)
        canvas.waitWhileRendering()
        window.grab().save(str(FOLDER / f"{name}.png"))

    def overlays():
        return sum(type(item).__name__ == "MapOverlay" for item in canvas.scene().items())

    dem = project.addMapLayer(QgsRasterLayer(SURVEY["DEM"], "Hills"))
    files = {"OUTPUT": "reduced.gpkg", "GRID": "grid.tif", "CONTOURS": "contours.gpkg"}
    given = SURVEY | {"DEM": dem, "DENSITY": 2.67} | {k: str(FOLDER / v) for k, v in files.items()}
    processing.runAndLoadResults("gravimetry:bouguermap", given)
    launcher = qgis.utils.plugins["gravimetry"].survey
    launcher.action.trigger()
    dock = launcher.dock
    for other in window.findChildren(QDockWidget):
        other.setVisible(other is dock or other.objectName() == "Layers")
    dock.tabs.setCurrentWidget(dock.pages["density"])
    page = dock.pages["density"]
    settle(page)
    seen["size"] = [window.width(), window.height()]
    window.resize(1366, 940)
    window.resizeDocks([dock], [340], Qt.Orientation.Vertical)
    pause(300)
    canvas.setExtent(page.layer.extent().buffered(500))

    slide(page, 2.0)
    seen["dragged"] = page.views.slider.density
    shoot("too-light")
    seen["best"] = click_mark(page, "Best estimate").density
    middle = canvas.width() / 2, canvas.height() / 2
    draw_line(page, [middle[0] - 120, middle[1] + 30], [middle[0] + 120, middle[1] - 40])
    line = page.views.line
    shoot("best")
    mouse.choose_file(FOLDER / "applied.gpkg")
    seen["applied"] = [layer.renderer().type() for layer in apply(page, page.tools.save)]
    seen["tree"] = tree(project.layerTreeRoot())
    shoot("applied")

    mouse.press(page.toolbar, page.tools.on_map)
    seen["overlays"] = [overlays()]
    dock.tabs.setCurrentWidget(dock.pages["stations"])
    seen["overlays"].append(overlays())
    dock.tabs.setCurrentWidget(dock.pages["density"])
    project.write(str(FOLDER / "survey.qgz"))
    project.clear()
    seen["overlays"].append(overlays())
    iface.addProject(str(FOLDER / "survey.qgz"))
    settle(page)
    seen["reopened"] = [page.views.slider.density, float(abs(page.views.line - line).max())]
    seen["overlays"].append(overlays())
    page.tools.refresh.trigger()
    page.activate()
    qgis.utils.unloadPlugin("gravimetry")  # while it prepares
    pause(1000)
    seen["overlays"].append(overlays())


start(tour)
