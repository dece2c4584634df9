"""Bad and awkward station layers, through every algorithm that reads them."""

import numpy as np
import pytest
from qgis.core import QgsProcessingFeatureSourceDefinition

from support.layers import Log, column, layer_of, points, refusal, run

UTM = "EPSG:32632"
X, Y = [497_000, 499_000, 498_000, 498_100], [5_199_000, 5_199_000, 5_201_000, 5_200_000]
GOOD = {
    "height": [900] * 4,
    "gravity": [980_600, 980_601, 980_603, 980_602],
    "bouguer_c": [1, 2, 3, 4],
}
RESULT = {"terraincorrection": "terrain", "bougueranomaly": "plate", "bouguermap": "bouguer_c"}
REDUCTIONS = list(RESULT)


@pytest.fixture
def ground(survey):
    return {"DEM": survey["DEM"], "RADIUS": 1000}


@pytest.mark.parametrize(
    ("algorithm", "empty"),
    [
        ("terraincorrection", [4, 5, 7, 8, 9]),
        ("bougueranomaly", [4, 5, 6, 8, 9]),
        ("bouguermap", [4, 5, 6, 7, 8, 9]),
    ],
)
def test_unusable_stations_keep_their_rows_and_share_one_warning(ground, algorithm, empty):
    here = "Point (498500 5200500)"
    wkt = [
        *(f"Point ({x} {y})" for x, y in zip(X, Y)),
        None,
        here,
        here,
        "Point (600000 5200000)",
        here,
        "Point EMPTY",
    ]
    stations = layer_of(
        wkt,
        UTM,
        number=range(10),
        height=[*GOOD["height"], 900, None, 900, 900, -9999, 900],
        gravity=[*GOOD["gravity"], 980e3, 980e3, None, 980e3, 980e3, 980e3],
    )
    log = Log()
    output = run(algorithm, log, INPUT=stations, **ground)["OUTPUT"]
    assert column(output, "number").tolist() == list(range(10))
    assert np.flatnonzero(np.isnan(column(output, RESULT[algorithm]))).tolist() == empty
    for name in output.fields().names()[3:]:
        assert np.isnan(column(output, name)[empty]).all()
    (warning,) = [warning for warning in log.warnings if "empty results" in warning]
    assert warning.startswith(f"Results cannot be computed for {len(empty)} of 10 stations")
    assert '2 with no number in "height" (first: feature 6)' in warning


@pytest.mark.parametrize("algorithm", [*REDUCTIONS, "grid"])
def test_a_missing_crs_is_refused(ground, algorithm):
    assert "have no CRS" in refusal(algorithm, INPUT=points(X, Y, None, **GOOD), **ground)


@pytest.mark.parametrize("algorithm", [*REDUCTIONS, "grid"])
def test_metres_labelled_as_degrees_are_refused(ground, algorithm):
    message = refusal(algorithm, INPUT=points(X, Y, "EPSG:4326", **GOOD), **ground)
    assert "outside the range of longitude and latitude" in message


@pytest.mark.parametrize("algorithm", [*REDUCTIONS, "grid"])
def test_a_text_field_without_numbers_is_refused(ground, algorithm):
    stations = points(X, Y, UTM, **GOOD, name=["Alp", "Berg", "", None])
    message = refusal(algorithm, INPUT=stations, HEIGHT_FIELD="name", VALUE_FIELD="name", **ground)
    assert 'The field "name" holds no numbers: its first value is "Alp"' in message


@pytest.mark.parametrize("algorithm", REDUCTIONS)
def test_a_density_of_2670_is_refused(ground, algorithm):
    message = refusal(algorithm, INPUT=points(X, Y, UTM, **GOOD), DENSITY=2670, **ground)
    assert "looks like kg/m³. Give it in g/cm³: 2.67" in message


def test_a_missing_field_is_named_with_those_there_are():
    message = refusal("bougueranomaly", INPUT=points(X, Y, UTM, height=[1] * 4, g_obs=[1] * 4))
    assert 'no field "gravity"' in message and "height, g_obs" in message


def test_an_empty_layer_is_refused():
    assert "holds no stations" in refusal("grid", INPUT=points([], [], UTM, bouguer_c=[]))


def test_text_numbers_capitals_and_multipoints_are_read():
    wkt = [f"MultiPoint (({x} {y}))" for x, y in zip(X, Y)]
    gravity = [f"{value},0" for value in GOOD["gravity"]]
    awkward = layer_of(wkt, UTM, "MultiPoint", HEIGHT=[" 900.0"] * 4, Gravity=gravity)
    found, plain = (
        run("bougueranomaly", INPUT=s)["OUTPUT"] for s in (awkward, points(X, Y, UTM, **GOOD))
    )
    np.testing.assert_array_equal(column(found, "bouguer_s"), column(plain, "bouguer_s"))


def test_lines_are_not_taken_for_stations():
    lines = layer_of(["LineString (0 0, 1 1)"], UTM, "LineString", height=[1], gravity=[1])
    assert "not a single point" in refusal("bougueranomaly", INPUT=lines)


def test_only_selected_stations_are_used_on_request(project):
    stations = project.addMapLayer(points(X, Y, UTM, **GOOD))
    stations.selectByIds([2, 3])
    output = run("bougueranomaly", INPUT=QgsProcessingFeatureSourceDefinition(stations.id(), True))
    assert sorted(column(output["OUTPUT"], "gravity")) == GOOD["gravity"][1:3]


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", REDUCTIONS)
@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_running_again_replaces_the_results_and_says_so(ground, tmp_path, algorithm, suffix):
    stations = points(X, Y, UTM, height=GOOD["height"], gravity=GOOD["gravity"])
    first = run(algorithm, INPUT=stations, **ground, OUTPUT=str(tmp_path / f"1.{suffix}"))["OUTPUT"]
    log = Log()
    again, fresh = (
        run(algorithm, feedback, INPUT=source, **ground, DENSITY=2)["OUTPUT"]
        for source, feedback in ((first, log), (stations, None))
    )
    assert [name for name in again.fields().names() if name != "fid"] == fresh.fields().names()
    np.testing.assert_allclose(*(column(layer, RESULT[algorithm]) for layer in (again, fresh)))
    assert any("replaced" in text and f'"{RESULT[algorithm]}"' in text for text in log.warnings)


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"Station": ["A1", "B2", "C3"]}, "(first: station B2)"),
        ({"name": [101, 102, 103]}, "(first: station 102)"),
        ({"station": ["A1", "A1", "C3"]}, "(first: station A1, feature 2)"),
        ({"station": ["A1", None, "C3"]}, "(first: feature 2)"),
    ],
)
def test_a_warning_names_the_station(names, words):
    stations = points(
        [9] * 3, [47] * 3, "EPSG:4326", height=[1, None, 3], gravity=[980_800] * 3, **names
    )
    log = Log()
    run("bougueranomaly", log, INPUT=stations)
    assert words in log.warnings[-1]
