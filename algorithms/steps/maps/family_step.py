"""Gridding stations for a whole range of densities at once, as `grid_step` does for one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.basics.arrays import FloatArray
from ....core.basics.progress import Progress
from ....core.gridding.equivalent_sources import tune_mixtures
from ....core.gridding.family import GridFamily, grid_family, mixtures_of
from ....core.gridding.methods import EquivalentSources, MinimumCurvature
from ....core.gridding.minimum_curvature import data_weights
from ....core.gridding.survey_grid import GridPlan, plan_grid
from ...adapters.crs import MetricMap
from .grid_step import GridSettings, SourceSettings, ground_on


def grid_densities(
    settings: GridSettings,
    chart: MetricMap,
    points: FloatArray,
    anomalies: FloatArray,
    densities: FloatArray,
    progress: Progress,
) -> tuple[GridPlan, GridFamily]:
    """`anomalies` are those at the first density and at the last, shaped (2, station)."""
    ends = [plan_grid(points, x, settings.cell_size, settings.blank_distance) for x in anomalies]
    plan, chosen = ends[0], settings.method
    values, mixtures = np.array([end.values for end in ends]), mixtures_of(densities)
    methods: list[MinimumCurvature | EquivalentSources]
    if isinstance(chosen, SourceSettings):
        fixed = plan.spacing, chosen.depth, chosen.damping
        tunings = tune_mixtures(plan.stations, values, mixtures, *fixed, progress.part(0, 0.1))
        ground = None if chosen.dem is None else ground_on(chosen.dem, chart)
        methods = [EquivalentSources(tuning, chosen.level, ground) for tuning in tunings]
    else:
        weights = data_weights(plan.stations[:, :2], values, plan.lattice, mixtures)
        methods = [replace(chosen, data_weight=weight) for weight in weights.tolist()]
    return plan, grid_family(ends, densities, methods, progress.part(0.1, 1))
