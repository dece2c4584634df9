"""The tab's controls."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsFieldComboBox
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLabel

from ...layer_choice import likely_dem
from ...panels.controls import DockToolbar
from ...records import steps_of
from ..layer_picker import LayerList
from .checked import ALGORITHM, ANOMALIES
from .lineage import parameter_of


def layer_box(kind: object, letters: int, tip: str) -> LayerList:
    box = LayerList()
    box.setFilters(kind)
    box.setAllowEmptyLayer(True)
    box.setLayer(None)
    _narrow(box, letters, tip)
    return box


def _narrow(box: QComboBox, letters: int, tip: str) -> None:
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(letters)
    box.setToolTip(tip)


def _has_values(layer: QgsVectorLayer, name: str) -> bool:
    """An emptied temporary layer keeps its choice."""
    if layer.fields().lookupField(name) < 0:
        return False
    filled = layer.getFeatures(f"{QgsExpression.quotedColumnRef(name)} IS NOT NULL")
    return not layer.featureCount() or any(True for _ in filled)


def last_check(layer: QgsVectorLayer) -> dict[str, str]:
    """The chosen fields and the DEM's name, of the check that made the layer."""
    checks = [step for step in steps_of(layer)[-1:] if step.get("algorithm") == ALGORITHM]
    names = "VALUE_FIELD", "HEIGHT_FIELD", "STATION_FIELD", "GRAVITY_FIELD", "DEM"
    return {name: parameter_of(step, name) for step in checks for name in names}


class StationTools:
    def __init__(self, toolbar: DockToolbar) -> None:
        kinds = QgsMapLayerProxyModel.Filter
        self.layers = layer_box(
            kinds.PointLayer, 11, 'Reduced stations, or a result of "Check stations".'
        )
        self.field = QgsFieldComboBox()
        self.field.setAllowEmptyFieldName(True)
        _narrow(self.field, 7, "The anomaly to check, in mGal.")
        self.dem = layer_box(
            kinds.RasterLayer, 6, "The elevation model. It tells the causes apart."
        )
        for label, box in (("Stations ", self.layers), (" ", self.field), (" DEM ", self.dem)):
            toolbar.addWidget(QLabel(label))
            toolbar.addWidget(box)
        self.check = toolbar.button(
            "Check", "mActionStart", "Rank the stations, without those that are excluded."
        )
        self.report = toolbar.button("Report", "mActionNewReport", "Open the last check's report.")
        toolbar.addSeparator()
        self.previous = toolbar.button(
            "Previous", "mActionArrowUp", "Show the station above on the map (Up arrow)."
        )
        self.next = toolbar.button(
            "Next", "mActionArrowDown", "Show the station below on the map (Down arrow)."
        )
        self.everyone = QCheckBox("All stations")
        self.everyone.setToolTip("Also list the stations that are not suspects.")
        toolbar.addSeparator()
        self.exclude = toolbar.button(
            "Exclude", "mActionRemove", "Leave the selected stations out of the next run (Delete)."
        )
        self.restore = toolbar.button("Restore", "mActionAdd", "Use the selected stations again.")
        toolbar.spell_out(self.check, self.exclude, self.restore)
        keys = QKeySequence.StandardKey
        toolbar.keys |= {
            self.previous: keys.MoveToPreviousLine,
            self.next: keys.MoveToNextLine,
            self.exclude: keys.Delete,
        }
        self.leader = layer_box(
            kinds.PointLayer, 11, "The layer that gets the marks. Its results get them too."
        )

    def suggest(self, layer: QgsVectorLayer | None, project: QgsProject) -> None:
        """The field and the DEM for a layer that has just been chosen."""
        self.field.setLayer(layer)
        if layer is None:
            return
        before = last_check(layer)
        names = before.get("VALUE_FIELD", ""), *ANOMALIES
        self.field.setField(next((x for x in names if _has_values(layer, x)), ""))
        name = next(filter(None, (parameter_of(x, "DEM") for x in steps_of(layer)[::-1])), "")
        if (at := self.dem.findText(name) if name else -1) >= 0:
            self.dem.setCurrentIndex(at)
        elif self.dem.currentLayer() is None:
            self.dem.setLayer(likely_dem(project, only_if_sure=True))
