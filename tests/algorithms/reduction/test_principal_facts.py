"""What the table of principal facts holds and states, by independent readers."""

import math
import re
import zipfile
from xml.etree import ElementTree

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer

from support.facts_files import FORMATS, numbers, read_facts
from support.layers import Log, column, points, refusal, reproject, run, table
from support.windows import at_write, contents, disk_error

UTM = "EPSG:32632"
X, Y = 500_000 + 900 * np.arange(6.0), 5_200_000 + 700 * np.arange(6.0) ** 1.3
STATED = {"HEIGHT_DATUM": "EGM2008", "GRAVITY_DATUM": "IGSN71", "SOURCE": "Test", "AUTHOR": "Us"}


def observed(crs=UTM, x=X, y=Y, **more):
    fields = {
        "station": list("ABCDEF"),
        "height": [812.4, 640.25, 955.1, 701.0, 1210.75, 880.3],
        "gravity": [980_612.512, 980_650.1, 980_590.77, 980_640.0, 980_545.3, 980_607.315],
        "terrain": [1.23456, 0.5, 2.75, 0.9, 4.1, 1.6],
        "terr_rho": [2.67] * 6,
    }
    return points(x, y, crs, **{k: v for k, v in (fields | more).items() if v is not None})


def reduced(layer=None, **settings):
    return run("bougueranomaly", INPUT=layer or observed(), **{"DENSITY": 2.45} | settings)[
        "OUTPUT"
    ]


def edit(layer, row, field, value):
    feature = list(layer.getFeatures())[row]
    layer.dataProvider().changeAttributeValues(
        {feature.id(): {layer.fields().indexOf(field): value}}
    )


@pytest.fixture
def export(tmp_path):
    def exported(layer, ending="csv", **settings):
        log, path = Log(), str(tmp_path / f"facts.{ending}")
        assert run("principalfacts", log, INPUT=layer, OUTPUT=path, **settings)["OUTPUT"] == path
        return (*read_facts(path), log)

    return exported


@pytest.mark.parametrize("ending", FORMATS)
def test_the_columns_add_up_and_the_header_states_how(export, ending):
    layer = observed(water_att=[-0.3, 0, -0.1, -0.7, 0, -0.2])
    layer = reduced(layer, ATMOSPHERE=True, GRAVITY_ERROR=0.02, HEIGHT_ERROR=0.1)
    header, cells, log = export(layer, ending, DATE="in spring", **STATED)
    (warning,) = log.warnings  # nothing says where these terrain corrections come from
    assert '"not stated" for "Terrain correction",' in warning
    assert cells.pop("Station") == list("ABCDEF")
    found = {label: numbers(values) for label, values in cells.items()}
    for anomaly, field in (
        ("Free-air anomaly", "free_air"),
        ("Simple Bouguer anomaly", "bouguer_s"),
        ("Complete Bouguer anomaly", "bouguer_c"),
    ):
        terms = re.findall(r" ([+-]) (.+?)(?= [+-] |$)", f" + {header[anomaly]}")
        total = sum(float(f"{sign}1") * found[label] for sign, label in terms)
        assert total == pytest.approx(found[anomaly], abs=0.0005 * (len(terms) + 1))
        assert found[anomaly] == pytest.approx(column(layer, field), abs=0.0005)
    assert found["Water"][0] == -0.3 and found["Terrain correction"][0] == 1.133
    assert np.array([found["Longitude"], found["Latitude"]]) == pytest.approx(
        np.array(reproject(X, Y, UTM, "EPSG:4326")), abs=5e-8
    )
    assert found["Northing"] == pytest.approx(Y, abs=0.005)
    assert (found["Gravity SD"][0], found["Height SD"][0]) == (0.02, 0.1)
    assert found["Anomaly SD"][0] == round(math.hypot(0.02, 0.1 * (0.3086 - 0.04193 * 2.45)), 3)
    assert header["Coordinate system"] == "WGS 84 / UTM zone 32N (EPSG:32632)"
    assert header["Horizontal datum"].startswith("World Geodetic System 1984")
    assert header["Density"].startswith("2.45 g/cm") and header["Date"] == "in spring"
    assert [header[key.capitalize().replace("_", " ")] for key in STATED] == [*STATED.values()]
    assert sum(key.startswith("Column ") for key in header) == len(cells) + 1


def evaluated(formula, **symbols):
    """A formula of the header, as a reader would work it out."""
    text = re.sub(r"(?<=[\w)]) (?=[\w(])", "*", formula.partition(":")[0]).replace("^", "**")
    return eval(text, {"sqrt": np.sqrt, "sin": lambda a: np.sin(np.radians(a))} | symbols)


