"""An anomaly in pixels as colours and contours, with places for the contours' labels.

No line is traced. A pixel's distance from the nearest contour is its value's distance from that
level, over the gradient, and the pixel gets ink by that distance.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtGui import QImage

from ....core.basics.arrays import BoolArray, FloatArray, IntArray
from ...styles import colour_ramp
from .preview import Frame

_HUES, _SHADES = 256, 64
_DEEPEST_SHADE, _FULL_INK = 0.3, 0.85  # shares of the light that they take
_MINOR_WIDTH, _MAJOR_WIDTH = 0.55, 1.3  # pixels
_CROWDED = 3  # pixels between contours, below which they fade
_LABEL_SPACING, _LABEL_REACH = 130, 38  # pixels
_LABEL_ROOM = 7  # pixels between contours, beyond which more is no better


class Label(NamedTuple):
    x: float  # in the picture
    y: float
    angle: float  # degrees clockwise
    level: float


def relief_light(height: FloatArray, cell_size: float) -> FloatArray:
    """From 1 on slopes that face north-west down, for a grid with its north row first."""
    to_south, to_east = np.gradient(height, cell_size)
    facing = np.nan_to_num(to_south + to_east)
    steep = max(float(np.quantile(np.abs(facing[np.isfinite(height)]), 0.9)), 1e-3)
    return 1 - _DEEPEST_SHADE * (1 - np.tanh(facing / steep + 0.4)) / 2


class _LinePixels(NamedTuple):
    """The pixels on and beside the contours."""

    pixel: IntArray  # its index in the flattened picture
    level: FloatArray
    is_major: BoolArray
    distance: FloatArray  # from that contour, in pixels
    apart: FloatArray  # pixels between contours


class MapPicture:
    """`pair` is the anomaly at the two ends of the slider, shaped (2, row, column)."""

    def __init__(self, pair: FloatArray, light: FloatArray, zoom: float) -> None:
        self._zoom, self._shape, is_known = zoom, light.shape, np.isfinite(pair[0] + light)
        # Less a constant, 32 bits are enough, and twice as quick.
        self._offset = float(pair[0][is_known].mean()) if is_known.any() else 0.0
        pair = (pair - self._offset).astype(np.float32)
        slopes = np.array(np.gradient(pair, axis=(1, 2)))
        slopes[:, :, np.isnan(slopes[0, 0] + slopes[1, 0])] = 0
        pair[:, ~is_known] = 0
        # The value, its slope down the picture and its slope across, each shaped (2, pixel).
        self._fields = [field.reshape(2, -1) for field in (pair, *slopes)]
        shade = np.rint(np.where(is_known, light, 0) * (_SHADES - 1))
        self._shade = shade.astype(np.intp).ravel()
        self._blank = np.flatnonzero(~is_known)

    def draw(
        self, mix: Callable[[FloatArray], FloatArray], frame: Frame, major_every: int
    ) -> tuple[QImage, list[Label]]:
        """`mix` takes a pair to the frame's density."""
        value, down, across = map(mix, self._fields)
        low, high = (float(end) - self._offset for end in frame.colours.levels[[0, -1]])
        colour = ((value - low) * (_HUES / (high - low))).clip(0, _HUES - 1).astype(np.intp)
        colour *= _SHADES
        colour += self._shade
        labels = []
        if frame.contours is not None:
            lines = self._lines(value, down, across, frame.contours.interval, major_every)
            width = np.where(lines.is_major, _MAJOR_WIDTH, _MINOR_WIDTH) * self._zoom
            ink = (width / 2 + 0.5 - lines.distance).clip(0, 1)
            ink *= _FULL_INK * np.minimum(lines.apart / _CROWDED, 1)
            colour[lines.pixel] -= np.rint(ink * self._shade[lines.pixel]).astype(np.intp)
            labels = self._labels(lines, down, across)
        pixels = _colour_table(tuple(frame.colours.colours)).take(colour)
        pixels[self._blank] = 0
        (rows, columns), layout = self._shape, QImage.Format.Format_ARGB32_Premultiplied
        return QImage(pixels.data, columns, rows, 4 * columns, layout).copy(), labels

    def _lines(
        self, value: FloatArray, down: FloatArray, across: FloatArray, interval: float, every: int
    ) -> _LinePixels:
        whole, rest = divmod(self._offset, interval)
        steps = (value + rest) / interval
        rank = np.rint(steps)
        off, slope = np.abs(steps - rank), np.sqrt(down * down + across * across) / interval
        index = np.flatnonzero(off < slope * (_MAJOR_WIDTH * self._zoom / 2 + 0.5))
        ranks, apart = rank[index].astype(np.int64) + int(whole), 1 / slope[index]
        return _LinePixels(index, ranks * interval, ranks % every == 0, off[index] * apart, apart)

    def _labels(self, lines: _LinePixels, down: FloatArray, across: FloatArray) -> list[Label]:
        """One near the middle of each tile: on a major contour, and with room, if it can be."""
        tile, reach = _LABEL_SPACING * self._zoom, _LABEL_REACH * self._zoom
        index, level, is_major, _, apart = (x[lines.distance < 0.5] for x in lines)
        row, column = np.divmod(index, self._shape[1])
        (tile_row, y), (tile_column, x) = np.divmod(row, tile), np.divmod(column, tile)
        off_centre = np.hypot(x - tile / 2, y - tile / 2) / reach
        merit = is_major + 2 * np.minimum(apart / (_LABEL_ROOM * self._zoom), 1) - off_centre
        near = np.flatnonzero(off_centre < 1)
        near = near[np.argsort(-merit[near])]
        tiles = tile_row[near] * self._shape[1] + tile_column[near]
        best = near[np.unique(tiles, return_index=True)[1]]
        angle = np.degrees(np.arctan2(down[index[best]], across[index[best]])) % 180 - 90
        found = np.column_stack([column[best] + 0.5, row[best] + 0.5, angle, level[best]])
        return [Label(*label) for label in found.tolist()]


@cache
def _colour_table(colours: tuple[str, ...]) -> np.ndarray:
    """Opaque ARGB for each hue, at each strength of light."""
    ramp = colour_ramp(colours)
    hues = np.array([ramp.color((hue + 0.5) / _HUES).getRgb()[:3] for hue in range(_HUES)])
    shaded = np.rint(hues[:, None] * np.linspace(0, 1, _SHADES)[:, None]).astype(np.uint32)
    red, green, blue = shaded.reshape(-1, 3).T
    return np.uint32(0xFF000000) | red << 16 | green << 8 | blue
