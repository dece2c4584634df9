import sys

import numpy as np
import pytest

from support.layers import Log, points, read_grid, refusal, reproject, run

OFFSETS = np.random.default_rng(0).uniform(-0.05, 0.05, (2, 80))


def survey_at(place, crs="EPSG:4326", spread=1):
    longitude, latitude = np.array(place)[:, None] + spread * OFFSETS
    x, y = reproject((longitude + 180) % 360 - 180, latitude, "EPSG:4326", crs)
    return points(x, y, crs, bouguer_c=100 * (latitude - place[1]))


@pytest.mark.parametrize(
    ("place", "crs", "chosen"),
    [
        ((8.5, 47), "EPSG:4326", "EPSG:32632"),
        ((-70, -33), "EPSG:3857", "EPSG:32719"),
        ((179.98, -17), "EPSG:4326", "EPSG:32760"),
        ((8.5, 47), "EPSG:2056", "EPSG:2056"),
        ((-122.5, 39), "EPSG:2226", "EPSG:2226"),
        ((30, -82), "EPSG:4326", "EPSG:5042"),
    ],
)
def test_the_grid_lies_where_the_stations_do_in_a_true_crs(place, crs, chosen):
    result = run("grid", INPUT=survey_at(place, crs), CELL_SIZE=100)
    values, x, y, found = read_grid(result["OUTPUT"])
    assert found.authid() == chosen
    metres = 1200 / 3937 if chosen == "EPSG:2226" else 1
    assert (x[0, 1] - x[0, 0]) * metres == pytest.approx(100) == result["CELL_SIZE"]
    latitude = reproject(x, y, chosen, "EPSG:4326")[1]
    assert np.nanmax(np.abs(values - 100 * (latitude - place[1]))) < 0.01


def test_a_continental_survey_gets_an_equal_area_crs():
    crs = read_grid(run("grid", INPUT=survey_at((135, -25), spread=300))["OUTPUT"])[3]
    assert "+proj=laea" in crs.toProj()


def test_the_crs_can_be_chosen_but_not_in_degrees():
    stations = survey_at((8.5, 47))
    assert (
        read_grid(run("grid", INPUT=stations, CRS="EPSG:2056")["OUTPUT"])[3].authid() == "EPSG:2056"
    )
    assert "projected CRS" in refusal("grid", INPUT=stations, CRS="EPSG:4326")


def test_absolute_gravity_keeps_its_microgals():
    x, y = 1e5 * OFFSETS + [[5e5], [5.2e6]]
    stations = points(x, y, "EPSG:32632", g=980_000 + 1e-5 * x)
    values, x, _, _ = read_grid(run("grid", INPUT=stations, VALUE_FIELD="g")["OUTPUT"])
    assert np.nanmax(np.abs(values - 980_000 - 1e-5 * x)) < 1e-4


def test_stations_left_out_and_repeated_are_reported():
    stations = points(
        [0, 900, 0, 0, 400], [0, 0, 900, 0, 400], "EPSG:32632", bouguer_c=[1, 2, 3, 1.5, None]
    )
    log = Log()
    run("grid", log, INPUT=stations)
    assert log.warnings == [
        "1 of 5 stations is left out of the grid: "
        '1 with no number in "bouguer_c" (first: feature 5).'
    ]
    assert any("2 stations repeat a position" in line and "0.5" in line for line in log.infos)


def test_repeats_with_one_value_are_said_to_agree():
    log = Log()
    stations = points([0, 900, 0, 0], [0, 0, 900, 0], "EPSG:32632", bouguer_c=[1, 2, 3, 1])
    run("grid", log, INPUT=stations)
    assert any(line.endswith("averaged there. They agree.") for line in log.infos)


@pytest.mark.parametrize("suffix", ["tif", "asc", "nc"])
def test_the_files_name_chooses_its_format(tmp_path, suffix):
    stations = survey_at((8.5, 47))
    path = run("grid", INPUT=stations, OUTPUT=str(tmp_path / f"Köln 1.{suffix}"))["OUTPUT"]
    values, x, _, crs = read_grid(path)
    expected = read_grid(run("grid", INPUT=stations)["OUTPUT"])
    np.testing.assert_allclose([values, x], expected[:2], atol=1e-5)
    assert crs.isValid()


def test_a_format_without_decimals_is_refused(tmp_path):
    message = refusal("grid", INPUT=survey_at((8.5, 47)), OUTPUT=str(tmp_path / "grid.jpg"))
    assert "End its name in .tif" in message
    assert not list(tmp_path.iterdir())


def test_missing_scipy_gives_advice(monkeypatch):
    stations = survey_at((8.5, 47))
    for name in [name for name in sys.modules if name.startswith("gravimetry.core.gridding")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert "python3-scipy" in refusal("grid", INPUT=stations)
