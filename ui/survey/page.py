"""What the tabs of the survey dock share."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from .. import manual
from ..panels.controls import DockToolbar, MessageLine


class Page(QWidget):
    """A toolbar, a `body` to fill, and a `foot` that starts with the message."""

    KEY: str  # of its entry in the project
    TITLE: str

    def __init__(self, canvas: QgsMapCanvas, project: QgsProject) -> None:
        super().__init__()
        self.canvas, self.project = canvas, project
        self.toolbar, self.message = DockToolbar(), MessageLine()
        self.body, self.foot, whole = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        self.foot.addWidget(self.message, 1)
        whole.setContentsMargins(4, 0, 4, 2)
        whole.setSpacing(2)
        whole.addWidget(self.toolbar)
        whole.addLayout(self.body, 1)
        whole.addLayout(self.foot)

    def add_help(self, target: str) -> None:
        self.help = self.toolbar.button(
            "Help", "mActionHelpContents", "Open this tab's page of the manual."
        )
        self.help.triggered.connect(lambda: manual.open_page(target))

    def activate(self) -> None:
        """The tab comes into view. With no layer yet, take the remembered or the likely one."""

    def deactivate(self) -> None:
        """The tab is left or the dock hidden. Take tools and drawings off the map."""

    def release(self) -> None:
        """The project is closing, or the plugin unloading. Let go of layers, and stop any work."""

    def event(self, event: QEvent) -> bool:
        # Qt sends events before the toolbar exists.
        toolbar = self.__dict__.get("toolbar")
        return (toolbar is not None and toolbar.takes_key(event)) or bool(super().event(event))
