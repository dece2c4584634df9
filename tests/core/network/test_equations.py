import numpy as np
import pytest

from gravimetry.core.network.equations import Equations


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("few", [0, 1000], ids=["sparse inverse", "whole inverse"])
def test_values_errors_and_redundancies_match_dense_algebra(seed, few, monkeypatch):
    monkeypatch.setattr("gravimetry.core.network.equations._FEW_UNKNOWNS", few)
    random = np.random.default_rng(seed)
    count, rows, width = random.integers(5, 150), random.integers(5, 300), random.integers(2, 5)
    columns = (random.integers(0, count, (rows, 1)) + np.arange(width)) % count
    columns[::7, -1] = (
        (columns[::7, 0] + count // 2 + 2) % count if count > 12 else columns[::7, -1]
    )
    factors, weights = random.choice([-1, 0, 1, 0.5], (rows, width)), random.uniform(0, 3, rows)
    priors = random.uniform(0.01, 1, count)
    observed = random.normal(size=rows)
    wanted = random.normal(size=count)
    equations, design = Equations(columns, factors, weights, priors), np.zeros((rows, count))
    np.put_along_axis(design, columns, factors, 1)
    inverse = np.linalg.inv(design.T * weights @ design + np.diag(priors))
    assert equations.step(observed, wanted) == pytest.approx(
        inverse @ (design.T * weights @ observed + priors * wanted)
    )
    assert equations.variances == pytest.approx(inverse.diagonal())
    assert equations.redundancy == pytest.approx(
        1 - weights * (design @ inverse @ design.T).diagonal()
    )
