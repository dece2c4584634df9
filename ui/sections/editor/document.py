"""The open section: its layers as arrays, the model's curve, and what is selected."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ....core.basics.errors import InputError
from ....core.sections.bodies import Body, Profile, check_body
from ....core.sections.corners import Mesh
from ....core.sections.regional import Regional, RegionalFilter
from ....core.sections.talwani import change_by_moving, model_gravity
from ...features import numbers_in
from ...survey.exclusions import excluded_ids
from .. import shapes
from .body_layer import BodyLayer
from .layers import SectionLayers

_ANOMALY_FIELDS = "anom_geol", "anomaly"  # the first that the profile has


class SectionDocument(QObject):
    """The body layer is the truth. `bodies` runs ahead of it only during a drag."""

    changed = pyqtSignal()  # anything that is drawn
    reloaded = pyqtSignal()
    remarked = pyqtSignal(str)

    def __init__(self, layers: SectionLayers, regional: Regional) -> None:
        super().__init__()
        self.layers, self._store, self._is_writing = layers, BodyLayer(layers.bodies), False
        self.regional = regional
        self._read_observations()
        self.selected: int | None = None
        self._load()
        layer = layers.bodies
        for signal in (
            layer.undoStack().indexChanged,
            layer.afterCommitChanges,
            layer.afterRollBack,
        ):
            signal.connect(self.reload)
        for other in layers.present.values():
            other.dataSourceChanged.connect(self._follow_observations)
        profile = layers.profile
        for signal in (profile.undoStack().indexChanged, profile.afterRollBack):
            signal.connect(self._follow_observations)

    @property
    def is_unsaved(self) -> bool:
        return bool(self.layers.bodies.isModified() or self.layers.temporary)

    def close(self) -> None:
        """Deleting it cuts its connections to the layer."""
        self._is_writing = True
        self.deleteLater()

    def reload(self, *_: object) -> None:
        if self._is_writing or sip.isdeleted(self.layers.bodies):
            return
        try:
            self._load()
        except InputError as error:
            self.remarked.emit(str(error))
        self.reloaded.emit()

    def set_regional(self, regional: Regional) -> None:
        self._regional, self.regional = RegionalFilter(self.profile, regional), regional
        self.preview(self.bodies)

    def select(self, body: int | None) -> None:
        self.selected = body
        self.changed.emit()

    def preview(self, bodies: Sequence[Body]) -> None:
        """The mesh's bodies with some corners moved."""
        self.bodies = list(bodies)
        change = change_by_moving(self.profile.stations, self.mesh.bodies, self.bodies)
        self.misfit = self._regional.misfit(self._gravity + change)
        self.changed.emit()

    def commit(self, bodies: Sequence[Body], action: str) -> bool:
        """Write them to the layer, or say why not and go back."""
        self._is_writing = True
        try:
            for body in bodies:
                check_body(body)
            # A body that arrived broken may be mended step by step.
            shapes.check_outlines([body for body in bodies if body.key not in self._broken])
            self._store.write(bodies, action)
        except InputError as error:
            refusal = f"The edit was not applied. {error}"
        else:
            refusal = ""
        finally:
            self._is_writing = False
        self.reload()
        self.remarked.emit(refusal or self.faults())
        return not refusal

    def faults(self) -> str:
        try:
            shapes.check_outlines(self.bodies)
        except InputError as error:
            return str(error)
        return " ".join(shapes.overlap_warnings(self.bodies))

    def _follow_observations(self, *_: object) -> None:
        """The profile may be edited. Layers that an algorithm writes over come back one by one."""
        layers = self.layers.present.values()
        if self._is_writing or any(sip.isdeleted(x) or not x.isValid() for x in layers):
            return
        try:
            self._read_observations()
        except InputError as error:
            self.remarked.emit(str(error))
        self.reload()

    def _read_observations(self) -> None:
        self.profile, self.description = _read_profile(self.layers.profile)
        lines = [] if self.layers.ground is None else self.layers.ground.getFeatures()
        self.ground = shapes.ground_line([row.geometry() for row in lines])
        self._regional = RegionalFilter(self.profile, self.regional)

    def _load(self) -> None:
        self.mesh = Mesh(self._store.read())
        self._broken = {body.key for body in self.mesh.bodies if not shapes.is_valid(body)}
        self.marked = np.zeros(len(self.mesh.points), bool)
        if self.selected is not None and self.selected >= len(self.mesh.bodies):
            self.selected = None
        self._gravity = model_gravity(self.profile.stations, self.mesh.bodies)
        self.preview(self.mesh.bodies)


def _read_profile(layer: QgsVectorLayer) -> tuple[Profile, str]:
    rows = list(layer.getFeatures())
    anomaly = next((n for n in _ANOMALY_FIELDS if layer.fields().lookupField(n) >= 0), "anomaly")
    table = np.column_stack(
        [numbers_in(layer, rows, name) for name in ("distance", "height", anomaly)]
    )
    errors = numbers_in(layer, rows, "anom_sd")
    marked = excluded_ids(layer)
    is_excluded = np.array([row.id() in marked for row in rows], bool)
    used = np.flatnonzero(np.isfinite(table).all(axis=1) & ~is_excluded)
    if len(used) < 2 or not np.ptp(table[used, 0]):
        raise InputError(
            f'"{layer.name()}" has fewer than two stations with values in the fields "distance", '
            '"height" and "anomaly". '
            + (
                "Restore some of the excluded stations."
                if marked
                else 'Make the profile with "Extract a profile", or draw a line.'
            )
        )
    used = used[table[used, 0].argsort(kind="stable")]
    weights = errors[used] if (errors[used] > 0).all() else None
    profile = Profile(table[used, :2], table[used, 2], weights, table[is_excluded])
    counted = f'{len(used):,} of {len(rows) - len(marked):,} stations have a value in "{anomaly}".'
    if marked:
        counted += f" {len(marked):,} more {'is' if len(marked) == 1 else 'are'} excluded."
    return profile, counted
