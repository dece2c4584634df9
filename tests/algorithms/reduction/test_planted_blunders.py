"""Twenty blunders in Clear Lake. The method was tuned on seeds 1 to 5.

Not every seed reaches 17: docs/accuracy.md has ten others. For any seeds, this prints the figures:

    GRAVIMETRY_SEEDS="101 102" scripts/test -rA -k planted
"""

import os

import numpy as np
import pytest
from scipy.spatial import cKDTree

from support.blunders import clear_lake, plant
from support.layers import column, reproject, rows, run

pytestmark = pytest.mark.slow
SEEDS = [int(seed) for seed in os.environ.get("GRAVIMETRY_SEEDS", "1 102").split()]
FIRST = 40


def tally(checked, planted, known):
    """`known` are the ranks without blunders."""
    ranks, blunders = column(checked, "rank"), list(planted.causes)
    is_listed = (ranks <= FIRST) & (column(checked, "suspect") == 1)
    causes = [(row["reason"] or "").partition(":")[0] for row in rows(checked)]
    found = [row for row in blunders if is_listed[row]]
    where = planted.columns["longitude"], planted.columns["latitude"]
    places = np.column_stack(reproject(*where, "EPSG:4326", "EPSG:32610"))
    near = set(cKDTree(places).query(places[blunders], 9)[1].ravel()) - set(blunders)
    return {
        "found": len(found),
        "cause first": sum(causes[row].startswith(planted.causes[row]) for row in found),
        "cause named": sum(planted.causes[row] in causes[row] for row in found),
        "neighbours": sum(is_listed[row] and not known[row] <= FIRST for row in near),
        "missed": " ".join(planted.causes[row] for row in blunders if not is_listed[row]),
    }


@pytest.fixture(scope="module")
def dem(data):
    return str(data / "clearlake" / "dem.tif")


@pytest.fixture(scope="module")
def known(data, dem):
    stations = clear_lake(data).layer()
    result = run("checkstations", INPUT=stations, VALUE_FIELD="usgs_cba", DEM=dem)
    return column(result["OUTPUT"], "rank")


@pytest.mark.parametrize("seed", SEEDS)
def test_17_of_20_blunders_are_among_the_first_40_suspects(data, dem, known, seed):
    planted = plant(data, seed)
    corrected = run("terraincorrection", INPUT=planted.layer(), DEM=dem)["OUTPUT"]
    reduced, figures = run("bougueranomaly", INPUT=corrected)["OUTPUT"], {}
    for field in ("bouguer_c", "usgs_cba", "bouguer_s"):
        checked = run("checkstations", INPUT=reduced, VALUE_FIELD=field, DEM=dem)["OUTPUT"]
        figures[field] = tally(checked, planted, known)
        print("seed", seed, field, figures[field])
    assert min(found["found"] for found in figures.values()) >= 17
    ours = figures["bouguer_c"]
    assert ours["neighbours"] <= 1
    assert ours["cause first"] >= 0.8 * ours["found"]
