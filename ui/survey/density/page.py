"""The Density tab: which layer it shows, when its preview is made, and Apply."""

from __future__ import annotations

from functools import partial
from typing import Any, Protocol

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ....core.basics.errors import InputError
from ... import manual
from ...importing.job import Job
from ...sections.editor.map_tools import DrawLine
from ...sections.shapes import line_points
from ..layer_picker import LayerPicker
from ..page import Page
from ..work import Ended, Work
from . import choices
from .preview import DensityPreview
from .result_files import ResultFiles, ask_for_files
from .toolbar import DensityTools
from .views import DensityViews

_SETTLING = 200  # ms without an edit, before the preview is made again
_REMEDY = 'Run "Bouguer anomaly" or "Bouguer map from stations and a DEM" to get one'
_ADVICE = "Look for the density at which the anomaly stops following the relief."


class Runs(Protocol):
    """What the tab needs from the algorithms."""

    def prepare(
        self, layer: QgsVectorLayer, project: QgsProject, found: list[DensityPreview], ended: Ended
    ) -> Job:
        """The preview is added to `found`, unless the layer is refused."""

    def apply(
        self,
        layer: QgsVectorLayer,
        project: QgsProject,
        density: float,
        files: ResultFiles | None,
        ended: Ended,
    ) -> Job: ...


