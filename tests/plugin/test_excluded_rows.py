"""In every algorithm, an excluded row is as good as a deleted one, however absurd it is."""

import re
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsFeature, QgsField, QgsGeometry, QgsPointXY, QgsVectorLayer, QgsWkbTypes

import demo_survey
from gravimetry.plugin.provider import ALGORITHMS
from gravimetry.ui.compat import integer_field, text_field
from gravimetry.ui.station_crosses import CROSS_LABEL
from support.desktop import run_as_task
from support.layers import Log, opened, read_grid, refusal, report_text, reproject, rows, run
from support.results import files
from support.tables import as_csv

ROW_INPUTS = "INPUT", "PROFILE", "STATIONS"
FILLS_EXCLUDED = "tidecorrection", "adjustnetwork", "extractprofile"
WITH_CROSSES = (
    *("importreadings", "tidecorrection", "terraincorrection", "bougueranomaly", "harmonicfit"),
    *("regionalresidual", "extractprofile", "sectiongravity", "geologicalcorrection"),
)
# Settings under which more depends on the rows as a whole.
VARIANTS = {
    "terraincorrection": {"DEM_ERROR": 2, "ZONES": "300"},
    "bougueranomaly": {"NORMAL_GRAVITY": "linear", "GRAVITY_ERROR": 0.02},
    "grid": {"CROSS_VALIDATE": True},
}


def row_input(algorithm):
    """The parameter that takes its stations, readings, samples or levelled sections."""
    sources = {p.name() for p in algorithm.parameters() if p.type() == "source"}
    return next((name for name in ROW_INPUTS if name in sources), None)


NAMES = [kind.ID for kind in ALGORITHMS if row_input(kind()) and kind.ID != "importreadings"]


def spoilt(source, is_kept):
    """A copy with four absurd rows, which are excluded or else deleted. The others keep their ids.

    The height is text, so that it can hold what is no number.
    """
    source = opened(source)
    layer = QgsVectorLayer(QgsWkbTypes.displayString(source.wkbType()), "survey", "memory")
    layer = layer if source.isSpatial() else QgsVectorLayer("None", "survey", "memory")
    layer.setCrs(source.crs())
    fields = [field for field in source.fields() if field.name() not in ("fid", "exclude")]
    typed = [text_field("height") if f.name() == "height" else QgsField(f) for f in fields]
    layer.dataProvider().addAttributes([*typed, integer_field("exclude")])
    layer.updateFields()
    features = []
    for original in source.getFeatures():
        features.append(QgsFeature(layer.fields()))
        features[-1].setAttributes([*(original[field.name()] for field in fields), 0])
        features[-1].setGeometry(original.geometry())
    model = features[len(features) // 2]
    if "reading" in model.fields().names():
        model = features[0]  # the first station is the datum, even if its first reading is excluded
    for place, fault in enumerate(("far", "nowhere", "numbers", "text")):
        features.insert(2 * place, _absurd(model, fault, source.crs().isGeographic()))
    layer.dataProvider().addFeatures(features)
    if not is_kept:
        layer.dataProvider().deleteFeatures([f.id() for f in layer.getFeatures('"exclude" = 1')])
    return layer


def _absurd(model, fault, is_geographic):
    row = QgsFeature(model)
    for field in row.fields():
        name = field.name()
        if fault == "numbers" and (field.isNumeric() or name == "height"):
            row[name] = {"height": 99999, "gravity": 0, "tare": 0}.get(name, -77777)
        elif fault == "text":
            row[name] = "1,5" if name == "height" else None if field.isNumeric() else row[name]
        elif fault == "far" and name in ("distance", "dh", "reading"):
            row[name] = 1e6
    if fault == "nowhere":
        row.clearGeometry()
    elif fault == "far" and row.hasGeometry():
        point, away = row.geometry().asPoint(), 9 if is_geographic else 1e6
        row.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(point.x() + away, point.y() + away)))
    row["exclude"] = 1
    return row


def without_counts(text):
    """A report or a message, less what it says of the excluded rows."""
    text = re.sub(" Readings left out .*?(?= Stations to measure again)", "", text)
    return re.sub(r' ?4 of \d+ \w+ are excluded( by the field "exclude")?\.', "", text)


def included(layer):
    """The geometry and the attributes of each row."""
    shapes = [feature.geometry().asWkt(6) for feature in opened(layer).getFeatures()]
    found = [row | {"shape": shape, "fid": 0} for row, shape in zip(rows(layer), shapes)]
    return [row for row in found if not row.get("exclude")]


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_an_excluded_row_is_as_good_as_deleted(qgis_app, jobs, name, tmp_path):
    algorithm = qgis_app.processingRegistry().algorithmById(f"gravimetry:{name}")
    parameter, job = row_input(algorithm), jobs[name] | VARIANTS.get(name, {})
    results, logs, layers = [], (Log(), Log()), [spoilt(job[parameter], x) for x in (True, False)]
    for folder, layer, log in zip("ab", layers, logs):
        outputs = files(algorithm, tmp_path / folder)
        if name == "anomalymap":  # it warns if its grid was made from other stations
            grid = str(tmp_path / folder / "grid.tif")
            job["INPUT"] = run("grid", INPUT=layer, CELL_SIZE=400, OUTPUT=grid)["OUTPUT"]
        results.append(run(name, log, **job | {parameter: layer} | outputs))
    found, expected = results

    assert logs[0].warnings == logs[1].warnings
    counts = [text for text in logs[0].infos if not without_counts(text)]
    assert len(counts) == 1 and counts[0].startswith(f"4 of {layers[0].featureCount()} ")
    assert _findings(logs[0]) == _findings(logs[1])
    for output, value in expected.items():
        definition = algorithm.parameterDefinition(output)
        kind = definition.type() if definition and definition.isDestination() else "number"
        if kind == "sink":
            for ours, theirs in zip(included(found[output]), included(value)):
                assert ours == pytest.approx(theirs, abs=1e-6), output
            assert len(included(found[output])) == len(included(value))
            _check_excluded_rows(name, layers[0], found[output])
        elif kind == "rasterDestination":
            ours, theirs = read_grid(found[output]), read_grid(value)
            np.testing.assert_allclose(ours[:3], theirs[:3], atol=1e-5)
            assert ours[3] == theirs[3]
        elif kind == "number":
            assert found[output] == pytest.approx(value, abs=1e-6, nan_ok=True), output
        elif value.endswith(".html"):
            text = report_text(found[output])
            assert text != without_counts(text) == without_counts(report_text(value))
        if kind == "sink" or str(found[output]).endswith(".html"):
            assert re.search(r"Excluded \w+\W+4 of ", _record(found[output]).replace("quot", ""))


