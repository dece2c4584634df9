"""The survey dock's place in the desktop: its action, its button and its tabs."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QToolBar

from ...algorithms.base import ICONS
from ...ui.survey.dock import SurveyDock, was_open


class SurveyLauncher:
    def __init__(self, iface: QgisInterface, toolbar: QToolBar) -> None:
        self._iface, self._project = iface, QgsProject.instance()
        self.dock: SurveyDock | None = None
        icon = QIcon(str(ICONS / "surveydock.svg"))
        self.action = QAction(icon, "Survey dock", iface.mainWindow())
        self.action.setObjectName("GravimetrySurveyDockAction")
        self.action.setStatusTip("Check readings and stations, and choose the reduction density.")
        self.action.triggered.connect(self._show)
        toolbar.insertAction(toolbar.actions()[0], self.action)
        iface.projectRead.connect(self._restore)
        self._project.cleared.connect(self._put_away)

    def unload(self) -> None:
        """Unsaved marks stay in their layers, where QGIS asks about them."""
        self._iface.projectRead.disconnect(self._restore)
        self._project.cleared.disconnect(self._put_away)
        self.action.deleteLater()
        if self.dock is not None:
            self._put_away()
            self._iface.removeDockWidget(self.dock)
            self.dock.deleteLater()

    def _show(self) -> None:
        if self.dock is None:
            # Imported late, so that QGIS starts as quickly without the dock.
            from .density import density_page
            from .readings import readings_page
            from .stations import stations_page

            makers = readings_page, stations_page, density_page
            canvas = self._iface.mapCanvas()
            self.dock = SurveyDock([make(canvas, self._project) for make in makers], self._project)
            self.dock.hide()
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.dock)
            window = self._iface.mainWindow()
            height = min(400, int(0.45 * window.height()))  # a laptop still shows some of the map
            window.resizeDocks([self.dock], [height], Qt.Orientation.Vertical)
        self.dock.open()

    def _restore(self) -> None:
        if was_open(self._project):
            self._show()

    def _put_away(self) -> None:
        if self.dock is not None:
            self.dock.release()
            self.dock.hide()
