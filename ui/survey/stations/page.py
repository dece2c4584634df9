"""The Stations tab: which layer it shows, running the check, and what the buttons do."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Protocol

from qgis.core import QgsProcessingUtils, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLabel

from ....core.basics.names import quoted
from ... import manual
from ...importing.job import Job
from ..exclusions import Exclusions
from ..memory import remember, remembered_layer
from ..page import Page
from ..work import Ended, Work
from . import choices
from .checked import is_checked
from .family import Family
from .review import Review
from .spotlight import Spotlight
from .table import SuspectTable
from .toolbar import StationTools, last_check


class Runs(Protocol):
    """What the tab needs from the algorithms."""

    def check(self, values: dict[str, Any], name: str, project: QgsProject, ended: Ended) -> Job:
        """`name` is for the checked layer."""

    def load(self, job: Job, project: QgsProject) -> QgsVectorLayer | None:
        """Bring the checked layer into the project."""


class StationsPage(Page):
    KEY, TITLE = choices.KEY, "Stations"

    def __init__(self, canvas: QgsMapCanvas, project: QgsProject, runs: Runs) -> None:
        super().__init__(canvas, project)
        self._runs, self._is_active, self._is_stale = runs, False, True
        self.review: Review | None = None
        self._reports: dict[str, str] = {}  # by the checked layer's id
        self.tools, self.table = StationTools(self.toolbar), SuspectTable()
        self.marks, self.checking = Exclusions(self.toolbar, project), Work("Checking")
        self.spotlight = Spotlight(canvas, project)
        self.add_help(manual.SUSPECTS)
        self.body.addWidget(self.table)
        for widget in (
            self.checking,
            self.tools.everyone,
            QLabel("   Marks go to "),
            self.tools.leader,
        ):
            self.foot.addWidget(widget)
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self._catch_up)

        tools = self.tools
        tools.layers.layerChanged.connect(self._choose)
        tools.leader.activated.connect(self._choose_leader)
        tools.check.triggered.connect(self._check)
        tools.report.triggered.connect(self._open_report)
        tools.previous.triggered.connect(lambda: self.table.step(-1))
        tools.next.triggered.connect(lambda: self.table.step(1))
        tools.everyone.toggled.connect(self._list)
        tools.exclude.triggered.connect(lambda: self._mark(True))
        tools.restore.triggered.connect(lambda: self._mark(False))
        self.table.picked.connect(self._show_picked)
        self.marks.changed.connect(self._follow_marks)
        self.marks.remarked.connect(self.message.say)
        self.checking.cancelled.connect(partial(self._say, "Cancelled."))
        project.layersAdded.connect(self._look_for_layer)
        project.layersWillBeRemoved.connect(self._let_go_of)
        canvas.destinationCrsChanged.connect(self._list)
        self._update()

    @property
    def layer(self) -> QgsVectorLayer | None:
        return self.tools.layers.currentLayer()

    def activate(self) -> None:
        self._is_active = True
        self._catch_up()

    def deactivate(self) -> None:
        self._is_active = False
        self.spotlight.hide()

    def release(self) -> None:
        self.tools.layers.setLayer(None)
        self.tools.dem.setLayer(None)
        self._reports.clear()

    def _choose(self) -> None:
        self.checking.stop()
        self.tools.suggest(self.layer, self.project)
        self._start_again()

    def _choose_leader(self) -> None:
        leader = self.tools.leader.currentLayer()
        remember(self.project, self.KEY, leader="" if leader is None else leader.id())
        self._start_again()
        self._catch_up()
        if leader is not None and self.review and self.review.family.leader is not leader:
            self._say(f'"{leader.name()}" does not hold these stations, so it gets no marks.')

    def _look_for_layer(self) -> None:
        """A new result of these stations must get the marks too."""
        if self.layer is None:
            self._soon.start(0)
        elif self.review is not None:
            self._start_again()

    def _let_go_of(self, removed: list[str]) -> None:
        """Or the list would move on to whichever layer comes next."""
        if self.layer is not None and self.layer.id() in removed:
            self.tools.layers.setLayer(None)

    def _start_again(self, *_: object) -> None:
        if self.review is not None:
            self.review.close()
        self.review, self._is_stale = None, True
        self._soon.start(0)
        self._update()

    def _catch_up(self) -> None:
        """Only while the tab is in view."""
        if not self._is_active:
            return
        if self.layer is None:
            self.tools.layers.setLayer(choices.likely_layer(self.project))
        if self._is_stale:
            self._soon.stop()
            self._is_stale = False
            self._open(self.layer)
        if self.review is not None:
            self.review.show_chosen(moves_map=False)
        self._update()

    def _open(self, layer: QgsVectorLayer | None) -> None:
        if layer is None:
            self._say('There are no reduced stations. Run "Bouguer anomaly" first.')
            return
        choices.keep_layer(self.project, layer)
        if not is_checked(layer):
            self._say("Choose the anomaly and the DEM, and press Check.")
        elif layer.featureCount():
            family = Family(layer, self.project, remembered_layer(self.project, self.KEY, "leader"))
            self.review = Review(family, self.table, self.spotlight, self.marks)
            self.review.listen(self._show_selected, self._start_again)
            self._list()
            self.table.choose(layer.selectedFeatureIds())
            self._say("")
        elif choices.source_of_emptied(self.project, layer) is not None:
            self._check()
        else:
            self._say(f'"{layer.name()}" is empty. Choose the reduced stations, and press Check.')

    def _check(self) -> None:
        if (layer := self.layer) is None:
            return
        if not (field := self.tools.field.currentField()):
            self._say("Choose the field with the anomaly, beside the layer.")
            return
        source = choices.source_of_emptied(self.project, layer) or layer
        if self.review is not None:
            source = (family := self.review.family).parent
            family.pass_on(family.excluded, True)
        dem, report = (
            self.tools.dem.currentLayer(),
            QgsProcessingUtils.generateTempFilename("check.html"),
        )
        values = choices.fields_for(source, last_check(layer)) | {"VALUE_FIELD": field}
        values |= {"INPUT": source.id(), "DEM": None if dem is None else dem.id(), "REPORT": report}
        launch = partial(self._runs.check, values, f"Checked: {source.name()}", self.project)
        self.checking.start(launch, partial(self._show_result, source.id(), report))
        self._say(f'Checking "{source.name()}"…')

    def _show_result(self, source: str, report: str, job: Job) -> None:
        checked = self._runs.load(job, self.project) if job.has_succeeded else None
        if checked is None:
            self._say(" ".join(job.messages.errors))
            return
        self._reports[checked.id()] = report
        self.tools.layers.setLayer(checked)
        choices.keep_result(self.project, checked, source)
        self._catch_up()
        self._say("", job.messages.warnings)

    def _open_report(self) -> None:
        if self.layer is not None:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._reports[self.layer.id()]))

    def _list(self) -> None:
        if self.review is not None:
            self.review.list_stations(self.tools.everyone.isChecked())
            self.review.show_chosen(moves_map=False)
        self._update()

    def _show_picked(self) -> None:
        if self.review is not None:
            self.review.select_chosen()
            self.review.show_chosen(moves_map=True)
            self.table.setFocus()  # for the keys
        self._update()

    def _show_selected(self, stations: set[int]) -> None:
        if stations and not any(map(self.table.lists, stations)):
            self.tools.everyone.setChecked(True)
        self.table.choose(stations)
        if self.review is not None and self._is_active:
            self.review.show_chosen(moves_map=False)
        self._update()

    def _mark(self, is_excluded: bool) -> None:
        self._say("")
        if self.review is not None and (absent := self.review.mark_chosen(is_excluded)):
            leader = self.review.family.leader.name()
            self.message.say(f'"{leader}" lacks {absent:,} of these stations. Check its filter.')

    def _follow_marks(self) -> None:
        if self.review is None:
            return
        family, before = self.review.family, self.review.family.excluded
        family.follow()
        if not all(map(self.table.lists, family.excluded)):
            self._list()
        self.table.show_marks(family.excluded)
        if family.excluded != before:
            self._say("", ["Grids and printed maps change only when you make them again."])
        if unsaved := family.settle():
            self.message.say(f"There are other edits in {quoted(unsaved)}. Save those in QGIS.")
        self._update()

    def _say(self, text: str, warnings: Sequence[str] = ()) -> None:
        """With no text, the state of the review."""
        if not text and self.review is not None:
            text = f"{self.review.summary()} {self.review.family.account()}"
        self.message.say(" ".join([text, *warnings]))
        self._update()

    def _update(self) -> None:
        tools, review, layer = self.tools, self.review, self.layer
        chosen = set(self.table.chosen)
        excluded = set() if review is None else review.family.excluded
        tools.check.setEnabled(layer is not None and self.checking.job is None)
        tools.report.setEnabled(layer is not None and layer.id() in self._reports)
        tools.previous.setEnabled(self.table.beside(-1) is not None)
        tools.next.setEnabled(self.table.beside(1) is not None)
        tools.exclude.setEnabled(bool(chosen - excluded))
        tools.restore.setEnabled(bool(chosen & excluded))
        tools.everyone.setEnabled(review is not None)
        tools.leader.setEnabled(review is not None)
        tools.leader.setLayer(None if review is None else review.family.leader)
