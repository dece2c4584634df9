"""Writing grids, which then arrive in the project with their colours."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ...ui.colour_scale import ANOMALY_COLOURS, ColourScale
from ...ui.styles import style_grid
from ..run import Run
from .arrival import Arrival, style_on_arrival
from .rasters import Raster, write_raster


class GridOutput(NamedTuple):
    raster: Raster
    description: str
    colours: Sequence[str] = ANOMALY_COLOURS


def deliver_grids(run: Run, grids: Mapping[str, GridOutput]) -> None:
    """By the name of each output."""
    for output, (raster, description, colours) in grids.items():
        with run.outputs.writing(output) as path:
            write_raster(path, raster, description)
        style = partial(style_grid, scale=ColourScale.of(raster.values, colours=colours))
        style_on_arrival(run, [Arrival(run.outputs.destination(output).name, style)])
