"""What QGIS calls when the plugin is enabled and disabled."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt import sip

from ..ui.repairs import repair_layers
from .provider import GravimetryProvider

if TYPE_CHECKING:
    from .editor_launcher import EditorLauncher
    from .import_launcher import ImportLauncher
    from .menu import GravimetryMenu
    from .modeler_parameters import ModelerParameters
    from .survey.launcher import SurveyLauncher


class GravimetryPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.editor: EditorLauncher | None = None
        self.importer: ImportLauncher | None = None
        self.survey: SurveyLauncher | None = None
        self.menu: GravimetryMenu | None = None
        self._modeler: ModelerParameters | None = None
        self._provider: GravimetryProvider | None = None

    def initProcessing(self) -> None:
        """All that qgis_process calls."""
        if self._provider is None:
            self._provider = GravimetryProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)
            self._provider.refreshAlgorithms()  # the models can find their steps only now
            QgsProject.instance().layersAdded.connect(repair_layers)
            repair_layers(QgsProject.instance().mapLayers().values())

    def initGui(self) -> None:
        self.initProcessing()
        if self._iface is not None:
            # Imported late, since qgis_process has no use for widgets.
            from .editor_launcher import EditorLauncher
            from .import_launcher import ImportLauncher
            from .menu import GravimetryMenu
            from .modeler_parameters import ModelerParameters
            from .survey.launcher import SurveyLauncher

            self.editor = EditorLauncher(self._iface)
            self.survey = SurveyLauncher(self._iface, self.editor.toolbar)
            self.importer = ImportLauncher(self._iface, self.editor.toolbar)
            self.menu = GravimetryMenu(
                self._iface, self.importer.action, self.survey.action, self.editor.action
            )
            self._modeler = ModelerParameters()

    def unload(self) -> None:
        for part in (self._modeler, self.menu, self.importer, self.survey, self.editor):
            if part is not None:
                part.unload()
        self._modeler = self.menu = self.importer = self.survey = self.editor = None
        if self._provider is not None:
            QgsProject.instance().layersAdded.disconnect(repair_layers)
            if not sip.isdeleted(self._provider):
                QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider = None
