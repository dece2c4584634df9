"""The survey as a tree of meters, days, loops and set-ups, with a tick for what is used."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from ....core.basics.arrays import BoolArray, IntArray
from ...figures import RED
from ...readings.story import NetworkStory

_STATES = Qt.CheckState.Unchecked, Qt.CheckState.PartiallyChecked, Qt.CheckState.Checked
_NUMBER = Qt.ItemDataRole.UserRole


class _Node(NamedTuple):
    item: QTreeWidgetItem
    start: int  # its readings are a slice of those in the survey's order
    end: int
    loop: int  # for a set-up, the node of its loop; otherwise −1


class SurveyTree(QTreeWidget):
    chosen = pyqtSignal(object, object)  # a node's readings, and those to show around them
    ticked = pyqtSignal(object, bool)  # a node's readings, and whether they are to be used

    def __init__(self) -> None:
        super().__init__()
        self._nodes: list[_Node] = []
        self._order: IntArray = np.empty(0, int)
        self._counts = np.empty((0, 3))
        self.setHeaderLabels(["Meter, day, loop, set-up", "Used"])
        self.headerItem().setToolTip(1, "Readings used, of all. Red where a test rejects some.")
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setColumnWidth(1, self.fontMetrics().horizontalAdvance("0000/0000") + 8)
        self.setIndentation(10)
        self.wanted_width = (
            self.fontMetrics().horizontalAdvance("00:00  Station 00 0000/0000") + 100
        )
        self.setUniformRowHeights(True)
        self.currentItemChanged.connect(self._choose)
        self.itemChanged.connect(self._tick)

    def build(self, story: NetworkStory | None) -> None:
        with QSignalBlocker(self):
            self.clear()
            self._nodes = []
            if story is not None:
                self._order = story.survey.readings.order
                self._add_nodes(story)
                self.expandToDepth(2 if story.fit.loop.max() else 3)
            self._counts = np.full((len(self._nodes), 3), -1)

    def show_state(self, is_excluded: BoolArray, is_rejected: BoolArray) -> None:
        bounds = np.array([(node.start, node.end) for node in self._nodes]).reshape(-1, 2)
        flags = np.column_stack([np.ones(len(is_excluded), int), is_excluded, is_rejected])
        totals = np.vstack([[0, 0, 0], flags[self._order].cumsum(axis=0)])
        counts = totals[bounds[:, 1]] - totals[bounds[:, 0]]
        with QSignalBlocker(self):
            for number in np.flatnonzero((counts != self._counts).any(axis=1)):
                item, (every, excluded, rejected) = self._nodes[number].item, counts[number]
                item.setCheckState(0, _STATES[int(excluded < every) + int(not excluded)])
                item.setText(1, f"{every - excluded - rejected}/{every}")
                item.setData(1, Qt.ItemDataRole.ForegroundRole, QColor(RED) if rejected else None)
        self._counts = counts

    def point_at(self, is_selected: BoolArray) -> None:
        """At the set-up of the first selected reading."""
        at = np.flatnonzero(is_selected[self._order])[:1].tolist()
        nodes = (x for x in self._nodes if at and x.loop >= 0 and x.start <= at[0] < x.end)
        with QSignalBlocker(self):
            self.setCurrentItem(next((node.item for node in nodes), None))

    def _add_nodes(self, story: NetworkStory) -> None:
        order, meter = self._order, story.survey.readings.meter[self._order]
        loop, visit = story.fit.loop[order], story.fit.visit[order]
        root = self._add(None, "All readings", 0, len(order))
        for start, end in _runs(meter, 0, len(order)):
            of_meter = self._add(root, story.meters[meter[start]], start, end)
            loops = _runs(loop, start, end)
            days = [story.day_of(order[first]) for first, _ in loops]
            for begin, stop in _runs(np.unique(days, return_inverse=True)[1], 0, len(days)):
                of_day = self._add(of_meter, days[begin], loops[begin][0], loops[stop - 1][1])
                for first, last in loops[begin:stop]:
                    of_loop = self._add(of_day, f"Loop {loop[first] + 1}", first, last)
                    for at, until in _runs(visit, first, last):
                        text = f"{story.time_of(order[at], '%H:%M')}  {story.station_of(order[at])}"
                        self._add(of_loop, text, at, until, loop=of_loop)

    def _add(self, parent: int | None, text: str, start: int, end: int, loop: int = -1) -> int:
        item = QTreeWidgetItem(self if parent is None else self._nodes[parent].item, [text])
        item.setData(0, _NUMBER, len(self._nodes))
        self._nodes.append(_Node(item, start, end, loop))
        return len(self._nodes) - 1

    def _rows(self, number: int) -> IntArray:
        return self._order[self._nodes[number].start : self._nodes[number].end]

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item is not None:
            number = item.data(0, _NUMBER)
            loop = self._nodes[number].loop
            self.chosen.emit(self._rows(number), self._rows(number if loop < 0 else loop))

    def _tick(self, item: QTreeWidgetItem) -> None:
        number = item.data(0, _NUMBER)
        self._counts[number] = -1  # so that a refused tick is put back
        self.ticked.emit(self._rows(number), item.checkState(0) == Qt.CheckState.Checked)


def _runs(numbers: IntArray, start: int, end: int) -> list[tuple[int, int]]:
    """The slices within which the number stays the same."""
    cuts = [start, *(start + 1 + np.flatnonzero(np.diff(numbers[start:end]))).tolist(), end]
    return list(zip(cuts, cuts[1:]))
