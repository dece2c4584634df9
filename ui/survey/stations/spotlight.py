"""One station on the map: ringed, and centred among its neighbours."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.gui import QgsMapCanvas, QgsVertexMarker
from qgis.PyQt.QtGui import QColor

from ....core.basics.arrays import FloatArray
from ...figures import RED

_NEIGHBOURS, _MARGIN = 8, 1.25


class Spotlight:
    def __init__(self, canvas: QgsMapCanvas, project: QgsProject) -> None:
        self._canvas, self._project = canvas, project
        self.ring: QgsVertexMarker | None = None

    def show(
        self, points: FloatArray, row: int, crs: QgsCoordinateReferenceSystem, moves_map: bool
    ) -> None:
        """`points` are all the stations, shaped (station, 2)."""
        self.hide()
        if np.isnan(points[row]).any():
            return
        to_map = QgsCoordinateTransform(
            crs, self._canvas.mapSettings().destinationCrs(), self._project
        )
        try:
            centre, *around = (
                to_map.transform(QgsPointXY(*point))
                for point in [points[row].tolist(), *_neighbours(points, row, crs).tolist()]
            )
        except QgsCsException:
            return
        self.ring = QgsVertexMarker(self._canvas)
        self.ring.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self.ring.setColor(QColor(RED))
        self.ring.setPenWidth(3)
        self.ring.setIconSize(44)
        self.ring.setCenter(centre)
        if not moves_map:
            return
        if reach := _MARGIN * max((centre.distance(point) for point in around), default=0):
            self._canvas.setExtent(QgsRectangle.fromCenterAndSize(centre, 2 * reach, 2 * reach))
        else:
            self._canvas.setCenter(centre)
        self._canvas.refresh()

    def hide(self) -> None:
        if self.ring is not None:
            self._canvas.scene().removeItem(self.ring)
        self.ring = None


def _neighbours(points: FloatArray, row: int, crs: QgsCoordinateReferenceSystem) -> FloatArray:
    narrowing = np.cos(np.radians(points[row, 1])) if crs.isGeographic() else 1
    distance = np.nan_to_num(np.hypot(*((points - points[row]) * [narrowing, 1]).T))
    others = np.flatnonzero(distance)
    return points[others[np.argsort(distance[others])[:_NEIGHBOURS]]]