@pytest.mark.parametrize(
    ("normal", "free_air"),
    [
        *((name, "second_order") for name in ("grs80", "wgs84", "linear")),
        *((name, "classical") for name in ("grs67", "igf1930", "none")),
    ],
)
def test_the_stated_formulas_give_the_columns(export, normal, free_air):
    settings = {"NORMAL_GRAVITY": normal, "FREE_AIR": free_air, "PLATE": "flat", "DATUM": 300}
    header, cells, _ = export(reduced(ATMOSPHERE=True, **settings))
    lat, height = numbers(cells["Latitude"]), numbers(cells["Height"])
    assert "h = H - 300" in header["Symbols"] and "6.6743e-11" in header["Gravitational constant"]
    symbols = {"lat": lat, "s": np.sin(np.radians(lat)) ** 2, "H": height, "h": height - 300}
    symbols |= {"pi": np.pi, "G": 6.6743e-11 * 1e5, "rho": 2450}
    for formula, label in (
        ("Normal gravity formula", "Normal gravity"),
        ("Free-air formula", "Free-air correction"),
        ("Atmospheric formula", "Atmospheric correction"),
        ("Bouguer formula", "Bouguer correction"),
    ):
        assert numbers(cells[label]) == pytest.approx(
            evaluated(header[formula], **symbols), abs=6e-4
        )
    assert "Row status" not in cells


def test_a_square_plate_states_its_outline(export):
    header, _, _ = export(reduced(PLATE="square", SQUARE="480000,530000,5180000,5230000"))
    assert "fixed outline" in header["Bouguer formula"] and "530000" in header["Bouguer formula"]


@pytest.mark.parametrize("ending", FORMATS)
def test_excluded_and_unreduced_rows_stay_and_are_marked(export, ending):
    layer = reduced(
        observed(
            exclude=["", "wind", "0", "", "", ""],
            height=[812.4, 640.25, None, 701.0, 1210.75, 880.3],
            terrain=[1.2, 0.5, 2.75, None, 4.1, 1.6],
        )
    )
    edit(layer, 4, "exclude", "1")  # after the reduction
    header, cells, log = export(layer, ending)
    assert cells["Row status"] == ["", "excluded", "unreduced", "incomplete", "excluded", ""]
    assert list(map(str, cells["Exclude"])) == ["0", "wind", "0", "0", "1", "0"]
    assert numbers(cells["Observed gravity"]).tolist() == column(layer, "gravity").tolist()
    assert np.isnan(numbers(cells["Free-air anomaly"])).tolist() == [0, 1, 1, 0, 1, 0]
    assert header["Stations"].startswith("6 in all; 2 excluded")
    assert any("2 of 6" in text and "excluded" in text for text in log.infos)
    assert any("1 of 6 stations has no anomaly (first: station C)" in w for w in log.warnings)


def test_merged_surveys_with_two_densities_and_no_record(export):
    layers = [reduced(observed(water_att=[-0.2] * 6)), reduced(DENSITY=2.67)]
    header, cells, log = export(
        run("native:mergevectorlayers", LAYERS=layers, OUTPUT="memory:")["OUTPUT"]
    )
    assert "2.45 and 2.67" in header["Density"] and cells["Density"] == ["2.45"] * 6 + ["2.67"] * 6
    assert cells["Water"] == ["-0.200"] * 6 + ["0.000"] * 6 and "Row status" not in cells
    for heading in ("Normal gravity", "Bouguer plate", "Terrain correction", "Height datum"):
        assert header[heading] == "not stated"
        assert any(heading in warning for warning in log.warnings)
    assert "Normal gravity formula" not in header
    assert any("different densities" in warning for warning in log.warnings)


@pytest.mark.parametrize("field", ["height", "gravity", "bouguer_c"])
def test_a_row_that_was_edited_after_the_reduction_is_marked(export, field):
    layer = reduced()
    edit(layer, 2, field, float(column(layer, field)[2] + 0.05))
    _, cells, log = export(layer)
    assert cells["Row status"] == ["", "", "inconsistent", "", "", ""]
    assert any('run "Bouguer anomaly" again' in warning for warning in log.warnings)


