"""The editor's buttons."""

from __future__ import annotations

from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QComboBox

from ....core.sections.regional import Regional
from ... import manual
from ...panels.controls import DockToolbar

_REGIONALS = {
    Regional.OFFSET: "Regional: offset",
    Regional.TREND: "Regional: trend",
    Regional.NONE: "Regional: none",
}


class EditorToolbar(DockToolbar):
    def __init__(self) -> None:
        super().__init__()
        self.draw = self.button(
            "Draw a line",
            "mActionCaptureLine",
            "Start a section along a line that you draw on the map.",
        )
        self.pick = self.button(
            "Pick a line",
            "mActionSelect",
            "Start a section along an existing line feature on the map.",
        )
        self.open = self.button(
            "Open", "mActionFileOpen", "Edit a section whose layers are in the project."
        )
        self._always = self.actions()
        self.save = self.button(
            "Save",
            "mActionFileSave",
            "Save the changes to the bodies. A new section is saved to a GeoPackage.",
        )
        self.addSeparator()
        self.undo = self.button("Undo", "mActionUndo", "Undo the last edit.")
        self.redo = self.button("Redo", "mActionRedo", "Redo the edit that was undone.")
        self.zoom = self.button("Zoom", "mActionZoomFullExtent", "Show the whole profile.")
        self.addSeparator()
        self.add = self.button(
            "Add",
            "mActionCapturePolygon",
            "Draw a new body. Its area is cut out of the existing bodies.",
        )
        self.split = self.button(
            "Split", "mActionSplitFeatures", "Split bodies along a line that you draw."
        )
        self.delete = self.button(
            "Delete",
            "mActionDeleteSelected",
            "Delete the selected vertices, or else the selected body.",
        )
        self.addSeparator()
        self.fit_densities = self.button(
            "Invert densities",
            "",
            "Invert for the densities of all bodies, each between its min and max density.",
        )
        self.fit_shape = self.button(
            "Invert geometry",
            "",
            "Invert for the positions of the selected vertices, or else for the base of the "
            "selected body.",
        )
        self.regional = QComboBox()
        self.regional.setToolTip(
            "The regional field that is fitted and added to the model: a constant offset (DC "
            "shift), an offset and a linear trend, or none."
        )
        for kind, text in _REGIONALS.items():
            self.regional.addItem(text, kind.value)
        self.addWidget(self.regional)
        self.help = self.button(
            "Help", "mActionHelpContents", "Open the editor's page of the manual."
        )
        self.help.triggered.connect(lambda: manual.open_page(manual.SECTION_EDITOR))
        self._always.append(self.help)

        for action in (self.draw, self.pick, self.add, self.split):
            action.setCheckable(True)
        # Only what starts the work is spelt out, so that all fits beside QGIS's panels.
        self.spell_out(self.draw, self.add)
        keys = QKeySequence.StandardKey
        self.keys = {
            self.undo: keys.Undo,
            self.redo: keys.Redo,
            self.save: keys.Save,
            self.delete: keys.Delete,
        }

    def enable_editing(self, is_on: bool) -> None:
        for action in self.actions():
            action.setEnabled(is_on or action in self._always)
