import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist

from gravimetry.core.numerics.thinning import thinning_ranks


@pytest.mark.parametrize("seed", range(5))
def test_drawn_points_keep_apart_and_leave_no_part_of_the_survey_bare(seed):
    rng = np.random.default_rng(seed)
    line = np.linspace([0, 0], rng.uniform(50, 100, 2), 300)
    points = np.vstack([line, line[:9], rng.uniform(0, 100, (100, 2)), rng.normal(30, 1, (200, 2))])
    gaps = [8, 5, 3, 1, 0.2]
    ranks = thinning_ranks(points, gaps)
    for rank, gap in enumerate(gaps):
        drawn = points[ranks <= rank]
        assert pdist(drawn).min() > gap
        assert cdist(points, drawn).min(axis=1).max() < 2 * gap