def test_the_fields_are_those_that_the_reduction_used(export):
    mine = [0.11, 0.2, 0.05, 0, 0, 0.4]
    layer = observed(g=980_600 + X / 1e5, z=Y / 1e4, tc=[1.0] * 6, mine=mine, water_att=[9] * 6)
    chosen = {"GRAVITY_FIELD": "g", "HEIGHT_FIELD": "z", "KNOWN_FIELD": "mine"}
    header, cells, _ = export(reduced(layer, TERRAIN_FIELD="tc", TERRAIN_DENSITY=2.45, **chosen))
    assert (cells["Observed gravity"][0], cells["Height"][0]) == ("980605.000", "520.000")
    assert numbers(cells["Known masses"]).tolist() == mine
    assert cells.keys().isdisjoint(("Water", "Row status"))
    assert header["Terrain correction"] == 'not stated (it was taken from the field "tc")'


@pytest.mark.slow
def test_a_later_terrain_correction_is_not_stated_for_the_anomaly(export, small_survey):
    first = run("terraincorrection", **small_survey)["OUTPUT"]
    later = run("terraincorrection", **small_survey | {"INPUT": reduced(first), "RADIUS": 400})
    header, cells, log = export(later["OUTPUT"])
    assert header["Terrain correction"] == 'Radius 1.5 km, from "hills"'
    assert numbers(cells["Terrain correction"]) == pytest.approx(column(first, "terrain"), abs=5e-4)
    assert any("has changed since the reduction" in warning for warning in log.warnings)


@pytest.mark.slow
def test_the_bouguer_maps_stations_state_their_terrain_correction(export, small_survey):
    stations = run("bouguermap", **small_survey, CELL_SIZE=800)["OUTPUT"]
    header, cells, log = export(stations, **STATED)
    assert header["Terrain correction"] == 'Radius 1.5 km, from "hills"'
    assert not log.warnings and "Row status" not in cells


def test_the_shift_of_a_relative_survey_is_foretold(export, tmp_path):
    layer = reduced(observed(exclude=[0] * 6), NORMAL_GRAVITY="linear")
    assert not any("would move" in warning for warning in export(layer)[2].warnings)
    edit(layer, 5, "exclude", 1)
    _, cells, log = export(layer)
    table = run("importstations", INPUT=str(tmp_path / "facts.csv"))["OUTPUT"]
    again = column(reduced(table, NORMAL_GRAVITY="linear"), "free_air")
    foretold = float(re.search(r"would move by (\S+)", " ".join(log.warnings))[1])
    assert (again - numbers(cells["Free-air anomaly"]))[:5] == pytest.approx(foretold, abs=0.002)


def test_a_plain_table_gives_what_it_has(export):
    layer = table(longitude=[9, 9.1], latitude=[47, 47.2], height=[1, 2], gravity=[3.5, 4.25])
    header, cells, log = export(layer)
    assert list(cells) == ["Station", "Longitude", "Latitude", "Height", "Observed gravity"]
    assert header["Coordinate system"] == "not stated" and header["Kind of gravity"] == "Relative"
    assert "Density" not in header and any("no anomalies" in w for w in log.warnings)


def test_decimals_suit_the_survey_or_the_request(export):
    def decimals(layer, **settings):
        cells = export(layer, **settings)[1]
        return [len(cells[key][0].partition(".")[2]) for key in ("Normal gravity", "Latitude")]

    assert decimals(reduced()) == [3, 7]
    assert decimals(reduced(), DECIMALS=5) == [5, 9]
    assert decimals(reduced(GRAVITY_ERROR=0.003)) == [4, 8]
    assert decimals(reduced(observed(x=500_000 + np.arange(6), y=5_200_000 + np.arange(6)))) == [
        4,
        8,
    ]


def test_no_cell_of_a_csv_file_would_be_run_or_converted(export):
    names = ["=1+1", "-1", "@x", "007", "1E5", "1-2"]
    layer = reduced(observed(station=names, **{"+note": ["+1", "MAR1", "A1", "12", "12N", "x"]}))
    header, cells, _ = export(layer, FIELDS=["+note"], SOURCE="=2+2,=3+3\n=4", AUTHOR="-me")
    assert cells["Station"] == [f"'{name}" for name in names]
    assert cells["'+note"] == ["'+1", "'MAR1", "A1", "12", "12N", "x"]
    assert (header["Source"], header["Author"]) == ("'=2+2,=3+3 =4", "'-me")


