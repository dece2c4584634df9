"""The dock that holds the editor, and ties it to the map and the project."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtGui import QCloseEvent
from qgis.PyQt.QtWidgets import (
    QDockWidget,
    QHBoxLayout,
    QLabel,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ....core.basics.errors import Cancelled, InputError
from ....core.sections.regional import Regional
from ...marks import mark, marks_of
from ...panels.controls import MessageLine
from ...panels.waiting import modal_progress
from . import edits, saving
from .body_table import BodyTable
from .dialogs import NewDialog, OpenDialog
from .document import SectionDocument
from .layers import SectionLayers, recall, remember, remembered_layers
from .map_tools import CursorMarker, DrawLine, PickLine
from .toolbar import EditorToolbar
from .view import SectionView, Tool

_WELCOME = (
    "To start a section, draw or pick a line on the map. To edit an existing one, press Open."
)


class SectionDock(QDockWidget):
    def __init__(self, canvas: QgsMapCanvas, project: QgsProject) -> None:
        super().__init__("Section editor")
        self.setObjectName("GravimetrySectionEditor")
        self._canvas, self._project = canvas, project
        self.view: SectionView | None = None
        self.table: BodyTable | None = None
        self.marker: CursorMarker | None = None
        self._watched: set[str] = set()
        self.toolbar, self._panes = EditorToolbar(), QSplitter()
        self.message, self.misfit = MessageLine(_WELCOME), QLabel()
        self._lay_out()
        self._map_tools: tuple[DrawLine | PickLine, ...] = DrawLine(canvas), PickLine(canvas)
        self._connect_buttons()
        self.toolbar.enable_editing(False)
        project.layersWillBeRemoved.connect(self._layers_leave)
        project.projectSaved.connect(self._remind)

    def open_section(self, layers: SectionLayers, regional: Regional | None = None) -> bool:
        """With no `regional`, the one that these bodies last had."""
        regional = regional or _regional(marks_of(layers.bodies).get("regional"))
        try:
            document = SectionDocument(layers, regional)
        except InputError as error:
            self.message.setText(str(error))
            return False
        self.close_section()
        layers.add_to(self._project)
        layers.remember_in(self._project)
        self._remember_regional(layers, regional)
        self._watched = {layer.id() for layer in layers.present.values()}
        self.view, self.table = SectionView(document), BodyTable(document)
        self.marker = CursorMarker(self._canvas, layers)
        for pane, stretch in ((self.view, 1), (self.table, 0)):
            self._panes.addWidget(pane)
            self._panes.setStretchFactor(self._panes.count() - 1, stretch)
        table_width = min(self.width() * 2 // 5, 460)
        self._panes.setSizes([self.width() - table_width, table_width])
        self.view.hovered.connect(self.marker.show_at)
        self.view.tool_finished.connect(partial(self._use, Tool.EDIT, True))
        document.remarked.connect(self._say)
        document.changed.connect(self._show_state)
        self.toolbar.enable_editing(True)
        self.toolbar.regional.setCurrentIndex(self.toolbar.regional.findData(regional.value))
        self._show_state()
        self._say(document.faults() or f"{document.description} {Tool.EDIT.value}")
        return True

    def reopen(self) -> bool:
        """The section that the project remembers."""
        layers = remembered_layers(self._project)
        regional = _regional(recall(self._project, "regional"))
        return layers is not None and self.open_section(layers, regional)

    def close_section(self) -> None:
        if self.view is None or self.table is None or self.marker is None:
            return
        self.view.document.close()
        self.marker.remove()
        for pane in (self.view, self.table):
            pane.setParent(None)
            pane.deleteLater()
        self.view = self.table = self.marker = None
        self._watched = set()
        self.toolbar.enable_editing(False)
        self.misfit.clear()
        self.message.setText(_WELCOME)

    def may_leave(self) -> bool:
        return self.view is None or saving.may_leave(self, self.view.document, self._project)

    def release_map(self) -> None:
        for tool in self._map_tools:
            self._canvas.unsetMapTool(tool)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.may_leave():
            self.release_map()
            super().closeEvent(event)
        else:
            event.ignore()

    def event(self, event: QEvent) -> bool:
        return self.toolbar.takes_key(event) or bool(super().event(event))

    def _lay_out(self) -> None:
        self.misfit.setStyleSheet("font-weight: bold")
        foot, whole = QHBoxLayout(), QVBoxLayout()
        foot.addWidget(self.message, 1)
        foot.addWidget(self.misfit)
        whole.setContentsMargins(4, 0, 4, 2)
        whole.addWidget(self.toolbar)
        whole.addWidget(self._panes, 1)
        whole.addLayout(foot)
        self.setWidget(QWidget())
        self.widget().setLayout(whole)

    def _connect_buttons(self) -> None:
        bar = self.toolbar
        hints = (
            "Click the points of the profile line on the map, then right-click to finish.",
            "Click a line feature on the map to use it as the profile line.",
        )
        for action, tool, hint in zip((bar.draw, bar.pick), self._map_tools, hints):
            tool.setAction(action)
            tool.chosen.connect(self._start_from_line)
            action.triggered.connect(partial(self._use_map_tool, tool, hint))
        bar.open.triggered.connect(lambda: self._start(OpenDialog(self)))
        bar.add.triggered.connect(partial(self._use, Tool.ADD))
        bar.split.triggered.connect(partial(self._use, Tool.SPLIT))
        on_view: list[tuple[Any, Callable[[SectionView], object]]] = [
            (bar.save.triggered, lambda view: saving.save(self, view.document, self._project)),
            (bar.undo.triggered, lambda view: view.document.layers.bodies.undoStack().undo()),
            (bar.redo.triggered, lambda view: view.document.layers.bodies.undoStack().redo()),
            (bar.zoom.triggered, SectionView.zoom_to_profile),
            (bar.delete.triggered, lambda view: view.attempt(edits.delete_selected)),
            (bar.fit_densities.triggered, partial(self._fit, edits.fit_to_densities)),
            (bar.fit_shape.triggered, partial(self._fit, edits.fit_to_shape)),
            (bar.regional.activated, self._change_regional),
        ]
        for signal, act in on_view:
            signal.connect(lambda *_, act=act: self.view and act(self.view))

    def _say(self, text: str) -> None:
        self.message.say(text or Tool.EDIT.value)

    def _show_state(self) -> None:
        if self.view is not None:
            document = self.view.document
            self.misfit.setText(f"RMS {document.misfit.rms:.3f} mGal")
            stack = document.layers.bodies.undoStack()
            self.toolbar.undo.setEnabled(stack.canUndo())
            self.toolbar.redo.setEnabled(stack.canRedo())
            self.toolbar.save.setEnabled(document.is_unsaved)

    def _use(self, tool: Tool, is_on: bool) -> None:
        tool = tool if is_on else Tool.EDIT
        self.toolbar.add.setChecked(tool is Tool.ADD)
        self.toolbar.split.setChecked(tool is Tool.SPLIT)
        self._say(tool.value)
        if self.view is not None:
            self.view.use(tool)
            self.view.setFocus()

    def _use_map_tool(self, tool: DrawLine | PickLine, hint: str, is_on: bool) -> None:
        (self._canvas.setMapTool if is_on else self._canvas.unsetMapTool)(tool)
        self._say(hint if is_on else _WELCOME)

    def _start_from_line(self, line: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
        self.release_map()
        self._start(NewDialog(self, line, crs))

    def _start(self, dialog: NewDialog | OpenDialog) -> None:
        is_ready = self.may_leave() and dialog.exec()
        if is_ready and dialog.layers and self.open_section(dialog.layers) and dialog.warnings:
            self._say(" ".join(dialog.warnings))
        dialog.deleteLater()

    def _change_regional(self, view: SectionView) -> None:
        regional = Regional(self.toolbar.regional.currentData())
        self._remember_regional(view.document.layers, regional)
        view.document.set_regional(regional)

    def _remember_regional(self, layers: SectionLayers, regional: Regional) -> None:
        remember(self._project, "regional", regional.value)
        mark(layers.bodies, regional=regional.value)

    def _fit(self, fit: Callable[..., None], view: SectionView) -> None:
        try:
            with modal_progress(self, "Inverting…") as progress:
                view.attempt(fit, progress)
        except Cancelled:
            self._say("Cancelled. The model is unchanged.")

    def _layers_leave(self, ids: list[str]) -> None:
        if self._watched.intersection(ids):
            self.close_section()

    def _remind(self) -> None:
        if self.view is not None and self.view.document.is_unsaved:
            self._say("The project is saved, but the section is not. Press Save here too.")


def _regional(stored: object) -> Regional:
    return next((kind for kind in Regional if kind.value == stored), Regional.OFFSET)
