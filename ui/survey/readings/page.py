"""The Readings tab: its parts, and how a change in one reaches the others and the map."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from qgis.core import QgsProcessingAlgorithm, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QSplitter

from ....core.basics.arrays import BoolArray, IntArray
from ....core.basics.errors import Cancelled, InputError
from ....core.basics.names import counted
from ....core.basics.progress import Progress
from ....core.network.equations import ChiSquare
from ... import manual
from ...panels.waiting import modal_progress
from ...readings.story import NetworkStory
from ..exclusions import Exclusions, excluded_ids
from ..layer_picker import LayerPicker
from ..layer_watch import LayerWatch
from ..page import Page
from . import settings
from .plots import ReadingPlots
from .settings import Settings
from .station_table import StationTable
from .tree import SurveyTree
from .warnings import WarningsButton

Modifier = Qt.KeyboardModifier
_WELCOME = (
    'Choose a layer of readings. To get one, run "Import gravimeter readings", and then '
    '"Tide correction".'
)
_HINT = (
    "Click a reading to exclude or restore it, or drag a box around several. With Shift you only "
    "restore, and with Ctrl you select. The wheel zooms; the right button pans."
)

Adjust = Callable[[Settings, Progress], tuple[NetworkStory, list[str]]]  # also gives warnings


class Adjuster(NamedTuple):
    """What the tab needs of `adjustnetwork`."""

    algorithm: QgsProcessingAlgorithm
    for_layer: Callable[[QgsVectorLayer], Adjust]
    open_dialog: Callable[[Settings], object]


class ReadingsPage(Page):
    KEY, TITLE = settings.KEY, "Readings"

    def __init__(self, canvas: QgsMapCanvas, project: QgsProject, adjuster: Adjuster) -> None:
        super().__init__(canvas, project)
        self._adjuster = adjuster
        self.layer: QgsVectorLayer | None = None
        self._adjust: Adjust | None = None
        self.settings: Settings = {}
        self.story: NetworkStory | None = None  # the last that could be computed
        self._is_active = self._is_busy = self._is_selecting = False
        self._remark = ""
        self.picker = LayerPicker(project, self.KEY, _likeness)
        self.tree, self.plots, self.stations = SurveyTree(), ReadingPlots(), StationTable()
        self.test, self.warnings = QLabel(), WarningsButton()
        self._add_buttons()
        self._lay_out()
        self.picker.chosen.connect(self._open)
        self._bases = LayerWatch(self)
        for watch in (self.marks, self._bases):
            watch.changed.connect(self.refresh)
        self.marks.remarked.connect(self._remark_on)
        self.plots.picked.connect(self._pick)
        self.tree.chosen.connect(self._look_at)
        self.tree.ticked.connect(lambda rows, is_used: self._mark(rows, not is_used))
        self.stations.chosen.connect(self._select_stations)
        self._open(None)

    def activate(self) -> None:
        self._is_active = True
        if not self.picker.choose_if_empty():
            self.refresh()

    def deactivate(self) -> None:
        self._is_active = False

    def release(self) -> None:
        self.picker.let_go()

    def refresh(self) -> None:
        if self.layer is None or self._adjust is None or self._is_busy or not self._is_active:
            return
        self._is_busy = True
        try:
            self._bases.watch(settings.base_layer(self.settings, self.project))
            with modal_progress(self, "Adjusting the network…", 1000) as progress:
                story, warnings = self._adjust(self.settings, progress)
        except InputError as refusal:
            self._show_failure(self.layer, str(refusal))
        except Cancelled:
            self._show_failure(self.layer, "Cancelled. The next change adjusts the network again.")
        else:
            self._show(story, warnings)
        finally:
            self._is_busy, self._remark = False, ""

    def _add_buttons(self) -> None:
        bar = self.toolbar
        bar.addWidget(self.picker)
        self.edit_settings = bar.button(
            "Settings", "mActionOptions", "Set the base stations, the drift and the limits."
        )
        bar.addSeparator()
        self.exclude = bar.button("Exclude", "", "Exclude the selected readings.")
        self.restore = bar.button("Restore", "", "Restore the selected readings.")
        self.marks = Exclusions(bar, self.project)
        bar.addSeparator()
        self.zoom = bar.button("Zoom out", "mActionZoomFullExtent", "Show the whole survey.")
        self.run = bar.button(
            "Write results…",
            "mActionStart",
            'Open "Adjust a gravity network" with this layer and these settings.',
        )
        self.add_help(manual.SURVEY_DOCK)
        bar.spell_out(self.edit_settings, self.run)
        self.edit_settings.triggered.connect(self._ask_for_settings)
        self.exclude.triggered.connect(lambda: self._mark_selection(True))
        self.restore.triggered.connect(lambda: self._mark_selection(False))
        self.zoom.triggered.connect(self._zoom_out)
        self.run.triggered.connect(self._write_results)

    def _lay_out(self) -> None:
        panes = QSplitter()
        widths = self.tree.wanted_width, 480, self.stations.wanted_width
        for number, pane in enumerate((self.tree, self.plots, self.stations)):
            panes.addWidget(pane)
            panes.setStretchFactor(number, int(pane is self.plots))
        panes.setSizes(widths)
        self.body.addWidget(panes)
        self.test.setStyleSheet("font-weight: bold; margin-left: 6px")
        self.foot.addWidget(self.warnings)
        self.foot.addWidget(self.test)

    def _open(self, layer: QgsVectorLayer | None) -> None:
        if self.layer is not None:
            self.layer.selectionChanged.disconnect(self._follow_selection)
        self.layer, self.story = layer, None
        self._adjust = None if layer is None else self._adjuster.for_layer(layer)
        self.marks.watch(layer)
        self._bases.watch(None)
        self.tree.build(None)
        self._clear_results(_WELCOME)
        for action in (self.edit_settings, self.run, self.zoom):
            action.setEnabled(layer is not None)
        if layer is not None:
            self.settings = settings.settings_for(layer, self._adjuster.algorithm, self.project)
            layer.selectionChanged.connect(self._follow_selection)
            self.refresh()
        self._follow_selection()

    def _show(self, story: NetworkStory, warnings: list[str]) -> None:
        is_same = self.story is not None and story.has_the_readings_of(self.story)
        self.story = story
        if not is_same:
            self.tree.build(story)
        self.tree.show_state(story.survey.is_excluded, story.is_rejected | story.is_in_outlier)
        self.plots.show_story(story, is_same)
        self.stations.show_story(story)
        test = story.result.adjustment.findings.solution.test
        self.test.setText(_test_text(test))
        self.test.setToolTip(f"<p>{test}</p>")
        news = self.warnings.show_warnings([text for text in warnings if text != str(test)])
        self.message.say(self._remark or (news if is_same else "") or _HINT)
        if not is_same:
            self._follow_selection()

    def _show_failure(self, layer: QgsVectorLayer, text: str) -> None:
        """The tree stays, so that the mark which caused it can be taken back."""
        self._clear_results(text)
        if self.story is not None:
            is_excluded = np.isin(self.story.ids, list(excluded_ids(layer)))
            self.tree.show_state(is_excluded, np.zeros(len(is_excluded), bool))

    def _clear_results(self, text: str) -> None:
        self.plots.show_story(None)
        self.stations.show_story(None)
        self.test.clear()
        self.warnings.show_warnings([])
        self.message.say(text)

    def _remark_on(self, text: str) -> None:
        """It outlasts the adjustment that follows."""
        self._remark = text
        self.message.say(text)

    def _ids(self, rows: IntArray) -> list[int]:
        return [] if self.story is None else [self.story.ids[row] for row in rows]

    def _pick(self, rows: IntArray, keys: Qt.KeyboardModifier) -> None:
        if keys & Modifier.ControlModifier:
            if self.layer is not None:
                self.layer.selectByIds(self._ids(rows))
        elif self.story is not None and len(rows):
            are_all_out = self.story.survey.is_excluded[rows].all()
            self._mark(rows, not (are_all_out or keys & Modifier.ShiftModifier))

    def _mark(self, rows: IntArray, is_excluded: bool) -> None:
        self._remark = ""
        if not self.marks.mark(self._ids(rows), is_excluded):
            self.refresh()

    def _mark_selection(self, is_excluded: bool) -> None:
        if self.layer is not None:
            self.marks.mark(self.layer.selectedFeatureIds(), is_excluded)

    def _look_at(self, rows: IntArray, among: IntArray) -> None:
        self.plots.look_at(rows, among)
        if self.layer is not None and self.story is not None:
            self._is_selecting = True
            self.layer.selectByIds(self._ids(rows) if len(rows) < len(self.story.ids) else [])
            self._is_selecting = False

    def _zoom_out(self) -> None:
        if self.story is not None:
            self.plots.look_at(np.arange(len(self.story.ids)))

    def _select_stations(self, numbers: IntArray) -> None:
        if self.layer is not None and self.story is not None:
            is_there = np.isin(self.story.survey.readings.station, numbers)
            self.layer.selectByIds(self._ids(np.flatnonzero(is_there)))

    def _follow_selection(self, *_: object) -> None:
        selected = [] if self.layer is None else self.layer.selectedFeatureIds()
        for action in (self.exclude, self.restore):
            action.setEnabled(bool(selected))
        if self.story is not None:
            is_selected: BoolArray = np.isin(self.story.ids, selected)
            self.plots.highlight(is_selected)
            self.stations.select_stations(
                np.unique(self.story.survey.readings.station[is_selected])
            )
            if not self._is_selecting:
                self.tree.point_at(is_selected)

    def _ask_for_settings(self) -> None:
        if (layer := self.layer) is not None:
            chosen = settings.ask_for_settings(self, layer, self._adjuster.algorithm, self.settings)
            if chosen is not None:
                self.settings = chosen
                settings.keep_settings(layer, chosen, self.project)
                self.refresh()

    def _write_results(self) -> None:
        if self.layer is not None:
            self._adjuster.open_dialog(self.settings | {"INPUT": self.layer.id()})


def _likeness(layer: QgsVectorLayer) -> int:
    """Tide-corrected readings are the best. An adjustment's set-ups only look like readings."""
    names = {name.lower() for name in layer.fields().names()}
    if not {"station", "reading"} <= names or {"readings", "spread"} <= names:
        return 0
    return 1 if "left_out" in names else 3 if "corrected" in names else 2


def _test_text(test: ChiSquare) -> str:
    if not test.freedom:
        return "No χ² test:\nnothing is measured twice"
    low, high = test.limits
    outcome = "too high" if test.value > high else "low" if test.value < low else "passes"
    return f"χ² = {test.value:,.2f}, {outcome}\n{counted(test.freedom, 'degree')} of freedom"
