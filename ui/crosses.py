"""Excluded stations in a figure."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.basics.arrays import FloatArray
from .figures import BLACK

LABEL = "Excluded"


def draw_crosses(axes: Any, x: FloatArray, y: FloatArray, pinned: str = "") -> list[Any]:
    """Call it last: the axes keep their range. Returns the handle for a legend, if any is drawn.

    A value beyond the `pinned` axis, "x" or "y", is drawn on the frame. Others are not drawn.
    """
    shown, places = np.isfinite(x + y), []
    if not shown.any():
        return []
    for name, values, limits in (("x", x, axes.get_xlim()), ("y", y, axes.get_ylim())):
        places.append(np.clip(values, *sorted(limits)))
        shown &= (places[-1] == values) | (name == pinned)
    if not shown.any():
        return []
    from matplotlib.lines import Line2D

    style = {"ls": "", "marker": "x", "ms": 5, "mew": 1, "color": BLACK, "zorder": 4}
    crosses = Line2D(places[0][shown], places[1][shown], label=LABEL, clip_on=False, **style)
    crosses.set_in_layout(False)
    return [axes.add_artist(crosses)]  # unlike a plot, it does not count for the axes' range
