"""Principal facts, read back with no parameters and reduced again."""

import csv
import random
import re

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem

from gravimetry import api
from gravimetry.core.formats.file_kinds import FileKind
from gravimetry.plugin.import_previews import file_kind
from gravimetry.ui.records import facts_of, steps_of
from support.facts_files import FORMATS, read_facts
from support.layers import Log, column, points, refusal, reproject, rows, run
from support.tables import REFERENCE, as_csv

ANOMALIES = "free_air", "bouguer_s", "bouguer_c"
# Half a last digit each of the gravity, the terrain correction and the anomaly, and of the height
# times 0.31 mGal/m.
BOUND = 0.0017
NAMES = [
    *("=1+1", "+1", "-1", "@x", "007", "1E5", "1-2", "1.0", "a,b", "a;b", 'say "hi"', "'", "'=2"),
    *("two\nlines", "cr\r\nlf\r", "Höhe 3", "測点", " edge ", "a  b", "tab\tbed", "#5", "/x", "!"),
    *("Total", "max", "NA", "", "COMM1", "50%20", "_x000A_", "\x01", "-9999", "Station", "<&>"),
]


def back(layer, folder, ending, log=None, **settings):
    path = run("principalfacts", INPUT=layer, OUTPUT=str(folder / f"facts.{ending}"), **settings)
    return run("importstations", log, INPUT=path["OUTPUT"])["OUTPUT"]


def made_up(crs="EPSG:4326", place=(9.0, 47.0), count=6, **fields):
    generator = np.random.default_rng(3)
    longitude, latitude = np.array(place)[:, None] + generator.uniform(0, 0.1, (2, count))
    height = generator.uniform(200, 900, count)
    gravity = 978_032 + 5186 * np.sin(np.radians(latitude)) ** 2 - 0.2 * height
    own = {
        "height": height,
        "gravity": gravity,
        "terrain": height / 500,
        "terr_rho": [2.67] * count,
    }
    x, y = reproject(longitude, latitude, "EPSG:4326", crs)
    return run("bougueranomaly", INPUT=points(x, y, crs, **own | fields), DENSITY=2.3)["OUTPUT"]


def worst_change(table, again):
    changes = np.array([column(again, name) - column(table, name) for name in ANOMALIES])
    assert (np.isnan(changes[-1]) == np.isnan(column(table, "bouguer_c"))).all()
    return np.nanmax(np.abs(changes))


def check_round_trips(stations, ground, folder, **reduction):
    corrected = run("terraincorrection", INPUT=stations, **ground)["OUTPUT"]
    first = run("bougueranomaly", INPUT=corrected, **reduction)["OUTPUT"]
    tables = [back(first, folder, ending) for ending in FORMATS]
    # The formats give the same numbers, so one new terrain correction stands for all.
    assert rows(tables[0]) == rows(tables[1]) == rows(tables[2])
    assert {table.crs().authid() for table in tables} == {first.crs().authid()}
    anew = run("terraincorrection", INPUT=tables[0], **ground)["OUTPUT"]
    for way, layer in (("the table's terrain", tables[0]), ("a new terrain correction", anew)):
        again = run("bougueranomaly", INPUT=layer, **reduction)["OUTPUT"]
        worst = worst_change(tables[0], again), worst_change(first, again)
        print(f"With {way}: {worst[0]:.4f} mGal from the table, {worst[1]:.4f} from the first run")
        assert max(worst) < BOUND


def in_crs(layer, crs):
    return run("native:reprojectlayer", INPUT=layer, TARGET_CRS=crs, OUTPUT="memory:")["OUTPUT"]


def made_relative(layer):
    lowered = {"FIELD_NAME": "gravity", "FORMULA": "gravity - 980000.1234567"}
    return run("native:fieldcalculator", INPUT=layer, **lowered, OUTPUT="memory:")["OUTPUT"]


@pytest.mark.slow
@pytest.mark.parametrize(("crs", "normal"), [("EPSG:32632", "grs80"), ("EPSG:4326", "linear")])
def test_the_demo_gives_the_same_anomalies(survey, tmp_path, crs, normal):
    stations = in_crs(
        made_relative(survey["INPUT"]) if normal == "linear" else survey["INPUT"], crs
    )
    ground = {"DEM": survey["DEM"], "RADIUS": 1500}
    check_round_trips(stations, ground, tmp_path, DENSITY=2.45, NORMAL_GRAVITY=normal)


