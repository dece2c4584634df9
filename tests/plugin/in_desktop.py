"""What the scripts that run in the QGIS desktop share."""

import json
import os
import time
import traceback
from pathlib import Path

import processing
import qgis.utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QTextEdit

from support.mouse import pause

FOLDER = Path(os.environ["TOUR_FOLDER"])
HELP = {}  # the address that each Help button has opened


class _Browser(QObject):
    """Takes the place of the system's."""

    @pyqtSlot(QUrl)
    def visit(self, url):
        self.url = bytes(url.toEncoded()).decode()


def page_opened_by(act):
    browser = _Browser()
    browser.url = None
    QDesktopServices.setUrlHandler("file", browser, "visit")
    act()
    QDesktopServices.unsetUrlHandler("file")
    return browser.url


def press_help(dialog):
    boxes = dialog.findChildren(QDialogButtonBox)
    (button,) = filter(None, (box.button(QDialogButtonBox.StandardButton.Help) for box in boxes))
    assert button.isVisible()
    return page_opened_by(lambda: QTest.mouseClick(button, Qt.MouseButton.LeftButton))


def press_run(name, **parameters):
    """The layers that arrive, from the top of the tree down, and the dialog's log."""
    return run_dialog(processing.createAlgorithmDialog(f"gravimetry:{name}", parameters), name)


def run_dialog(dialog, name):
    project = QgsProject.instance()
    before = set(project.mapLayers())
    dialog.resize(980, 800)
    dialog.show()
    pause(200)
    HELP[dialog.algorithm().name()] = press_help(dialog)
    dialog.grab().save(str(FOLDER / f"{name}.png"))
    QTest.mouseClick(dialog.runButton(), Qt.MouseButton.LeftButton)
    deadline = time.monotonic() + 120
    while not dialog.wasExecuted() and time.monotonic() < deadline:
        pause(50)
    log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    nodes = project.layerTreeRoot().findLayers()
    return [node.layer() for node in nodes if node.layerId() not in before], log


def start(tour, quit_properly=False):
    """`tour` fills in a dictionary of what it sees, which is then saved."""

    def main():
        seen = {}
        try:
            tour(seen)
        except Exception:
            seen["error"] = traceback.format_exc()
            qgis.utils.iface.mainWindow().grab().save(str(FOLDER / "error.png"))
        (FOLDER / "seen.json").write_text(json.dumps(seen))
        if quit_properly and "error" not in seen:
            qgis.utils.iface.actionExit().trigger()
        else:
            os._exit(0)  # quitting would ask whether to save the project

    def give_up():
        """A box that waits for an answer would otherwise hold the test until its time is out."""
        box = QApplication.activeModalWidget()
        if box is not None and box is waiting[0]:
            QApplication.primaryScreen().grabWindow(0).save(str(FOLDER / "error.png"))
            error = f'"{box.windowTitle()}" waits at\n' + "".join(traceback.format_stack())
            (FOLDER / "seen.json").write_text(json.dumps({"error": error}))
            os._exit(0)
        waiting[0] = box
        QTimer.singleShot(20_000, give_up)

    waiting = [None]
    give_up()
    QTimer.singleShot(500, main)
