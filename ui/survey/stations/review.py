"""Going through one check: its table, the map and the marks, kept in step."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.PyQt import sip

from ...station_styles import show_excluded
from ..exclusions import Exclusions
from .checked import read_checked
from .family import Family
from .spotlight import Spotlight
from .table import SuspectTable
from .toolbar import last_check


class Review:
    """It lasts while its layers keep their rows. Stations go by their ids in the checked layer."""

    def __init__(
        self, family: Family, table: SuspectTable, spotlight: Spotlight, marks: Exclusions
    ) -> None:
        self.family, self._table, self._spotlight, self._marks = family, table, spotlight, marks
        self._checked = read_checked(
            family.checked, last_check(family.checked).get("STATION_FIELD", "")
        )
        self._row_of = {station.id: row for row, station in enumerate(self._checked.stations)}
        self._links: list[tuple[QgsVectorLayer, Any, Any]] = []
        self._is_selecting = False
        marks.watch(family.leader)

    def listen(self, selected: Callable[[set[int]], None], changed: Callable[..., None]) -> None:
        """To a selection on the map, and to whatever ends the review."""
        for layer in self.family.layers:
            links = [
                (layer.selectionChanged, partial(self._take_selection, layer, selected)),
                *((signal, changed) for signal in _signals_of_the_end(layer)),
            ]
            for signal, slot in links:
                signal.connect(slot)
                self._links.append((layer, signal, slot))

    def close(self) -> None:
        for layer, signal, slot in self._links:
            if not sip.isdeleted(layer):
                with suppress(TypeError):
                    signal.disconnect(slot)
        self._marks.watch(None)
        self._spotlight.hide()
        self._table.show_stations([])

    def list_stations(self, lists_all: bool) -> None:
        """Or else the suspects, and the excluded stations, so that these can be restored."""
        chosen, excluded = self._table.chosen, self.family.excluded
        self._table.show_stations(
            [x for x in self._checked.stations if lists_all or x.suspect == 1 or x.id in excluded]
        )
        self._table.show_marks(excluded)
        self._table.choose(chosen)

    def show_chosen(self, moves_map: bool) -> None:
        self._spotlight.hide()
        if len(chosen := self._table.chosen) == 1:
            crs = self.family.checked.crs()
            self._spotlight.show(self._checked.points, self._row_of[chosen[0]], crs, moves_map)

    def select_chosen(self) -> None:
        self._is_selecting = True
        self.family.checked.selectByIds(self._table.chosen)
        self._is_selecting = False

    def mark_chosen(self, is_excluded: bool) -> int:
        """Returns the number of stations that the leading layer does not have."""
        family, chosen = self.family, self._table.chosen
        ids = family.ids_in(family.leader, chosen)
        if self._marks.mark(ids, is_excluded) and is_excluded:
            for layer in family.layers[family.layers.index(family.leader) :]:
                show_excluded(layer)
        return len(chosen) - len(ids)

    def summary(self) -> str:
        stations, excluded = self._checked.stations, self.family.excluded
        ranked = sum(not math.isnan(station.rank) for station in stations)
        suspects = sum(station.suspect == 1 for station in stations)
        return f"Suspects: {suspects:,} of {ranked:,} stations. Excluded: {len(excluded):,}."

    def _take_selection(
        self, layer: QgsVectorLayer, selected: Callable[[set[int]], None], *_: object
    ) -> None:
        if not self._is_selecting:
            selected(self.family.stations_of(layer, layer.selectedFeatureIds()))


def _signals_of_the_end(layer: QgsVectorLayer) -> list[Any]:
    return [
        *(layer.featureAdded, layer.featureDeleted, layer.committedFeaturesRemoved),
        *(layer.subsetStringChanged, layer.dataSourceChanged, layer.nameChanged),
        layer.willBeDeleted,
    ]
