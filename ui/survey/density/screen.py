"""The part of the canvas that shows the grid, and which place of the grid each pixel shows.

Working in pixels serves any CRS and rotation, and a frame costs the same for any size of grid.
"""

from __future__ import annotations

import numpy as np
from qgis.core import QgsMapSettings
from qgis.PyQt.QtCore import QRectF

from ....core.basics.arrays import FloatArray
from .preview import DensityPreview

_MESH = 33  # points a side that are transformed; the pixels between them are interpolated
_MOST_PIXELS = 700_000  # a larger picture is enlarged from this size


class Screen:
    """`box` is in the canvas's pixels, of which the picture has `zoom` to one."""

    def __init__(self, preview: DensityPreview, settings: QgsMapSettings) -> None:
        self._chart, lattice, crs = preview.chart, preview.lattice, settings.destinationCrs()
        self._crs = crs if crs.isValid() else preview.layer_crs  # then nothing is transformed
        to_screen = settings.mapToPixel().transform()
        self._turn = np.array(
            [[to_screen.m11(), to_screen.m12()], [to_screen.m21(), to_screen.m22()]]
        )
        self._shift = np.array([to_screen.dx(), to_screen.dy()])
        corner = np.array([lattice.west, lattice.north])
        sides = np.array(lattice.shape[::-1]) * lattice.cell_size * [1, -1]
        size = [settings.outputSize().width(), settings.outputSize().height()]
        covered = self.pixels(corner + _unit_mesh() * sides)
        covered = covered[np.isfinite(covered).all(axis=1)]
        low = np.floor(covered.min(axis=0, initial=np.inf)).clip(0, size)
        span = np.maximum(np.ceil(covered.max(axis=0, initial=0)).clip(0, size) - low, 0)
        self.box = QRectF(*low, *span)
        most = np.sqrt(_MOST_PIXELS / max(span.prod(), 1))
        self.zoom = float(min(settings.devicePixelRatio(), most))
        self.shape = round(span[1] * self.zoom), round(span[0] * self.zoom)
        x, y = ((low + _unit_mesh() * span - self._shift) @ np.linalg.inv(self._turn)).T
        shares = (self._chart.from_crs(x, y, self._crs) - corner) / sides
        down, across = map(_interpolation, self.shape)
        # From 0 to 1 across the grid, and down it. A place that the CRS lacks is far outside.
        self._shares = [
            down @ np.nan_to_num(share, nan=1e9).reshape(_MESH, _MESH) @ across.T
            for share in shares.T
        ]
        self._is_outside = (np.abs(np.array(self._shares) - 0.5) > 0.5).any(axis=0)

    @property
    def is_empty(self) -> bool:
        return min(self.shape) < 2

    def pixels(self, points: FloatArray) -> FloatArray:
        """On the canvas, of points on the grid's map. NaN for those that its CRS lacks."""
        return np.column_stack(self._chart.to_crs(points, self._crs)) @ self._turn + self._shift

    def picture_of(self, grid: FloatArray) -> FloatArray:
        """The grid may have finer cells than the lattice."""
        from scipy.ndimage import map_coordinates  # late: the dock must open without scipy

        places = [share * count - 0.5 for share, count in zip(self._shares[::-1], grid.shape)]
        picture: FloatArray = map_coordinates(grid, places, order=1, mode="nearest")
        picture[self._is_outside] = np.nan
        return picture


def _unit_mesh() -> FloatArray:
    """x and y from 0 to 1, row by row."""
    return np.indices((_MESH, _MESH))[::-1].reshape(2, -1).T / (_MESH - 1)


def _interpolation(count: int) -> FloatArray:
    """The matrix from the mesh's points to the middles of so many pixels."""
    places = (np.arange(count) + 0.5) / max(count, 1) * (_MESH - 1)
    return np.maximum(1 - np.abs(places[:, None] - np.arange(_MESH)), 0)
