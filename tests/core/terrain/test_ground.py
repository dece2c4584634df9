import numpy as np

from gravimetry.core.terrain.ground import TILE, Ground
from gravimetry.core.terrain.settings import Surface
from support.terrain import PlaneDem


def test_windows_are_read_tile_by_tile_with_the_32_bit_integers_of_windows(monkeypatch):
    heights = np.random.default_rng(1).normal(size=(4 * TILE, 20)).astype(np.float32)
    ground, spans = Ground(PlaneDem(heights), Surface.FLAT), []
    nodes = ground._nodes
    monkeypatch.setattr(ground, "_nodes", lambda rows, c: spans.append(len(rows)) or nodes(rows, c))
    top, left = np.array([[5, 3 * TILE + 5], [2, 7]], np.int32)
    found = ground.windows(top, left, 3, 3)[0]
    assert (found == [heights[t : t + 3, x : x + 3] for t, x in zip(top, left)]).all()
    assert spans == [3, 3]
