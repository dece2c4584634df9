"""The ways of marking a row, second tables, and the algorithms that treat marked rows specially."""

import numpy as np
import pytest
from qgis.core import QgsFeature, QgsVectorLayer

from gravimetry.core.tides.longman import longman_tide
from gravimetry.ui.records import facts_of, steps_of
from gravimetry.ui.survey.exclusions import set_excluded
from support.country import Dem, correct, hills
from support.layers import Log, column, layer_of, opened, points, refusal, rows, run, table
from support.tables import REFERENCE, as_csv

NO_NORMAL = {"NORMAL_GRAVITY": "none"}
LEVELS = {"from": list("ABC"), "to": list("BCA"), "dh": [1.5, 1, -2.5]}


def three(**fields):
    return points(
        [9, 9.1, 9.2], [47] * 3, "EPSG:4326", height=[5, 6, 7], gravity=[1, 2, 3], **fields
    )


def left_out(layer, log=None, **options):
    output = run("bougueranomaly", log, INPUT=layer, **NO_NORMAL, **options)["OUTPUT"]
    return np.flatnonzero(np.isnan(column(output, "free_air"))).tolist()


@pytest.mark.parametrize("suffix", ["", ".gpkg", ".shp", ".csv"])
@pytest.mark.parametrize(
    ("kind", "marks"),
    [("boolean", [False, True, None]), ("integer", [0, 1, None]), ("string", ["No", "wind", ""])],
)
def test_any_type_of_field_in_any_format(qgis_app, tmp_path, kind, marks, suffix):
    fields = f"field=height:double&field=gravity:double&field=EXCLUDE:{kind}"
    layer = QgsVectorLayer(f"Point?crs=EPSG:4326&{fields}", "survey", "memory")
    for source, mark in zip(three().getFeatures(), marks):
        row = QgsFeature(source)
        row.setAttributes([*source.attributes(), mark])
        assert layer.dataProvider().addFeature(row)
    if suffix:
        layer = run("native:savefeatures", INPUT=layer, OUTPUT=str(tmp_path / f"s{suffix}"))[
            "OUTPUT"
        ]
    assert left_out(layer) == [1]


@pytest.mark.parametrize("way", ["layer", "id", "path"])
def test_unsaved_marks_count(project, tmp_path, way):
    path = run("native:savefeatures", INPUT=three(), OUTPUT=str(tmp_path / "s.gpkg"))["OUTPUT"]
    layer = project.addMapLayer(opened(path))
    set_excluded(layer, [3], True)
    assert left_out({"layer": layer, "id": layer.id(), "path": path}[way]) == [2]
    layer.rollBack()
    assert left_out(layer) == []


def test_another_field_reaches_the_next_algorithm_and_none_means_the_usual_one():
    layer, log = three(bad=["", "x", ""], exclude=[1, 0, 0]), Log()
    assert left_out(layer, EXCLUDE_FIELD="") == left_out(layer, EXCLUDE_FIELD=None) == [0]
    first = run("bougueranomaly", log, INPUT=layer, EXCLUDE_FIELD="bad", **NO_NORMAL)["OUTPUT"]
    assert column(first, "exclude").tolist() == [0, 1, 0] and left_out(first) == [1]
    assert '1 of 3 stations is excluded by the field "bad".' in log.infos
    assert 'marked only in "exclude" were used' in log.warnings[-1]
    assert 'no field "typo"' in refusal("bougueranomaly", INPUT=layer, EXCLUDE_FIELD="typo")


def test_they_are_counted_apart_from_rows_that_lack_a_value():
    log = Log()
    layer = table(height=[5, None, None], gravity=[1, 2, 3], exclude=[0, 0, 1])
    assert left_out(layer, log) == [1, 2]
    assert "for 1 of 2 stations: 1 with no number" in log.warnings[-1]


def test_the_record_takes_the_count_back_when_they_are_restored():
    first = run("bougueranomaly", INPUT=three(exclude=[0, 1, 0]), **NO_NORMAL)["OUTPUT"]
    assert facts_of(steps_of(first))["Excluded stations"] == "1 of 3"
    set_excluded(first, [2], False)
    second = run("bougueranomaly", INPUT=first, **NO_NORMAL)["OUTPUT"]
    assert "Excluded stations" not in facts_of(steps_of(second))


def test_an_excluded_bench_mark_does_not_pull():
    marks = table(station=["A", "B"], height=[100, 999], exclude=[0, 1])
    output = run("adjustlevelling", INPUT=table(**LEVELS), BENCHMARKS=marks)["OUTPUT"]
    assert column(output, "height") == pytest.approx([100, 101.5, 102.5])


