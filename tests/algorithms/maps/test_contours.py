import numpy as np
import pytest

from support.layers import column, refusal, run
from survey_files import write_grid

GEOTRANSFORM = (-1005, 10, 0, 1005, 0, -10)
Y, X = (np.indices((201, 201)) - 100) * 10.0
FUNNEL = np.hypot(X, Y) / 100 - 4.05


def contours(tmp_path, values, no_data=None, **parameters):
    path = write_grid(tmp_path / "grid.tif", values, GEOTRANSFORM, "EPSG:32632", no_data)
    return run("contours", INPUT=path, **parameters)


def vertices(feature):
    return np.array([(point.x(), point.y()) for point in feature.geometry().vertices()])


def test_contours_of_a_funnel_are_circles(tmp_path):
    lines = contours(tmp_path, FUNNEL, INTERVAL=1)["OUTPUT"]
    assert lines.crs().authid() == "EPSG:32632"
    assert set(column(lines, "level")) == set(range(-4, 11))
    for feature in lines.getFeatures('"level" BETWEEN -3 AND 5'):
        radius = 100 * (feature["level"] + 4.05)
        np.testing.assert_allclose(np.hypot(*vertices(feature).T), radius, atol=0.2)
        assert feature.geometry().length() == pytest.approx(2 * np.pi * radius, rel=0.002)


def test_the_interval_is_round_and_every_fifth_line_major(tmp_path):
    result = contours(tmp_path, FUNNEL / 7)
    level, major = (column(result["OUTPUT"], name) for name in ("level", "major"))
    assert result["INTERVAL"] == 0.1
    assert set(level) == {tenths / 10 for tenths in range(-5, 15)}
    assert set(level[major == 1]) == {-0.5, 0, 0.5, 1}


def test_major_lines_can_be_spaced_otherwise(tmp_path):
    lines = contours(tmp_path, FUNNEL, INTERVAL=1, MAJOR_EVERY=4)["OUTPUT"]
    assert set(column(lines, "level")[column(lines, "major") == 1]) == {-4, 0, 4, 8}


@pytest.mark.parametrize(("mark", "declared"), [(-9999, -9999), (np.nan, None)])
def test_lines_stop_where_the_grid_is_blank(tmp_path, mark, declared):
    result = contours(tmp_path, np.where(X > 0, mark, FUNNEL).astype(np.float32), declared)
    assert result["INTERVAL"] == 0.5
    assert max(vertices(line)[:, 0].max() for line in result["OUTPUT"].getFeatures()) <= 5.001


def test_a_constant_grid_is_refused(tmp_path):
    path = write_grid(tmp_path / "grid.tif", 0 * FUNNEL + 7, GEOTRANSFORM, "EPSG:32632")
    assert "7 everywhere" in refusal("contours", INPUT=path)


TWO_BUMPS = (
    10 * np.exp(-((X - 400) ** 2 + Y**2) / 200**2)
    - 7 * np.exp(-((X + 400) ** 2 + (Y - 300) ** 2) / 200**2)
    + 0.25
)


@pytest.mark.parametrize("is_south_up", [False, True])
def test_highs_and_lows_are_marked_and_ticks_point_into_the_low(tmp_path, is_south_up):
    geotransform = (-1005, 10, 0, -1005, 0, 10) if is_south_up else GEOTRANSFORM
    path = write_grid(
        tmp_path / "g.tif",
        TWO_BUMPS[::-1] if is_south_up else TWO_BUMPS,
        geotransform,
        "EPSG:32632",
    )
    result = run("contours", INPUT=path, INTERVAL=2, EXTREMES="TEMPORARY_OUTPUT")
    marks = {
        f["kind"]: (*f.geometry().asPoint(), f["value"]) for f in result["EXTREMES"].getFeatures()
    }
    assert marks["H"] == pytest.approx((400, 0, 10.25), abs=6) and marks["H"][2] > 10.2
    assert marks["L"] == pytest.approx((-400, -300, -6.75), abs=6) and len(marks) == 2
    lines = result["OUTPUT"]
    assert np.array_equal(column(lines, "closed"), np.where(column(lines, "level") > 0, 1, -1))
    (ticked,) = lines.getFeatures('"ticks" = 1')
    x, y = vertices(ticked).T
    assert ticked["level"] == -6
    assert x[:-1] @ y[1:] > y[:-1] @ x[1:]  # anticlockwise, so the low is on its left


def test_bands_are_rings_that_fill_the_grid(tmp_path):
    bands = contours(tmp_path, FUNNEL, INTERVAL=1, BANDS="TEMPORARY_OUTPUT")["BANDS"]
    assert sum(f.geometry().area() for f in bands.getFeatures()) == pytest.approx(2010**2, rel=1e-3)
    for band in bands.getFeatures('"low" BETWEEN -3 AND 4'):
        inner, outer = (100 * (band[end] + 4.05) for end in ("low", "high"))
        assert band.geometry().area() == pytest.approx(np.pi * (outer**2 - inner**2), rel=0.002)


def test_smoothing_brings_a_coarse_grids_lines_nearer_the_truth(tmp_path):
    path = write_grid(
        tmp_path / "g.tif",
        (X * X + Y * Y)[::20, ::20] / 1e5,
        (-1100, 200, 0, 1100, 0, -200),
        "EPSG:32632",
    )

    def excess_length(smooth):
        (line,) = run("contours", INPUT=path, INTERVAL=1, SMOOTH=smooth)["OUTPUT"].getFeatures(
            '"level" = 1'
        )
        return abs(line.geometry().length() / (2 * np.pi * 1e5**0.5) - 1)

    assert excess_length(True) < 0.002 < 0.02 < excess_length(False)


def test_an_absurd_interval_is_refused(tmp_path):
    path = write_grid(tmp_path / "grid.tif", FUNNEL, GEOTRANSFORM, "EPSG:32632")
    assert all("interval" in refusal("contours", INPUT=path, INTERVAL=i) for i in (1e-7, 1e-300))


def test_a_tiny_innermost_contour_leaves_a_low_its_ticks_and_its_closure(tmp_path):
    """The funnel's rings have radii of 5, 105, 205… m. A slight pit lies on its flank."""
    values = FUNNEL - 1.6 * np.exp(-((X - 550) ** 2 + Y**2) / 30**2)
    result = contours(tmp_path, values, INTERVAL=1, SMOOTH=False, EXTREMES="TEMPORARY_OUTPUT")
    deep, slight = sorted(result["EXTREMES"].getFeatures(), key=lambda low: low["value"])
    assert deep["width"] < 10 and deep["outer"] == pytest.approx(905 * np.pi**0.5, rel=0.01)
    assert deep["closure"] == pytest.approx(9.05, abs=1e-4)
    assert slight["closure"] < 1.2 and slight["outer"] < 100
    ticked = result["OUTPUT"].getFeatures('"ticks" = 1 AND "level" < 0')
    assert sorted(line["level"] for line in ticked) == [-4, -3]


def test_a_moat_and_the_hill_within_it_are_both_marked(tmp_path):
    values = np.abs(np.hypot(X, Y) - 400) / 100 + X / 4000 + 0.5
    found = contours(tmp_path, values, INTERVAL=1, EXTREMES="TEMPORARY_OUTPUT")["EXTREMES"]
    places = {row["kind"]: tuple(row.geometry().asPoint()) for row in found.getFeatures()}
    assert places["H"] == pytest.approx((0, 0), abs=10) and found.featureCount() == 2
    assert places["L"] == pytest.approx((-400, 0), abs=40)
