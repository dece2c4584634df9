"""A family's grid at a step is the one that gridding that step's values alone would give."""

import numpy as np
import pytest

from gravimetry.core.gridding.equivalent_sources import tune, tune_mixtures
from gravimetry.core.gridding.family import grid_family, mixtures_of
from gravimetry.core.gridding.methods import EquivalentSources, MinimumCurvature
from gravimetry.core.gridding.minimum_curvature import data_weights
from gravimetry.core.gridding.survey_grid import plan_grid

DENSITIES = np.linspace(1.5, 3.5, 9)


def survey(seed):
    """Rough ground: the anomaly is smooth only near the true density, 2.5."""
    random = np.random.default_rng(seed)
    x, y = random.uniform(0, 3000, (2, 120))
    x[:3], y[:3] = x[3], y[3]
    height = random.uniform(300, 400, 120)
    free_air = 8 * np.sin(x / 500) * np.cos(y / 600) + 2.5 * 0.0419 * height
    stations = np.column_stack([x, y, height])
    plans = [plan_grid(stations, free_air - rho * 0.0419 * height, 150) for rho in DENSITIES]
    return plans, np.array([plans[0].values, plans[-1].values])


def check(plans, methods, alone):
    family = grid_family([plans[0], plans[-1]], DENSITIES, methods)
    full = np.array([plan.surface(method) for plan, method in zip(plans, alone)])
    np.testing.assert_allclose([family.at(rho) for rho in DENSITIES], full, atol=1e-6)
    # One pair of grids would not have done.
    assert np.nanmax(np.abs(np.linspace(full[0], full[-1], len(full)) - full)) > 0.02


@pytest.mark.slow
@pytest.mark.parametrize("seed, tension", [(0, 0), (1, 0.25)])
def test_minimum_curvature_follows_the_choice_of_the_data_weight(seed, tension):
    plans, values = survey(seed)
    points, lattice = plans[0].stations[:, :2], plans[0].lattice
    weights = data_weights(points, values, lattice, mixtures_of(DENSITIES))
    methods = [MinimumCurvature(tension, weight) for weight in weights]
    check(plans, methods, [MinimumCurvature(tension)] * len(plans))


@pytest.mark.slow
@pytest.mark.parametrize("seed, level", [(0, None), (3, 500.0)])
def test_equivalent_sources_follow_the_choice_of_depth_and_damping(seed, level):
    plans, values = survey(seed)
    stations, free = plans[0].stations, (plans[0].spacing, None, None)
    tunings = tune_mixtures(stations, values, mixtures_of(DENSITIES), *free)
    alone = [EquivalentSources(tune(stations, plan.values, *free), level) for plan in plans]
    check(plans, [EquivalentSources(tuning, level) for tuning in tunings], alone)