def test_an_excluded_base_does_not_pull():
    readings = run("importreadings", INPUT=str(REFERENCE / "readings" / "cg6.dat"))["OUTPUT"]
    tables = (
        table(station=["1", "7"], gravity=[50, 0], exclude=[0, 1]),
        table(station=["1"], gravity=[50]),
    )
    found, expected = (run("adjustnetwork", INPUT=readings, BASES=b)["OUTPUT"] for b in tables)
    assert column(found, "gravity") == pytest.approx(column(expected, "gravity"))


@pytest.mark.parametrize("kind", ["points", "table", "file"])
def test_an_excluded_position_is_not_used(qgis_app, tmp_path, kind):
    x, y = [20, 9, 9.1], [10, 47, 47.1]
    fields = {"station": ["A", "A", "B"], "height": [1, 2, 3], "exclude": [1, 0, 1]}
    places = {
        "points": lambda: points(x, y, "EPSG:4326", **fields),
        "table": lambda: table(longitude=x, latitude=y, **fields),
        "file": lambda: as_csv(tmp_path / "places.csv", longitude=x, latitude=y, **fields),
    }[kind]()
    book, log = as_csv(tmp_path / "b.csv", station="AB", minutes=[0, 9], reading=[150, 160]), Log()
    output = run("importreadings", log, INPUT=book, STATIONS=places)["OUTPUT"]
    assert [row.geometry().asWkt() for row in output.getFeatures()] == ["Point (9 47)", ""]
    assert [(row["height"], row["exclude"]) for row in rows(output)] == [(2, 0), (None, 0)]
    assert log.infos.count('2 of 3 stations are excluded by the field "exclude".') == 1
    output = run("adjustlevelling", INPUT=table(**LEVELS), STATIONS=places)["OUTPUT"]
    assert [row.geometry().asWkt() for row in output.getFeatures()] == ["Point (9 47)", "", ""]


@pytest.mark.parametrize("is_applied", [False, True])
def test_an_excluded_reading_gets_its_tide_as_the_others_do(is_applied):
    seconds = 1_646_276_400 + 3300.0 * np.arange(12)
    tide = longman_tide(seconds, *np.array([[100.0], [5.0], [0.0]]))
    true = 3000.0 + np.arange(12) % 3 + 9 * (np.arange(12) == 4)
    readings = table(
        station=list("ABC" * 4),
        time=np.datetime_as_string(seconds.astype("datetime64[s]")).tolist(),
        reading=true - (0 if is_applied else tide),
        tide_meter=tide,
        tide_done=[None] * 12,
        exclude=(np.arange(12) == 4).astype(int),
    )
    log = Log()
    output = run("tidecorrection", log, INPUT=readings, LONGITUDE=100, LATITUDE=5)["OUTPUT"]
    assert column(output, "corrected") == pytest.approx(true, abs=1e-6) and not log.warnings


def test_a_profile_keeps_its_excluded_stations_but_not_in_its_ground():
    line = layer_of(
        ["LineString(500000 5200000, 501000 5200000)"], "EPSG:32632", "LineString", n=[1]
    )
    x = 500_000 + np.array([100, 500, 900])
    fields = {"height": [5, 99999, 7], "bouguer_c": [1, 2, 3], "bad": [0, 1, 0]}
    stations = points(x, [5_200_000] * 3, "EPSG:32632", **fields)
    result = run("extractprofile", LINE=line, INPUT=stations, EXCLUDE_FIELD="bad")
    kept = rows(result["OUTPUT"])[1]
    assert [kept[name] for name in ("distance", "height", "anomaly", "exclude")] == [
        500,
        99999,
        2,
        1,
    ]
    assert result["GROUND"].extent().yMaximum() == 7


@pytest.mark.parametrize("names", ["AAABBB", "BBBBBB"])
def test_the_near_zone_of_an_excluded_station_gives_no_warning(qgis_app, tmp_path, names):
    dem, log = Dem(tmp_path / "d.tif", hills, 30, 900), Log()
    rays = table(station=list(names), azimuth=[0, 120, 240] * 2, distance=[50] * 6, angle=[5] * 6)
    x = np.array([0.0, 60])
    options = {"DEM": dem.path, "RADIUS": 500, "NEAR_ZONE": rays}
    output = correct(
        x, x, dem(x, x), log, fields={"station": ["A", "B"], "exclude": [0, 1]}, **options
    )
    assert np.isnan(column(output, "terrain")).tolist() == [False, True] and not log.warnings
