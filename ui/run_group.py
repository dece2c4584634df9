"""The group in the layer tree that holds one run's layers."""

from __future__ import annotations

import secrets
from collections.abc import Container
from itertools import count

import qgis.utils
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProject,
    QgsRasterLayer,
    QgsSettings,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from .marks import is_sheet_part, mark, marks_of

_RESULTS_GROUP = "Processing/Configuration/RESULTS_GROUP_NAME"


class RunGroup:
    """It holds no node, since the user may delete one at any time."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._users_name = ""  # of a group that this one replaces
        self._token = secrets.token_hex(8)

    def take(self, project: QgsProject, layer: QgsMapLayer, is_shown: bool = True) -> None:
        """Move the project's layer here: points over lines over areas over grids."""
        group, old = self._node(project), project.layerTreeRoot().findLayer(layer.id())
        above = [
            n for n in group.findLayers() if n is not old and _depth(n.layer()) <= _depth(layer)
        ]
        new = QgsLayerTreeLayer(layer) if old is None else old.clone()
        new.setItemVisibilityChecked(is_shown)
        group.insertChildNode(group.children().index(above[-1]) + 1 if above else 0, new)
        if old is not None:
            old.parent().removeChildNode(old)
        self.tidy(project)

    def grid_of(self, project: QgsProject, source: str) -> QgsRasterLayer | None:
        """The result in this group that shows that raster."""
        layers = (node.layer() for node in self._node(project).findLayers())
        grids = (x for x in layers if isinstance(x, QgsRasterLayer) and not is_sheet_part(x))
        return next((grid for grid in grids if grid.source() == source), None)

    def tidy(self, project: QgsProject) -> None:
        """Remove the groups whose layers have all been replaced, and take a name of its own."""
        own = self._node(project)
        for group in _groups(project.layerTreeRoot()):
            if group is not own and _is_ours(group) and not group.children():
                if marks_of(group).get("name", group.name()) != group.name():
                    self._users_name = group.name()
                group.parent().removeChildNode(group)
        others = {group.name() for group in _groups(project.layerTreeRoot()) if group is not own}
        mark(own, name=free_name(self.name, others))
        own.setName(self._users_name or marks_of(own)["name"])

    def hide_older_contours(self, project: QgsProject) -> None:
        """QGIS draws labels above all layers, so theirs would lie over this group's grid."""
        own = self._node(project)
        grids = [x for node in own.findLayers() if isinstance(x := node.layer(), QgsRasterLayer)]
        for group in filter(_is_ours, _groups(project.layerTreeRoot())):
            layers = (node.layer() for node in group.findLayers() if node.isVisible())
            if group is not own and any(
                _labels_over(x, grid) for x in layers for grid in grids[:1]
            ):
                group.setItemVisibilityChecked(False)

    def activate(self, project: QgsProject) -> None:
        """Its top result becomes the active layer, which the next dialog starts from."""
        layers = (node.layer() for node in self._node(project).findLayers())
        top = next((layer for layer in layers if not is_sheet_part(layer)), None)
        if top is not None and qgis.utils.iface is not None and project is QgsProject.instance():
            qgis.utils.iface.setActiveLayer(top)

    def _node(self, project: QgsProject) -> QgsLayerTreeGroup:
        root = project.layerTreeRoot()
        for group in _groups(root):
            if marks_of(group).get("run") == self._token:
                return group
        # On top, so that no earlier contours lie over its grid.
        results = QgsSettings().value(_RESULTS_GROUP, "", str)
        parent = root.findGroup(results) if results else None
        group = (root if parent is None else parent).insertGroup(0, self.name)
        mark(group, run=self._token)
        return group


def free_name(name: str, taken: Container[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return name if name not in taken else next(other for other in numbered if other not in taken)


def _groups(parent: QgsLayerTreeGroup) -> list[QgsLayerTreeGroup]:
    """Each after the groups within it."""
    return [found for group in parent.findGroups() for found in (*_groups(group), group)]


def _is_ours(group: QgsLayerTreeGroup) -> bool:
    return "run" in marks_of(group) or bool(group.name().startswith("Sheet: "))


def _labels_over(layer: QgsMapLayer | None, grid: QgsRasterLayer) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not layer.labelsEnabled():
        return False
    labels = layer.labeling()
    if isinstance(labels, QgsVectorLayerSimpleLabeling) and not labels.settings().drawLabels:
        return False  # stations, which are only obstacles to labels
    to_grid = QgsCoordinateTransform(layer.crs(), grid.crs(), grid.transformContext())
    try:
        return bool(to_grid.transformBoundingBox(layer.extent()).intersects(grid.extent()))
    except QgsCsException:
        return False


def _depth(layer: QgsMapLayer) -> float:
    if marks_of(layer).get("edge"):
        return 0.5  # it covers the ends of the contours too
    if isinstance(layer, QgsRasterLayer):
        return 3
    kinds = QgsWkbTypes.GeometryType
    depths = {kinds.PointGeometry: 0, kinds.LineGeometry: 1, kinds.PolygonGeometry: 2}
    return depths.get(layer.geometryType(), 4)
