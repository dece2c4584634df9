"""A white band that covers the staircase of cells where a grid ends. The grid is not changed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsGeometry, QgsRectangle
from qgis.PyQt.QtGui import QTransform

from ...core.basics.arrays import BoolArray, FloatArray
from ...core.contours.edge import smooth_rings
from ..compat import MEMORY_DRIVER
from ..sections.shapes import to_geometry

# In cells. The corner of a blank cell reaches √½ past its centre, and the colours fade beside it.
_INSET, _OUTSET = 0.75, 1.5
_LEAST_OUTSET = 1 / 250  # of the grid's width: a PDF places its raster only to a pixel or two
_PADDING = 4  # the raster's own border is straight, and needs no band
_FINEST = 5000  # cells along a side; with more, no step can be seen in print
_MOST_SIDES = 100_000  # of cells on the edge; with more, the blanks are a speckle and not an edge


def edge_band(values: FloatArray, geotransform: Sequence[float]) -> QgsGeometry | None:
    """In the grid's CRS. None if there is no staircase to cover."""
    has_value, (rows, columns) = np.isfinite(values), values.shape
    sides = sum(np.count_nonzero(np.diff(has_value, axis=axis)) for axis in (0, 1))
    if not 0 < sides <= _MOST_SIDES or max(rows, columns) > _FINEST:
        return None
    outlines = _outlines(np.pad(has_value, _PADDING, "edge"))
    smooth = iter(smooth_rings([ring - _PADDING for part in outlines for ring in part]))
    parts = [to_geometry([[next(smooth) for _ in part]]).simplify(0.02) for part in outlines]
    shapes = [part.buffer(0, 1) for part in parts]  # a hole may touch its outline
    # A patch of a cell or two would vanish, and so keeps its corners.
    pairs = [(x, inner) for x in shapes if not (inner := x.buffer(-_INSET, 4)).isEmpty()]
    outset = max(_OUTSET, _LEAST_OUTSET * max(rows, columns))
    covered = QgsGeometry.unaryUnion([shape.buffer(outset, 4) for shape, _ in pairs])
    band = covered.difference(QgsGeometry.unaryUnion([inner for _, inner in pairs]))
    band = band.intersection(QgsGeometry.fromRect(QgsRectangle(0, 0, columns, rows).buffered(2)))
    if band.isEmpty():
        return None
    x0, x_column, x_row, y0, y_column, y_row = geotransform
    band.transform(QTransform(x_column, y_column, x_row, y_row, x0, y0))
    return band


def _outlines(inside: BoolArray) -> list[list[FloatArray]]:
    """The rings of each patch of cells, in columns and rows."""
    dataset = gdal.GetDriverByName("MEM").Create("", *inside.shape[::-1], 1, gdal.GDT_Byte)
    band = dataset.GetRasterBand(1)
    band.WriteArray(inside.astype(np.uint8))
    store = ogr.GetDriverByName(MEMORY_DRIVER).CreateDataSource("")
    layer = store.CreateLayer("patches", geom_type=ogr.wkbPolygon)
    gdal.Polygonize(band, band, layer, -1)
    return [[np.array(ring.GetPoints()) for ring in patch.GetGeometryRef()] for patch in layer]
