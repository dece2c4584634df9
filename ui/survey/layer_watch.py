"""One signal for any change to a layer's data."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal


class LayerWatch(QObject):
    changed = pyqtSignal()  # once for a burst of edits, and after the layer has been removed

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self.layer: QgsVectorLayer | None = None
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.changed)

    def watch(self, layer: QgsVectorLayer | None) -> None:
        if self.layer is not None and not sip.isdeleted(self.layer):
            for signal in _signals_of_change(self.layer):
                with suppress(TypeError):
                    signal.disconnect(self._note_change)
        self._soon.stop()
        self.layer = layer
        for signal in [] if layer is None else _signals_of_change(layer):
            signal.connect(self._note_change)

    def _note_change(self, *_: object) -> None:
        self._soon.start(0)


def _signals_of_change(layer: QgsVectorLayer) -> list[Any]:
    return [
        *(layer.undoStack().indexChanged, layer.editingStopped, layer.afterCommitChanges),
        *(layer.subsetStringChanged, layer.dataSourceChanged, layer.dataChanged),
        layer.willBeDeleted,
    ]
