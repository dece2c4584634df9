"""The samples' densities, unit by unit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.density.samples import UnitDensity
from .. import figures
from ..crosses import draw_crosses
from ..figures import BLACK, BLUE, SKY

_TALLEST = 40.0  # inches


def sample_figure(units: Sequence[UnitDensity], excluded: Sequence[tuple[str, float]] = ()) -> Any:
    figure, (axes,) = figures.new_figure(min(1.1 + 0.35 * len(units), _TALLEST))
    rows = np.arange(len(units))
    mean, deviation, low, high = np.array([(u.mean, u.deviation, u.low, u.high) for u in units]).T
    has_range = np.isfinite(deviation)
    ranges = rows[has_range], (high - low)[has_range], 0.7, low[has_range]
    axes.barh(*ranges, color=SKY, alpha=0.3, label="Range (rho_min to rho_max)")
    samples = np.concatenate([unit.samples for unit in units])
    level = np.repeat(rows, [len(unit.samples) for unit in units]) + 0.2
    axes.scatter(samples, level, s=25, marker="|", color=BLUE, linewidths=0.7, label="Sample")
    bars = {"fmt": "o", "color": BLACK, "ms": 4, "capsize": 3, "lw": 1}
    axes.errorbar(
        mean, rows - 0.08, xerr=np.nan_to_num(deviation), label="Mean ± standard deviation", **bars
    )
    names = [f"{figures.literal(unit.name)} ({len(unit.samples):,})" for unit in units]
    axes.use_sticky_edges = False
    axes.set(yticks=rows, yticklabels=names, ylim=(len(units) - 0.4, -0.6))
    axes.grid(False, axis="y")
    figures.label_axes(axes, "Density (g/cm³)")
    row_of = {unit.name: row for row, unit in enumerate(units)}
    left_out = np.array([(value, row_of.get(name, np.nan)) for name, value in excluded])
    value, row = left_out.reshape(-1, 2).T
    crosses = draw_crosses(axes, value, row + 0.2, pinned="x")
    handles = [h for h in axes.get_legend_handles_labels()[0] if h not in crosses]
    figures.add_legend_above(axes, 4, handles=handles + crosses)
    return figure