def _findings(log):
    """Not the count, the outputs' paths, or the size of the principal facts."""
    others = "Results: ", "The table has"
    return [text for text in log.infos if without_counts(text) and not text.startswith(others)]


def _check_excluded_rows(name, source, output):
    """In an output that is the input with results, they keep their attributes and get no more."""
    own = [row for row in rows(source) if row["exclude"]]
    if name in FILLS_EXCLUDED or not set(opened(output).fields().names()) > own[0].keys():
        return
    kept = [row for row in rows(output) if row["exclude"]]
    assert len(kept) == len(own)
    for before, after in zip(own, kept):
        filled = {key: value for key, value in after.items() if value is not None and key != "fid"}
        assert filled.items() <= before.items()
        assert filled.keys() >= {"height", "gravity", "dh"} & {k for k in before if before[k]}


def _record(path):
    if path.endswith(".html"):
        return Path(path).read_text("utf-8")
    return " ".join(opened(path).metadata().history())


@pytest.mark.parametrize("name", NAMES)
def test_it_says_if_all_rows_are_excluded(qgis_app, jobs, name):
    parameter = row_input(qgis_app.processingRegistry().algorithmById(f"gravimetry:{name}"))
    layer = spoilt(jobs[name][parameter], True)
    layer.setSubsetString('"exclude" = 1')
    message = refusal(name, **jobs[name] | {parameter: layer})
    assert re.search(r'All \w+ in "survey" are excluded.*Restore some', message)


@pytest.mark.slow
@pytest.mark.parametrize("name", WITH_CROSSES)
def test_the_loaded_layer_has_crosses(qgis_app, project, jobs, name):
    job = jobs[name].copy()
    if name != "importreadings":
        parameter = row_input(qgis_app.processingRegistry().algorithmById(f"gravimetry:{name}"))
        job[parameter] = spoilt(job[parameter], True)
    layer = project.mapLayer(run_as_task(name, **job, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"])
    assert CROSS_LABEL in [item.label() for item in layer.renderer().legendSymbolItems()]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["densitytomap", "harmonictomap"])
def test_the_models_leave_excluded_stations_out(qgis_app, small_survey, name, tmp_path):
    algorithm, grids = qgis_app.processingRegistry().algorithmById(f"gravimetry:{name}"), []
    job = {"DEM": small_survey["DEM"], "RADIUS": small_survey["RADIUS"], "DEGREE": 2, "LEVEL": 1500}
    for is_kept in (True, False):
        outputs = files(algorithm, tmp_path / str(is_kept))
        run(name, INPUT=spoilt(small_survey["INPUT"], is_kept), **job, **outputs)
        grids.append(read_grid(next(x for x in outputs.values() if x.endswith(".tif")))[:3])
    np.testing.assert_allclose(*grids, atol=1e-5)


@pytest.mark.slow
def test_the_model_of_readings_leaves_a_disabled_one_out(qgis_app, small_survey, tmp_path):
    stations = list(opened(small_survey["INPUT"]).getFeatures())[::9]
    lines = ["station,time,reading,longitude,latitude,height"]
    for step, index in enumerate([0, *range(len(stations)), 1, 0]):
        row = stations[index]
        east, north = reproject(*row.geometry().asPoint(), demo_survey.CRS, "EPSG:4326")
        when = f"2024-05-06 {step // 6 + 8:02}:{step % 6}0"
        lines.append(f"S{index},{when},{row['gravity'] - 976e3},{east},{north},{row['height']}")
    algorithm, found = qgis_app.processingRegistry().algorithmById("gravimetry:readingstomap"), []
    bases = as_csv(tmp_path / "bases.csv", station=["S0"], gravity=[stations[0]["gravity"]])
    job = {"DEM": small_survey["DEM"], "RADIUS": small_survey["RADIUS"], "BASES": bases}
    for number, more in enumerate((["#" + lines[4].replace("S2", "Wrong")], [])):
        (book := tmp_path / f"{number}.csv").write_text("\n".join([*lines[:4], *more, *lines[4:]]))
        outputs = files(algorithm, tmp_path / str(number))
        run("readingstomap", INPUT=str(book), **job, **outputs)
        reduced = rows(next(x for x in outputs.values() if "Reduced stations" in x))
        found.append({row["station"]: row["bouguer_c"] for row in reduced if row["gravity"]})
    assert len(found[1]) == len(stations) and found[0] == pytest.approx(found[1], abs=1e-6)