@pytest.mark.slow
@pytest.mark.parametrize(("crs", "normal"), [("EPSG:4326", "grs67"), ("EPSG:26910", "linear")])
def test_clear_lake_gives_the_same_anomalies(data, tmp_path, crs, normal):
    stations = run("importstations", INPUT=str(data / "clearlake" / "stations.csv"))["OUTPUT"]
    stations = in_crs(made_relative(stations) if normal == "linear" else stations, crs)
    ground = {"DEM": str(data / "clearlake" / "dem.tif"), "RADIUS": 1000}
    check_round_trips(stations, ground, tmp_path, DENSITY=2.3, NORMAL_GRAVITY=normal)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "place", "ending"),
    [
        ("EPSG:2056", (8, 47), "dat"),  # a datum 150 m from WGS 84
        ("EPSG:4230", (8, 47), "csv"),
        ("EPSG:2226", (-122.7, 38.9), "dat"),  # in US feet
        ("EPSG:27572", (2, 47), "xlsx"),  # in grads from Paris
        ("EPSG:3031", (179.95, -78), "csv"),
        *(("+proj=laea +lat_0=-27 +lon_0=24 +datum=WGS84", (25, -26), end) for end in FORMATS),
        ("+proj=tmerc +lon_0=9 +ellps=bessel +towgs84=598,73,418 +units=km", (8, 47), "dat"),
    ],
)
def test_any_crs_is_named_and_comes_back(tmp_path, crs, place, ending):
    layer, log = made_up(crs, place), Log()
    table = back(layer, tmp_path, ending, log)
    header, cells = read_facts(tmp_path / f"facts.{ending}")
    assert not log.warnings and "Row status" not in cells
    assert not any(word in header["Coordinate system"].lower() for word in ("custom", "unknown"))
    places = (
        [[*f.geometry().asPoint()] for f in in_crs(x, "EPSG:4326").getFeatures()]
        for x in (layer, table)
    )
    assert np.array(next(places)) == pytest.approx(np.array(next(places)), abs=2e-7)
    assert worst_change(table, run("bougueranomaly", INPUT=table, DENSITY=2.3)["OUTPUT"]) < BOUND
    assert ("WGS 84 latitude" in cells) == (place in ((8, 47), (2, 47)) and crs != "EPSG:27572")


@pytest.mark.filterwarnings("ignore:Repeat visits")  # some names differ only in case or spaces
@pytest.mark.parametrize("ending", FORMATS)
def test_any_text_comes_back_unchanged(tmp_path, ending):
    generator = random.Random(14)
    letters = "aE01-+=@'\"#%,;\t\n\r ü_x.\\"
    names = NAMES + [
        "".join(generator.choices(letters, k=generator.randint(1, 6))) for _ in range(300)
    ]
    names = list(dict.fromkeys(names))[:300]
    codes = ["1E5", "12"] * (len(names) // 2)
    source = '=A1, "Süd"; 50%20 ' + "https://example.org/" * 9
    layer = made_up(count=len(names), station=names, code=codes)
    table = back(layer, tmp_path, ending, FIELDS=["code"], SOURCE=source)
    assert [row["station"] or "" for row in rows(table)] == names
    assert [feature["code"] for feature in table.getFeatures()] == codes
    assert column(table, "gravity") == pytest.approx(column(layer, "gravity"), abs=0.0005, rel=0)
    assert facts_of(steps_of(table))["Source"] == source
    assert file_kind(tmp_path / f"facts.{ending}") is FileKind.STATIONS
    if ending != "xlsx":
        assert api.read_stations(tmp_path / f"facts.{ending}")["station"].tolist() == names


@pytest.mark.parametrize("ending", FORMATS)
def test_the_record_and_the_marks_come_back_and_give_the_same_table(tmp_path, ending):
    layer = made_up(
        station=list("ABCDEF"), exclude=[0, 1, 0, 0, 0, 0], water_att=np.linspace(-1, 0, 6)
    )
    table = back(layer, tmp_path, ending, HEIGHT_DATUM="EGM2008", GRAVITY_DATUM="IGSN71")
    stated = {"Height datum": "EGM2008", "Gravity datum": "IGSN71"}
    assert facts_of(steps_of(table)) == facts_of(steps_of(made_up(water_att=[0] * 6))) | stated
    assert column(table, "exclude").tolist() == [0, 1, 0, 0, 0, 0]
    again = run("bougueranomaly", INPUT=table, DENSITY=2.3)["OUTPUT"]
    assert worst_change(table, again) < BOUND + 0.0005  # the water is rounded too
    first = read_facts(tmp_path / f"facts.{ending}")
    back(table, tmp_path, ending)
    assert read_facts(tmp_path / f"facts.{ending}") == first


@pytest.mark.parametrize("ending", FORMATS)
def test_added_fields_are_not_taken_for_the_tables_own(tmp_path, ending):
    layer = made_up(elevation=[1] * 6, lon=[2] * 6, g=[3] * 6, water=[4] * 6)
    table = back(layer, tmp_path, ending, FIELDS=layer.fields().names())
    assert column(table, "layer_terr_rho")[0] == 2.67 and column(table, "terr_rho")[0] == 2.3
    assert table.fields().lookupField("layer_gravity") < 0
    assert worst_change(layer, run("bougueranomaly", INPUT=table, DENSITY=2.3)["OUTPUT"]) < BOUND


@pytest.mark.parametrize(
    "change",
    [
        lambda line: ["", *line],
        lambda line: line[::-1],
        lambda line: [c.replace(".", ",") if c[-1:].isdigit() and "." in c else c for c in line],
    ],
    ids=["empty column", "order", "decimal comma"],
)
def test_a_csv_file_may_have_been_through_a_spreadsheet(tmp_path, change):
    sample, path = REFERENCE / "facts" / "format_1.csv", tmp_path / "saved.csv"
    lines = csv.reader(sample.read_text(encoding="utf-8-sig").splitlines())
    with path.open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter=";").writerows(map(change, lines))
    found, expected = (run("importstations", INPUT=str(p))["OUTPUT"] for p in (path, sample))
    assert rows(found) == rows(expected) and found.crs() == expected.crs()


