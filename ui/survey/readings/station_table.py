"""The adjusted stations, and how far the last change moved each."""

from __future__ import annotations

import html
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
    pyqtSignal,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAbstractItemView, QTableView

from ....core.basics.arrays import IntArray
from ...figures import RED
from ...readings.story import NetworkStory
from ...report import fixed

Role = Qt.ItemDataRole
_COLUMNS = {
    "Station": "Red if it should be measured again. Point at it for the reason.",
    "Gravity": "The adjusted gravity. Without base stations, it is relative to the first station.",
    "Error": "Its standard error, in mGal.",
    "Change": "How far the last change to the readings or the settings moved it, in mGal.",
}
_DECIMALS = 4


class _Stations(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.names: list[str] = []
        self.remeasure: list[str] = []
        self.numbers, self.is_relative = np.empty((0, 3)), False

    def rowCount(self, parent: object = None) -> int:
        return len(self.names)

    def columnCount(self, parent: object = None) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        heading = list(_COLUMNS)[section]
        if role == Role.ToolTipRole:
            return _COLUMNS[heading]
        if heading == "Gravity":
            heading = "Relative (mGal)" if self.is_relative else "Gravity (mGal)"
        return heading if role == Role.DisplayRole else None

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        row, column = index.row(), index.column()
        if role == Role.DisplayRole:
            return str(
                fixed(self.numbers[row, column - 1], _DECIMALS) if column else self.names[row]
            )
        if role == Role.TextAlignmentRole and column:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and self.remeasure[row] and not column:
            return QColor(RED)
        if role == Role.ToolTipRole and self.remeasure[row]:
            return f"<p>Measure again: {html.escape(self.remeasure[row])}</p>"
        return None


class StationTable(QTableView):
    chosen = pyqtSignal(object)  # the numbers of the stations that the user selected

    def __init__(self) -> None:
        super().__init__()
        self._stations, self._is_following = _Stations(), False
        self.setModel(self._stations)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        for column, widest in enumerate(("Station 00", "Relative (mGal)", "0.0000", "−0.0000")):
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance(widest) + 12)
        self.wanted_width = self.horizontalHeader().length() + 20
        self.selectionModel().selectionChanged.connect(self._choose)

    def gravity(self) -> dict[str, float]:
        return dict(zip(self._stations.names, self._stations.numbers[:, 0].tolist()))

    def show_story(self, story: NetworkStory | None) -> None:
        model = self._stations
        names = [] if story is None else list(story.names)
        is_relative = story is not None and story.is_relative
        is_same = (names, is_relative) == (model.names, model.is_relative)
        if not is_same:
            model.beginResetModel()
        if story is not None:
            adjusted = story.result.adjustment
            gravity = adjusted.findings.solution.gravity
            change = gravity - model.numbers[:, 0] if is_same else np.nan * gravity
            if is_same and not np.nan_to_num(change).any():  # as after saving
                change = model.numbers[:, 2]
            model.numbers = np.column_stack([gravity, adjusted.gravity_error, change])
            model.remeasure = adjusted.remeasure
        model.names, model.is_relative = names, is_relative
        if is_same:
            self.viewport().update()
        else:
            model.endResetModel()

    def select_stations(self, numbers: IntArray) -> None:
        selection, model = QItemSelection(), self._stations
        for run in np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1):
            if len(run):
                selection.select(model.index(run[0], 0), model.index(run[-1], len(_COLUMNS) - 1))
        self._is_following = True
        self.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_following = False
        if len(numbers):
            self.scrollTo(model.index(numbers[0], 0))

    def _choose(self, *_: object) -> None:
        if not self._is_following:
            self.chosen.emit(np.array([x.row() for x in self.selectionModel().selectedRows()], int))