class DensityPage(Page):
    KEY, TITLE = choices.KEY, "Density"

    def __init__(self, canvas: QgsMapCanvas, project: QgsProject, runs: Runs) -> None:
        super().__init__(canvas, project)
        self._runs, self._is_active, self._is_stale = runs, False, True
        self.layer: QgsVectorLayer | None = None
        self.tools = DensityTools(self.toolbar, LayerPicker(project, self.KEY, choices.likeness))
        self.views, self._is_hidden_by_apply = DensityViews(canvas), False
        self.preparing, self.applying = Work("Preparing"), Work("Applying")
        self.add_help(manual.DENSITY_SLIDER)
        self.body.addWidget(self.views)
        self.foot.addWidget(self.preparing)
        self.foot.addWidget(self.applying)
        self._drawing = DrawLine(canvas)
        self._drawing.setAction(self.tools.draw)
        self._drawing.chosen.connect(self._take_line)
        self._earlier_tool: QgsMapTool | None = None
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._catch_up)

        tools = self.tools
        tools.layers.chosen.connect(self._choose)
        tools.refresh.triggered.connect(self._note_change)
        tools.on_map.toggled.connect(self._update)
        tools.opacity.valueChanged.connect(self._update)
        tools.draw.triggered.connect(self._draw)
        tools.reset.triggered.connect(self._reset_line)
        tools.apply.triggered.connect(lambda: self._apply(None))
        tools.save.triggered.connect(self._apply_and_save)
        self.views.slider.moved.connect(self._keep_density)
        self.preparing.cancelled.connect(
            partial(self._show_nothing, "Cancelled. Press Refresh to start again.")
        )
        self.applying.cancelled.connect(partial(self._report, "Cancelled."))
        self._update()

    @property
    def is_waiting(self) -> bool:
        """For a burst of changes to end."""
        return bool(self._soon.isActive())

    def activate(self) -> None:
        self._is_active = True
        self.tools.layers.choose_if_empty()
        self._catch_up()

    def deactivate(self) -> None:
        self._is_active = False
        self._draw(False)
        self._update()

    def release(self) -> None:
        self.applying.stop()
        self.tools.layers.let_go()

    def _choose(self, layer: QgsVectorLayer | None) -> None:
        if self.layer is not None and not sip.isdeleted(self.layer):
            for signal in _signals_of_change(self.layer):
                signal.disconnect(self._note_change)
        self.layer = layer
        if layer is not None:
            for signal in _signals_of_change(layer):
                signal.connect(self._note_change)
        self._draw(False)
        self.views.clear()
        self._note_change()

    def _note_change(self, *_: object) -> None:
        self.preparing.stop()
        self._is_stale = True
        self._soon.start(_SETTLING)
        self._update()

    def _catch_up(self) -> None:
        """Only while the tab is in view."""
        if self._is_active and self._is_stale:
            self._soon.stop()
            self._is_stale = False
            self._prepare()
        self._update()

    def _prepare(self) -> None:
        layer, found = self.layer, list[DensityPreview]()
        if layer is None:
            self.message.say(f"Choose a layer of reduced stations. {_REMEDY}.")
        elif not choices.is_reduced(layer):
            self._show_nothing(f'"{layer.name()}" is not a layer of reduced stations. {_REMEDY}.')
        else:
            self.message.say("Gridding the stations for all densities…")
            launch = partial(self._runs.prepare, layer, self.project, found)
            self.preparing.start(launch, partial(self._show, layer, found))

    def _show(self, layer: QgsVectorLayer, found: list[DensityPreview], job: Job) -> None:
        if not found:
            self._show_nothing(" ".join(job.messages.errors))
            return
        preview, project = found[0], self.project
        line = choices.kept_line(project, preview)
        self.views.show_preview(preview, choices.kept_density(project, layer, preview), line)
        self.message.say(" ".join([*job.messages.warnings, *job.messages.notes, _ADVICE]))
        self._update()

    def _show_nothing(self, reason: str) -> None:
        """An earlier preview would be out of date."""
        self._draw(False)
        self.views.clear()
        self._report(reason)

    def _report(self, text: str) -> None:
        self.message.say(text)
        self._update()

    def _update(self, *_: object) -> None:
        tools, has_preview = self.tools, self.views.preview is not None
        tools.enable(choices.is_reduced(self.layer), has_preview, self.applying.job is not None)
        is_shown = self._is_active and tools.on_map.isChecked()
        self.views.show_on_map(tools.opacity.value() / 100 if is_shown else 0)

    def _keep_density(self, density: float) -> None:
        if self.layer is not None:
            choices.keep_density(self.project, self.layer, density)
        if self._is_hidden_by_apply:
            self._is_hidden_by_apply = False
            self.tools.on_map.setChecked(True)

    def _draw(self, is_wanted: bool) -> None:
        is_drawing = self.canvas.mapTool() is self._drawing
        if is_wanted and not is_drawing:
            self._earlier_tool = self.canvas.mapTool()
            self.canvas.setMapTool(self._drawing)
            self.message.say("Click the profile's points on the map, and right-click to finish.")
        elif is_drawing and not is_wanted:
            self.canvas.unsetMapTool(self._drawing)
            if self._earlier_tool is not None and not sip.isdeleted(self._earlier_tool):
                self.canvas.setMapTool(self._earlier_tool)

    def _take_line(self, geometry: QgsGeometry, crs: QgsCoordinateReferenceSystem) -> None:
        if (preview := self.views.preview) is None:
            return
        x, y = line_points(geometry).T
        try:
            line = preview.chart.from_crs(x, y, crs if crs.isValid() else preview.layer_crs)
        except InputError as refusal:
            self.message.say(str(refusal))
            return
        if not choices.crosses_grid(preview, line):
            self.message.say("The line does not cross the grid. Draw it over the stations.")
            return
        choices.keep_line(self.project, preview, line)
        self.views.show_line(line)
        self._draw(False)
        self.message.say(_ADVICE)

    def _reset_line(self) -> None:
        if (preview := self.views.preview) is not None:
            choices.keep_line(self.project, preview, None)
            self.views.show_line(choices.kept_line(self.project, preview))

    def _apply_and_save(self) -> None:
        if files := ask_for_files(self, self.project.homePath(), self.views.slider.density):
            self._apply(files)

    def _apply(self, files: ResultFiles | None) -> None:
        if self.layer is None:
            return
        self.views.slider.box.interpretText()  # a toolbar's button takes no focus from it
        density = self.views.slider.density
        launch = partial(self._runs.apply, self.layer, self.project, density, files)
        self.applying.start(launch, partial(self._load, density, files))
        self._report(f"Reducing at {density:g} g/cm³…")

    def _load(self, density: float, files: ResultFiles | None, job: Job) -> None:
        if not job.has_succeeded:
            self._report(" ".join(job.messages.errors))
            return
        job.load_results()
        self._is_hidden_by_apply |= self.tools.on_map.isChecked()
        self.tools.on_map.setChecked(False)  # it would hide them
        where = "as temporary layers" if files is None else f"and in {files.stations.parent}"
        news = f"The results at {density:g} g/cm³ are in the project, {where}."
        self._report(" ".join([news, *dict.fromkeys(job.messages.warnings)]))


def _signals_of_change(layer: QgsVectorLayer) -> list[Any]:
    return [
        *(layer.undoStack().indexChanged, layer.dataChanged, layer.subsetStringChanged),
        *(layer.dataSourceChanged, layer.crsChanged, layer.metadataChanged),
    ]