def test_without_its_header_it_is_read_as_any_table(tmp_path):
    table, path = back(made_up("EPSG:2056", (8, 47)), tmp_path, "csv"), tmp_path / "facts.csv"
    path.write_text(re.sub("(?m)^#.*\n", "", path.read_text()))
    plain = run("importstations", INPUT=str(path), CRS="EPSG:2056")["OUTPUT"]
    for name in ("easting", "height", "gravity"):
        assert column(plain, name).tolist() == column(table, name).tolist()


def test_joined_files_and_another_crs_are_noticed(tmp_path):
    path, texts = tmp_path / "facts.csv", []
    for crs, datum in (("EPSG:32632", "EGM96"), ("EPSG:32632", "EGM2008"), ("EPSG:25832", "EGM96")):
        back(made_up(crs), tmp_path, "csv", HEIGHT_DATUM=datum)
        texts.append(path.read_bytes())
    log = Log()
    run("importstations", log, INPUT=str(path), CRS=QgsCoordinateReferenceSystem("EPSG:32633"))
    assert "states the CRS ETRS89" in log.warnings[0]
    path.write_bytes(texts[0] + texts[1])
    joined = run("importstations", INPUT=str(path))["OUTPUT"]
    assert joined.featureCount() == 12 and "Height datum" not in facts_of(steps_of(joined))
    path.write_bytes(texts[0] + texts[2])
    assert "different coordinate systems" in refusal("importstations", INPUT=str(path))
    path.write_bytes(texts[0].replace(b"format 1", b"format 2"))
    assert "later version" in refusal("importstations", INPUT=str(path))


@pytest.mark.parametrize("ending", FORMATS)
def test_tables_of_format_1_still_open(ending):
    table = run("importstations", INPUT=str(REFERENCE / "facts" / f"format_1.{ending}"))["OUTPUT"]
    assert table.crs().authid() == "EPSG:32632"
    assert [row["station"] for row in rows(table)] == ["=1+1", "007", "Höhe 3"]
    assert column(table, "gravity").tolist() == [980_612.512, 980_609.87, 980_607.315]
    assert column(table, "exclude").tolist() == [0, 1, 0]
    assert facts_of(steps_of(table))["Height datum"] == "EGM2008"


@pytest.mark.parametrize(
    ("heading", "cells", "marks"),
    [
        ("EXCLUDE", ["", "1", "0"], [0, 1, 0]),
        ("Exclude", ["", "*", "-"], [None, "*", None]),
        ("exclude", ["no", "wind", "n/a"], ["no", "wind", None]),
        ("exclude", ["", "", ""], [0, 0, 0]),
    ],
)
def test_any_tables_marks_reach_the_field_exclude(tmp_path, heading, cells, marks):
    own = {"lon": [9.17, 9.28, 9.39], "lat": [47.71, 47.82, 47.93], "h": [1, 2, 3], "g": [4, 5, 6]}
    path = as_csv(tmp_path / "any.csv", **own, **{heading: cells})
    assert [row["exclude"] for row in rows(run("importstations", INPUT=path)["OUTPUT"])] == marks
