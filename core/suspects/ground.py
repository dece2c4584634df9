"""The DEM at each station, and on three rings round it."""

from __future__ import annotations

import numpy as np

from ..basics.arrays import FloatArray
from ..basics.progress import Progress
from ..terrain import dem_height
from ..terrain.windows import Grid, Preparable, reach_of
from .survey import Relief

_RADII = np.array([1.0, 4.0, 16.0])  # in cells
_ANGLES = np.arange(8) * np.pi / 4
_STEPS = np.stack([np.outer(_RADII, turn(_ANGLES)).ravel() for turn in (np.cos, np.sin)])
_BATCH, _STRIP = 5000, 512  # stations; rows of the DEM


def ground_at(dem: Grid, cells: FloatArray, progress: Progress) -> tuple[FloatArray, Relief]:
    """The DEM's height in m at columns and rows shaped (2, station), and its relief there."""
    if isinstance(dem, Preparable):
        dem.prepare(reach_of(dem, cells, 1), progress.part(0, 0.1))
    steps = np.column_stack([[0, 0], _STEPS])
    heights = np.full((cells.shape[1], steps.shape[1]), np.nan)
    on = np.flatnonzero(((cells >= 0) & (cells <= np.array(dem.shape)[::-1, None])).all(axis=0))
    on = on[np.lexsort((cells[0, on], cells[1, on] // _STRIP))]  # a batch reads few tiles
    for start in range(0, len(on), _BATCH):
        progress(0.1 + 0.9 * start / len(on))
        batch = on[start : start + _BATCH]
        heights[batch] = _heights(dem, cells[:, batch, None] + steps[:, None])
    centre = heights[:, 0]
    # Ground beyond the DEM's edge counts as level.
    rise = np.nan_to_num(heights[:, 1:] - centre[:, None]) + 0 * centre[:, None]
    rise = rise.reshape(len(centre), len(_RADII), len(_ANGLES))
    squares = (rise**2).mean(axis=2)
    return centre, Relief(
        roughness=np.sqrt(squares[:, 0]),
        hollow=rise[:, 0].mean(axis=1),
        spread=np.sqrt(squares[:, 1:].mean(axis=1)),
        terrain=(squares / _RADII).sum(axis=1),
    )


def _heights(dem: Grid, cells: FloatArray) -> FloatArray:
    return dem_height([dem], lambda _: cells.reshape(2, -1)).reshape(cells.shape[1:])
