import numpy as np

from gravimetry.ui.crosses import draw_crosses
from gravimetry.ui.figures import figure_bytes, new_figure


def test_crosses_leave_the_axes_as_they_are():
    figure, (axes,) = new_figure(1)
    axes.plot([0, 10], [0, 1])
    limits = axes.axis()
    x, y = np.array([[2, 4, 1e6, 6], [0.5, 1e5, 0.5, np.nan]])
    (crosses,) = draw_crosses(axes, x, y, pinned="y")
    figure_bytes(figure, ".png", 20)
    assert crosses.get_xydata().tolist() == [[2, 0.5], [4, limits[3]]]
    assert axes.axis() == limits
    assert draw_crosses(axes, x[1:], y[1:]) == []
