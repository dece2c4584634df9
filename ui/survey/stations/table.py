"""The list of suspects, by rank."""

from __future__ import annotations

import html
import math
from collections.abc import Collection, Sequence
from typing import Any

from qgis.PyQt.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
    pyqtSignal,
)
from qgis.PyQt.QtGui import QColor, QFont
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ...figures import GREY
from ...report import fixed
from .checked import Station

_HEADINGS = "Rank", "Station", "Status", "Score", "Reason"
_WIDTHS = 6, 11, 9, 7  # in digits
_NUMBER_COLUMNS = 0, 3
_ROOT = QModelIndex()
_ROLE, _ALIGN = Qt.ItemDataRole, Qt.AlignmentFlag


class _Rows(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.stations: Sequence[Station] = []
        self.excluded: Collection[int] = ()

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.stations)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(_HEADINGS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _ROLE.TextAlignmentRole:
            return _alignment(section)
        return _HEADINGS[section] if role == _ROLE.DisplayRole else None

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        station = self.stations[index.row()]
        is_excluded = station.id in self.excluded
        if role == _ROLE.DisplayRole:
            return str(_cells(station, is_excluded)[index.column()])
        if role == _ROLE.ToolTipRole:
            return f"<p>{html.escape(station.name)}<br>{html.escape(_reason(station))}</p>"
        if role == _ROLE.TextAlignmentRole:
            return _alignment(index.column())
        if role == _ROLE.ForegroundRole and is_excluded:
            return QColor(GREY)
        if role == _ROLE.FontRole and is_excluded and index.column() == 1:
            font = QFont()
            font.setStrikeOut(True)
            return font
        return None


def _alignment(column: int) -> int:
    side = _ALIGN.AlignRight if column in _NUMBER_COLUMNS else _ALIGN.AlignLeft
    return int(side | _ALIGN.AlignVCenter)


def _cells(station: Station, is_excluded: bool) -> tuple[str, ...]:
    return (
        fixed(station.rank, 0),
        station.name,
        "excluded" if is_excluded else "in use",
        fixed(station.score, 1),
        _reason(station),
    )


def _reason(station: Station) -> str:
    if station.reason or math.isnan(station.rank):
        return station.reason or "took no part in the check"
    to_dem = (
        ""
        if math.isnan(station.dem_misfit)
        else f"; {fixed(-station.dem_misfit, 1)} m above the DEM"
    )
    return f"no suspect: misfit {fixed(station.misfit, 2)} mGal{to_dem}"


class SuspectTable(QTableView):
    """Stations go by their feature ids."""

    picked = pyqtSignal()  # the user has changed the selection

    def __init__(self) -> None:
        super().__init__()
        self.rows, self._is_quiet = _Rows(), False
        self._row_of: dict[int, int] = {}
        self.setModel(self.rows)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        header.setSectionResizeMode(len(_WIDTHS), QHeaderView.ResizeMode.Stretch)
        for column, digits in enumerate(_WIDTHS):
            self.setColumnWidth(column, digits * self.fontMetrics().horizontalAdvance("0"))
        self.selectionModel().selectionChanged.connect(self._announce)

    @property
    def chosen(self) -> list[int]:
        selection = self.selectionModel().selection()
        spans = [selection[number] for number in range(len(selection))]
        rows = sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)})
        return [self.rows.stations[row].id for row in rows]

    def show_stations(self, stations: Sequence[Station]) -> None:
        self.rows.beginResetModel()
        self.rows.stations = stations
        self._row_of = {station.id: row for row, station in enumerate(stations)}
        self.rows.endResetModel()

    def show_marks(self, excluded: Collection[int]) -> None:
        self.rows.excluded = excluded
        self.viewport().update()

    def lists(self, station: int) -> bool:
        return station in self._row_of

    def choose(self, stations: Collection[int]) -> None:
        """Without `picked`."""
        rows = sorted(self._row_of[station] for station in stations if self.lists(station))
        selection, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        is_chosen = set(rows)
        starts = (row for row in rows if row - 1 not in is_chosen)
        for start, end in zip(starts, (row for row in rows if row + 1 not in is_chosen)):
            selection.select(self.rows.index(start, 0), self.rows.index(end, len(_WIDTHS)))
        self._is_quiet = True
        self.selectionModel().select(selection, flags.ClearAndSelect)
        if rows:
            self.selectionModel().setCurrentIndex(self.rows.index(rows[0], 0), flags.NoUpdate)
            self.scrollTo(self.rows.index(rows[0], 0))
        self._is_quiet = False

    def beside(self, step: int) -> int | None:
        """The station `step` rows on. With none chosen, the next is the first."""
        chosen = self.chosen
        row = (self._row_of[chosen[-1 if step > 0 else 0]] if chosen else -1) + step
        return self.rows.stations[row].id if 0 <= row < len(self.rows.stations) else None

    def step(self, step: int) -> None:
        if (station := self.beside(step)) is not None:
            self.choose([station])
            self.picked.emit()

    def _announce(self) -> None:
        if not self._is_quiet:
            self.picked.emit()
