"""The dock that holds the tabs, and tells each when it is in view."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProject
from qgis.PyQt.QtGui import QCloseEvent
from qgis.PyQt.QtWidgets import QDockWidget, QTabWidget

from .memory import recall, remember
from .page import Page

_KEY = "dock"


def was_open(project: QgsProject) -> bool:
    return recall(project, _KEY).get("is_open") is True


class SurveyDock(QDockWidget):
    def __init__(self, pages: Sequence[Page], project: QgsProject) -> None:
        super().__init__("Gravity survey")
        self.setObjectName("GravimetrySurveyDock")
        self.pages, self._project = {page.KEY: page for page in pages}, project
        self._active: Page | None = None
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.setTabPosition(QTabWidget.TabPosition.West)
        for page in pages:
            self.tabs.addTab(page, page.TITLE)
        self.setWidget(self.tabs)
        self._turn_to_remembered()  # before QGIS shows the dock, which would remember the first tab
        self.tabs.currentChanged.connect(lambda: self._activate(self.isVisible()))
        self.visibilityChanged.connect(self._activate)

    def open(self) -> None:
        self._turn_to_remembered()
        self.show()
        self.raise_()
        self._activate(True)

    def release(self) -> None:
        self._activate(False)
        for page in self.pages.values():
            page.release()

    def closeEvent(self, event: QCloseEvent) -> None:
        remember(self._project, _KEY, is_open=False)
        super().closeEvent(event)

    def _turn_to_remembered(self) -> None:
        if (page := self.pages.get(str(recall(self._project, _KEY).get("tab")))) is not None:
            self.tabs.setCurrentWidget(page)

    def _activate(self, is_visible: bool) -> None:
        page = list(self.pages.values())[self.tabs.currentIndex()] if is_visible else None
        if page is self._active:
            return
        if self._active is not None:
            self._active.deactivate()
        self._active = page
        if page is not None:
            remember(self._project, _KEY, is_open=True, tab=page.KEY)
            page.activate()
