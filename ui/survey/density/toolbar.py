"""The tab's controls, apart from the slider."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QSlider

from ...panels.controls import DockToolbar
from ..layer_picker import LayerPicker


class DensityTools:
    def __init__(self, toolbar: DockToolbar, layers: LayerPicker) -> None:
        self.layers = layers
        toolbar.addWidget(QLabel("Stations "))
        toolbar.addWidget(self.layers)
        self.refresh = toolbar.button("Refresh", "mActionRefresh", "Prepare the preview again.")
        toolbar.addSeparator()
        self.on_map = toolbar.button(
            "Preview", "mActionShowAllLayers", "Show the anomaly at this density on the map."
        )
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setToolTip("The opacity of the preview. Lower it to see the layers beneath.")
        self.opacity.setRange(10, 100)
        self.opacity.setValue(100)
        self.opacity.setFixedWidth(60)
        toolbar.addWidget(self.opacity)
        toolbar.addSeparator()
        self.draw = toolbar.button(
            "Draw a profile",
            "mActionCaptureLine",
            "Click its points on the map, and right-click to finish.",
        )
        self.reset = toolbar.button("Reset", "", "Put the profile back across the greatest relief.")
        toolbar.addSeparator()
        self.apply = toolbar.button(
            "Apply",
            "mActionStart",
            "Reduce the stations at this density, and add them, their grid and its contours to "
            "the project as temporary layers.",
        )
        self.save = toolbar.button(
            "Apply and save…", "mActionFileSaveAs", "Do the same, and keep the results in files."
        )
        toolbar.addSeparator()
        toolbar.spell_out(self.on_map, self.draw, self.apply, self.save)
        self.on_map.setCheckable(True)
        self.on_map.setChecked(True)
        self.draw.setCheckable(True)

    def enable(self, can_prepare: bool, has_preview: bool, is_applying: bool) -> None:
        self.refresh.setEnabled(can_prepare)
        for control in (self.on_map, self.opacity, self.draw, self.reset):
            control.setEnabled(has_preview)
        for control in (self.apply, self.save):
            control.setEnabled(has_preview and not is_applying)
