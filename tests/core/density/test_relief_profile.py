import numpy as np
import pytest

from gravimetry.core.density.relief_profile import correlation, line_across_relief, places_along
from gravimetry.core.numerics.lattice import Lattice

LATTICE = Lattice(0, 3000, 50, (60, 80))


@pytest.mark.parametrize("seed", range(4))
def test_the_line_crosses_the_hill_and_the_hollow_and_ends_at_blank_cells(seed):
    random, (x, y) = np.random.default_rng(seed), LATTICE.centres()
    hill, hollow = random.uniform([[800, 900], [2600, 900]], [[1400, 2100], [3200, 2100]])
    height = sum(
        size * np.exp(-((x - east) ** 2 + (y - north) ** 2) / 300**2)
        for size, (east, north) in ((200, hill), (-120, hollow))
    )
    height[:, :5] = np.nan
    line = line_across_relief(LATTICE, height)
    ground = LATTICE.read(height, places_along(line, 300)[1])
    assert ground.max() > 185 and ground.min() < -105 and line[:, 0].min() >= 250


def test_places_are_evenly_spaced_round_a_bend():
    distance, places = places_along(np.array([[0, 0], [3, 0], [3, 0], [3, 4.0]]), 8)
    assert distance.tolist() == list(range(8))
    assert places[[2, 3, 5]].tolist() == [[2, 0], [3, 0], [3, 2]]


def test_a_correlation_skips_blanks_and_needs_relief():
    height = np.array([1, 2, np.nan, 4.0])
    assert correlation(np.array([7, 5, 99, 1.0]), height) == pytest.approx(-1)
    assert correlation(height, np.full(4, 100.0)) is None
    assert correlation(height * np.nan, height) is None
