"""What a sheet shows, and on what paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from ..colour_scale import ColourScale

# Landscape, in millimetres.
PAPERS = {
    "A4": (297.0, 210.0),
    "A3": (420.0, 297.0),
    "A2": (594.0, 420.0),
    "A1": (841.0, 594.0),
    "A0": (1189.0, 841.0),
    "Letter": (279.4, 215.9),
}
ORIENTATIONS = "auto", "landscape", "portrait"


@dataclass(frozen=True)
class SheetContent:
    title: str
    quantity: str  # with its unit
    colours: ColourScale
    facts: Sequence[tuple[str, str]]
    paper: str = "A4"
    orientation: str = "auto"
    scale: float | None = None  # its denominator
    template: str = ""  # the text of a .qpt file
    credits: Sequence[tuple[str, str]] = ()  # as the facts, but printed under the map
    dot_size: float = 0.9  # mm
    excluded: Sequence[Sequence[float]] = ()  # x and y of those stations; NaN if they have none

    @property
    def zoom(self) -> float:
        """A larger sheet is read from further away, but should still show more."""
        return float(max(PAPERS[self.paper][0] / PAPERS["A4"][0], 1) ** 0.55)


@dataclass(frozen=True)
class SheetLayers:
    """All are styled."""

    grid: QgsRasterLayer
    contours: QgsVectorLayer | None = None
    stations: QgsVectorLayer | None = None
    extremes: QgsVectorLayer | None = None
    overlays: Sequence[QgsVectorLayer] = ()
    relief: QgsRasterLayer | None = None
    edge: QgsVectorLayer | None = None

    @property
    def stacked(self) -> list[QgsMapLayer]:
        """From the top down."""
        above = self.extremes, self.stations, *self.overlays, self.edge
        return [x for x in (*above, self.contours, self.grid, self.relief) if x is not None]
