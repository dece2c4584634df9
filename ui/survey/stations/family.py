"""A checked layer, the layers that it was made from, and their other results. All get the marks.

The next map may be made from any of them. One leads: its edits are undone and saved, and the
layers after it follow.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from qgis.core import QgsProject, QgsVectorLayer

from ....core.basics.errors import InputError
from ....core.basics.names import quoted
from ..exclusions import can_be_marked, excluded_ids, has_only_marks, set_excluded
from . import lineage


class Family:
    """Stations go by their feature ids in the checked layer."""

    def __init__(
        self, checked: QgsVectorLayer, project: QgsProject, leader: QgsVectorLayer | None
    ) -> None:
        """With no `leader`, or one of another survey, the earliest that can be edited leads."""
        self.checked, self.parent = checked, checked
        self._ids: dict[QgsVectorLayer, dict[int, int]] = {}  # the earliest layer first
        for alike in lineage.candidates(checked, project):
            self.parent = next((layer for layer in alike if self._adopt(layer)), checked)
        self._ids[checked] = {key: key for key in checked.allFeatureIds()}
        layers = list(self._ids)
        if leader is not None and leader not in layers and self._adopt(leader):
            layers.insert(0, leader)
        if leader is None or leader not in layers:
            leader = next(filter(can_be_marked, layers), checked)
        layers += [
            x for x in lineage.results_of(leader, project) if x not in layers and self._adopt(x)
        ]
        first = layers.index(leader)
        self.leader, self.layers, self._unmarked = leader, layers, layers[:first]
        self._followers = list(filter(can_be_marked, layers[first + 1 :]))
        self.excluded = self._marks()

    def ids_in(self, layer: QgsVectorLayer, stations: Iterable[int]) -> list[int]:
        ids = self._ids[layer]
        return [ids[station] for station in stations if station in ids]

    def stations_of(self, layer: QgsVectorLayer, ids: Iterable[int]) -> set[int]:
        wanted = set(ids)
        return {station for station, key in self._ids[layer].items() if key in wanted}

    def follow(self) -> None:
        """Pass on what has changed in the leader's marks since the last call."""
        before, self.excluded = self.excluded, self._marks()
        self.pass_on(self.excluded - before, True)
        self.pass_on(before - self.excluded, False)

    def pass_on(self, stations: set[int], is_excluded: bool) -> None:
        for layer in self._followers if stations else []:
            with suppress(InputError):  # a result on a read-only disk; the leader has the mark
                was_editing = layer.isEditable()
                set_excluded(layer, self.ids_in(layer, stations), is_excluded)
                # It has no file to protect. While it is edited, QGIS crosses selected points too.
                if layer.providerType() == "memory" and layer.isEditable() and not was_editing:
                    layer.commitChanges()

    def settle(self) -> list[str]:
        """Save the followers once the leader has no unsaved edits. Returns those left unsaved."""
        if self.leader.isEditable() and self.leader.isModified():
            return []
        editing = [x for x in self._followers if x.isEditable() and x.undoStack().count()]
        return [x.name() for x in editing if not (has_only_marks(x) and x.commitChanges())]

    def account(self) -> str:
        """Where the marks go, in words."""
        names = [layer.name() for layer in (self.leader, *self._followers)]
        text = f'Marks go to "{names[0]}"'
        text += f", and to its results {quoted(names[1:])}." if names[1:] else " only."
        if self._unmarked:
            earliest = self._unmarked[0].name()
            text += f' "{earliest}" gets none, so make the next map from "{names[0]}".'
        elif self.leader is self.checked:
            text += " Make the next map from that layer."
        return text

    def _adopt(self, layer: QgsVectorLayer) -> bool:
        if ids := lineage.same_stations(self.checked, layer):
            self._ids[layer] = ids
        return bool(ids)

    def _marks(self) -> set[int]:
        return self.stations_of(self.leader, excluded_ids(self.leader))