def test_a_workbook_has_text_as_text_and_numbers_with_formats(export, tmp_path):
    names = ["=1+1", "007", "<b>&", "1E5", "Höhe", "1-2"]
    header, cells, _ = export(reduced(observed(station=names)), "xlsx", SOURCE="=2+2", TITLE="A&B")
    assert cells["Station"] == names and header["Source"] == "=2+2"
    with zipfile.ZipFile(tmp_path / "facts.xlsx") as book:
        parts = {name: ElementTree.fromstring(book.read(name)) for name in book.namelist()}
    assert not any(part.findall(".//{*}f") for part in parts.values())
    sheet, styles = parts["xl/worksheets/sheet1.xml"], parts["xl/styles.xml"]
    codes = {code.get("numFmtId"): code.get("formatCode") for code in styles.find("{*}numFmts")}
    formats = {
        cell.get("r"): codes.get(styles.find("{*}cellXfs")[int(cell.get("s"))].get("numFmtId"))
        for cell in sheet.iterfind(".//{*}c")
        if cell.get("t") is None
    }
    assert "A2" not in formats and (formats["B2"], formats["G7"]) == ("0.0000000", "0.000")
    assert sheet.find(".//{*}pane").get("state") == "frozen"


def test_the_projection_record_follows_its_definition(export, tmp_path):
    x, y = reproject(X / 1e5, Y / 1e5 - 6, "EPSG:4326", "EPSG:2154")
    export(reduced(observed("EPSG:2154", x, y)), "dat")
    *definition, record = (tmp_path / "facts.met").read_text().splitlines()
    edges = np.cumsum([0, *(int(re.search(r":[AF](\d+)", line)[1]) for line in definition[:-1])])
    cells = [record[start:stop].strip() for start, stop in zip(edges, edges[1:])]
    assert cells[0] == "PROJ" and "Lambert-93" in cells[1] and "Conic Conformal" in cells[6]
    assert numbers(cells[3:6]).tolist() == [6_378_137, 298.257222101, 0]
    assert numbers(cells[7:]).tolist() == [49, 44, 46.5, 3, 700_000, 6_600_000]


def test_a_second_run_replaces_all_the_gdf2_files_or_none(export, tmp_path):
    export(reduced(), "dat")
    before, job = contents(tmp_path), {"OUTPUT": str(tmp_path / "facts.dfn")}
    assert len(before) == 4
    job["INPUT"] = table(height=[1, 2], gravity=[3.5, 4.25])
    for failing in range(100):
        with at_write(failing, tmp_path, disk_error) as writes:
            try:
                run("principalfacts", **job)
            except QgsProcessingException as error:
                assert "cannot be written" in str(error) and contents(tmp_path) == before
                continue
        if len(writes) <= failing:
            break
        assert writes[failing] == "trial"  # whether a file is held; it is tried again
        export(reduced(), "dat")
        before = contents(tmp_path)
    assert writes.count("os.rename") == 4 + 3  # out and in
    # These stations have no CRS, so the earlier projection must not stay.
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".dat", ".des", ".dfn"]
    assert len(read_facts(tmp_path / "facts.dat")[1]["Station"]) == 2


def test_other_files_of_the_same_name_are_spared(tmp_path):
    layer = reduced()
    for ending in ("shp", "tab"):
        run("native:savefeatures", INPUT=layer, OUTPUT=str(tmp_path / f"{ending}.{ending}"))
    (tmp_path / "meter.dat").write_text("readings")
    before = contents(tmp_path)
    mapinfo = QgsVectorLayer(str(tmp_path / "tab.tab"))
    assert "is a part of" in refusal(
        "principalfacts", INPUT=mapinfo, OUTPUT=str(tmp_path / "tab.dat")
    )
    assert "not an ASEG" in refusal(
        "principalfacts", INPUT=layer, OUTPUT=str(tmp_path / "meter.dfn")
    )
    run("principalfacts", INPUT=str(tmp_path / "shp.shp"), OUTPUT=str(tmp_path / "shp.dat"))
    assert contents(tmp_path).items() > before.items()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"DECIMALS": 9}, "Give 1 to 6"),
        ({"FIELDS": ["nothing"]}, 'no field "nothing"'),
        ({"INPUT": {"gravity": None}}, "GRAVITY_FIELD"),
        ({"INPUT": {"height": None}}, "HEIGHT_FIELD"),
        ({"OUTPUT": "facts.ods"}, ".xlsx, .csv, .dat, .dfn"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(tmp_path, settings, words):
    job = {"INPUT": observed(**settings.get("INPUT", {}))}
    job["OUTPUT"] = str(tmp_path / settings.get("OUTPUT", "facts.csv"))
    assert words in refusal("principalfacts", **settings | job)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("typed", "cell"), [("2024-03-01", "2024-03-01"), ("=1-1", "'=1-1")])
def test_an_iso_date_in_the_header_has_no_apostrophe(export, tmp_path, typed, cell):
    export(reduced(), DATE=typed)
    assert f"# Date,{cell}," in (tmp_path / "facts.csv").read_text(encoding="utf-8")
