"""All that the slider needs of a layer, made once so that a frame costs little."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....core.basics.arrays import FloatArray
from ....core.basics.densities import MAX_DENSITY, Estimate
from ....core.basics.errors import InputError
from ....core.contours.levels import ContourLevels, contour_levels
from ....core.numerics.lattice import Lattice
from ...colour_scale import ColourScale

if TYPE_CHECKING:  # it needs scipy, and the dock must open without
    from ....core.gridding.family import GridFamily

STEPS_A_UNIT = 1000  # of the slider, in 1 g/cm³
_USUAL_RANGE, _SPARE = (1.5, 3.5), 0.2


class Chart(Protocol):
    """The grid's map. Its points are east and north in m, shaped (point, 2)."""

    def to_crs(
        self, points: FloatArray, crs: QgsCoordinateReferenceSystem
    ) -> tuple[FloatArray, FloatArray]: ...

    def from_crs(
        self, x: FloatArray, y: FloatArray, crs: QgsCoordinateReferenceSystem
    ) -> FloatArray: ...


class Mark(NamedTuple):
    name: str
    density: float
    error: float | None
    tip: str

    @property
    def text(self) -> str:
        if self.error is None or not np.isfinite(self.error):
            return f"{self.density:.3f}".removesuffix("0")
        return str(Estimate(self.density, self.error))


class Frame(NamedTuple):
    density: float
    colours: ColourScale
    contours: ContourLevels | None  # None if the grid has none


@dataclass(frozen=True, eq=False)
class DensityPreview:
    quantity: str
    present: float  # the layer's own density
    marks: list[Mark]
    chart: Chart
    layer_crs: QgsCoordinateReferenceSystem
    lattice: Lattice
    grids: GridFamily
    drawn: FloatArray  # the pairs of grids, on the finer cells that contours are traced in
    interval: float | None  # of the contours; None: a round one
    major_every: int
    stations: FloatArray  # east and north of those used
    anomalies: FloatArray  # theirs at the two ends of the slider, shaped (2, station)
    heights: FloatArray
    excluded: FloatArray  # east and north
    station_relief: FloatArray  # the stations' heights, gridded
    ground: FloatArray | None  # the DEM in the same cells

    @property
    def relief(self) -> FloatArray:
        return self.station_relief if self.ground is None else self.ground

    def frame(self, density: float) -> Frame:
        """Colours and contours are chosen as the algorithms choose them."""
        grid = self.grids.at(density)
        try:
            contours = contour_levels(grid, self.interval, self.major_every)
        except InputError:
            contours = None
        return Frame(density, ColourScale.of(grid), contours)


def slider_steps(marks: Sequence[Mark]) -> FloatArray:
    """The densities of common rocks, and further if a mark lies outside them."""
    densities = [mark.density for mark in marks]
    low = max(min(_USUAL_RANGE[0], min(densities) - _SPARE), 0.1)
    high = min(max(_USUAL_RANGE[1], max(densities) + _SPARE), MAX_DENSITY)
    first, last = (round(round(end, 1) * STEPS_A_UNIT) for end in (low, high))
    return np.arange(first, last + 1) / STEPS_A_UNIT
