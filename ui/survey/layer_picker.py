"""The list from which a tab takes its layer. The project remembers the choice."""

from __future__ import annotations

from collections.abc import Callable

import qgis.utils
from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QSignalBlocker, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox

from ..marks import is_sheet_part
from .memory import remember, remembered_layer


class LayerList(QgsMapLayerComboBox):
    """Without the layers that only a map layout needs."""

    def showPopup(self) -> None:
        parts = list(filter(is_sheet_part, QgsProject.instance().mapLayers().values()))
        with QSignalBlocker(self):
            self.setExceptedLayerList([x for x in parts if x is not self.currentLayer()])
        super().showPopup()


class LayerPicker(LayerList):
    """It changes only when the user or the tab asks, and is empty once its layer is removed."""

    chosen = pyqtSignal(object)  # the layer, or None; the one before still exists

    def __init__(
        self, project: QgsProject, key: str, likeness: Callable[[QgsVectorLayer], int]
    ) -> None:
        """`likeness` says how well a layer suits the tab; 0 if not at all."""
        super().__init__()
        self._project, self._key, self._likeness = project, key, likeness
        self._layer: QgsVectorLayer | None = None
        self.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.setAllowEmptyLayer(True)
        self.setLayer(None)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(22)
        self.activated.connect(lambda: self.choose(self.currentLayer()))
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._settle)
        project.layersWillBeRemoved.connect(self._layers_leave)
        project.layersAdded.connect(self._layers_change)
        project.layersRemoved.connect(self._layers_change)

    def choose(self, layer: QgsVectorLayer | None) -> None:
        remember(self._project, self._key, layer="" if layer is None else layer.id())
        self._take(layer)

    def choose_if_empty(self) -> bool:
        """The remembered layer, or else the likeliest. Returns whether it took one."""
        if self._layer is not None:
            return False
        layer = remembered_layer(self._project, self._key)
        layer = self._likely() if layer is None else layer
        if layer is not None:
            self.choose(layer)
        return layer is not None

    def let_go(self) -> None:
        self._take(None)

    def _take(self, layer: QgsVectorLayer | None) -> None:
        is_new, self._layer = layer is not self._layer, layer
        with QSignalBlocker(self):
            self.setLayer(layer)
        if is_new:
            self.chosen.emit(layer)

    def _likely(self) -> QgsVectorLayer | None:
        active = None if qgis.utils.iface is None else qgis.utils.iface.activeLayer()
        layers = [active, *(node.layer() for node in self._project.layerTreeRoot().findLayers())]
        vectors = [x for x in layers if isinstance(x, QgsVectorLayer) and x.isValid()]
        return max(filter(self._likeness, vectors), key=self._likeness, default=None)

    def _layers_leave(self, ids: list[str]) -> None:
        if self._layer is not None and self._layer.id() in ids:
            self.let_go()

    def _layers_change(self, *_: object) -> None:
        self._soon.start(0)

    def _settle(self) -> None:
        """The list moves to another layer by itself when layers come and go."""
        self._take(self._layer)
        if self.isVisible():
            self.choose_if_empty()
