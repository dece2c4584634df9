import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle
from scipy.ndimage import binary_erosion, gaussian_filter

from gravimetry.ui.sheet.grid_edge import edge_band

CELLS = 0, 1, 0, 0, 0, 1
ROW, COLUMN = np.indices((60, 80)) + 0.5


def band_of(has_value):
    return edge_band(np.where(has_value, 1.0, np.nan), CELLS)


def cells_of(chosen):
    corners = np.argwhere(chosen).tolist()
    squares = [QgsGeometry.fromRect(QgsRectangle(x, y, x + 1, y + 1)) for y, x in corners]
    return QgsGeometry.unaryUnion(squares)


@pytest.mark.parametrize("degrees", [5, 20, 44, 70])
def test_a_staircase_along_a_straight_line_becomes_that_line(degrees):
    east, north = np.sin(np.radians(degrees)), np.cos(np.radians(degrees))
    has_value = (COLUMN - 40) * east + (ROW - 30) * north < 0
    shown = cells_of(has_value).difference(band_of(has_value)).densifyByDistance(0.5)
    x, y = np.array([(point.x() - 40, point.y() - 30) for point in shown.vertices()]).T
    offsets = (x * east + y * north)[np.hypot(x, y) < 22]
    assert len(offsets) > 50 and np.ptp(offsets) < 0.25  # the staircase has 1 to 1.4
    assert -1.3 < offsets.mean() < -0.5


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_it_covers_each_step_and_nothing_further_in(seed):
    has_value = gaussian_filter(np.random.default_rng(seed).normal(size=(60, 80)), 4) > -0.02
    band, inner = band_of(has_value), binary_erosion(has_value, np.ones((3, 3)), border_value=1)
    assert band.isGeosValid()
    assert not any(band.contains(QgsPointXY(x, y)) for x, y in zip(COLUMN[inner], ROW[inner]))
    rim = cells_of(~has_value).buffer(0.02, 1).intersection(cells_of(has_value))
    assert rim.difference(band).area() < 0.02 * rim.area()


def test_a_full_grid_needs_none_and_a_lone_cell_stays_in_view():
    assert band_of(ROW > 0) is None
    lone = (ROW == 50.5) & (COLUMN == 40.5)
    assert band_of(lone) is None
    assert not band_of(lone | (ROW < 20)).intersects(cells_of(lone))
