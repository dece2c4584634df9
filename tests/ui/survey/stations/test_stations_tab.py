"""The Stations tab under real mouse events."""

import json

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from gravimetry.plugin.survey.stations import stations_page
from gravimetry.ui.survey.exclusions import excluded_ids
from support import mouse
from support.desktop import run_as_task
from support.hills_survey import CRS, Hills, dem_file
from support.layers import column, csv_points, points, reproject, rows, run
from support.survey_dock import dock_window
from support.tables import REFERENCE, as_csv

pytestmark = pytest.mark.slow
HILLS = Hills(120).spoilt()
BY_RANK = [10, 20, 30]


@pytest.fixture
def dock(project, monkeypatch):
    yield from dock_window(project, monkeypatch, stations_page)


@pytest.fixture
def raw(project, tmp_path):
    project.addMapLayer(QgsRasterLayer(dem_file(tmp_path / "dem.tif"), "dem"))
    path = run("native:savefeatures", INPUT=HILLS.layer(), OUTPUT=str(tmp_path / "raw.gpkg"))
    return project.addMapLayer(QgsVectorLayer(path["OUTPUT"], "Survey"))


@pytest.fixture
def reduced(project, raw, tmp_path):
    return reduce(project, raw, tmp_path / "reduced.gpkg")


@pytest.fixture
def page(dock, reduced):
    return checked_in(dock)


def reduce(project, raw, path):
    """With no terrain correction, as the simulated gravity has no effect of terrain."""
    run("bougueranomaly", INPUT=raw, NORMAL_GRAVITY="none", PLATE="flat", OUTPUT=str(path))
    return project.addMapLayer(QgsVectorLayer(str(path), path.stem))


def checked_in(dock):
    dock.open()
    page = dock.pages["stations"]
    press(page, page.tools.check)
    return page


def settle(page):
    mouse.pause(5)
    while page.checking.job is not None:
        mouse.pause(10)
    mouse.pause(5)


def press(page, action):
    mouse.press(page.toolbar, action)
    settle(page)


def key(page, code, keys=mouse.PLAIN):
    QTest.keyClick(page.table, code, keys)
    settle(page)


def click_row(page, row):
    centre = page.table.visualRect(page.table.rows.index(row, 1)).center()
    mouse.click(page.table.viewport(), [centre.x(), centre.y()])


def listed(page, column=1):
    model = page.table.rows
    return [model.index(row, column).data() for row in range(model.rowCount())]


def marked(layer):
    return sorted(layer.getFeature(key)["station"] for key in excluded_ids(layer))


def selected(layer):
    return [feature["station"] for feature in layer.selectedFeatures()]


def test_next_and_the_keys_step_through_the_suspects_on_the_map(page):
    assert listed(page) == [f"S{row}" for row in BY_RANK]
    assert [text.partition(":")[0] for text in listed(page, 4)] == ["height", "position", "gravity"]
    page.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    x, y = reproject(HILLS.x, HILLS.y, CRS, "EPSG:3857")
    steps = [
        lambda: press(page, page.tools.next),
        lambda: key(page, Qt.Key.Key_Down),
        lambda: click_row(page, 2),
        lambda: press(page, page.tools.previous),
    ]
    for step, row in zip(steps, [*BY_RANK, BY_RANK[1]]):
        step()
        extent = page.canvas.extent()
        assert selected(page.layer) == [f"S{row}"]
        assert extent.center().distance(x[row], y[row]) < 1
        assert page.spotlight.ring.center().distance(x[row], y[row]) < 1
        assert 9 <= sum(extent.contains(QgsPointXY(*point)) for point in zip(x, y)) < 90
    page.deactivate()
    assert page.spotlight.ring is None


def test_a_selection_in_any_of_the_layers_selects_the_row(page, raw):
    extent = page.canvas.extent()
    for layer, name in ((page.layer, "S30"), (raw, "S20"), (raw, "S77")):
        layer.selectByExpression(f"station = '{name}'")
        (row,) = page.table.selectionModel().selectedRows(1)
        assert row.data() == name
    assert len(listed(page)) == 120 and page.canvas.extent() == extent


def test_a_mark_reaches_every_layer_that_the_next_map_may_be_made_from(page, raw, reduced):
    layers = raw, reduced, page.layer
    assert 'Marks go to "Survey", and to its results "reduced"' in page.message.text()
    click_row(page, 0)
    press(page, page.tools.exclude)
    key(page, Qt.Key.Key_Down)
    key(page, Qt.Key.Key_Delete)
    assert [marked(layer) for layer in layers] == [["S10", "S20"]] * 3
    press(page, page.marks.undo)
    assert [marked(layer) for layer in layers] == [["S10"]] * 3
    assert listed(page, 2) == ["excluded", "in use", "in use"]
    press(page, page.marks.save)
    assert not any(layer.isEditable() for layer in layers)
    assert [marked(QgsVectorLayer(layer.source())) for layer in layers[:2]] == [["S10"]] * 2
    again = run("bougueranomaly", INPUT=raw.source(), NORMAL_GRAVITY="none")["OUTPUT"]
    assert np.flatnonzero(np.isnan(column(again, "bouguer_s"))).tolist() == [10]


def test_a_second_check_replaces_the_first_and_its_excluded_can_be_restored(page, raw, project):
    click_row(page, 0)
    press(page, page.tools.exclude)
    count, groups = project.count(), len(project.layerTreeRoot().findGroups())
    press(page, page.tools.check)
    assert listed(page) == ["S20", "S30", "S10"] and listed(page, 0) == ["1", "2", ""]
    assert (project.count(), len(project.layerTreeRoot().findGroups())) == (count, groups)
    click_row(page, 2)
    press(page, page.tools.restore)
    assert marked(raw) == marked(page.layer) == []


def test_discarding_the_edits_takes_the_marks_from_the_results_too(page, raw, reduced):
    click_row(page, 0)
    press(page, page.tools.exclude)
    raw.rollBack()
    settle(page)
    assert marked(reduced) == [] and not reduced.isEditable()


def test_the_user_can_keep_the_marks_out_of_the_first_layer(page, raw, reduced):
    box = page.tools.leader
    box.setLayer(reduced)
    box.activated.emit(box.currentIndex())
    assert '"Survey" gets none, so make the next map from "reduced"' in page.message.text()
    click_row(page, 1)
    press(page, page.tools.exclude)
    assert (marked(raw), marked(reduced)) == ([], ["S20"])


def test_another_survey_with_the_same_names_gets_no_marks(dock, project, raw, reduced):
    other = project.addMapLayer(Hills(120, seed=5).layer())
    other.setName("Survey")
    raw.setName("Renamed")
    dock.pages["stations"].tools.layers.setLayer(reduced)
    page = checked_in(dock)
    click_row(page, 0)
    press(page, page.tools.exclude)
    assert (marked(other), marked(raw)) == ([], ["S10"])


def test_a_text_file_cannot_be_marked_so_its_result_is(dock, project, tmp_path):
    columns = {name: getattr(HILLS, name) for name in ("station", "x", "y", "height", "gravity")}
    as_csv(tmp_path / "book.csv", **columns)
    book = project.addMapLayer(csv_points(tmp_path / "book.csv", "x", "y", CRS))
    reduced = reduce(project, book, tmp_path / "reduced.gpkg")
    page = checked_in(dock)
    assert page.review.family.leader is reduced and '"book" gets none' in page.message.text()


def test_it_comes_back_with_the_project(page, dock, project, tmp_path):
    click_row(page, 0)
    press(page, page.tools.exclude)
    assert project.write(str(tmp_path / "p.qgz"))
    settle(page)
    dock.release()
    dock.hide()
    assert project.read(str(tmp_path / "p.qgz"))
    dock.open()
    settle(page)
    assert listed(page) == ["S20", "S30", "S10"] and listed(page, 2)[2] == "excluded"
    assert page.review.family.leader.name() == "Survey"


def test_it_follows_a_result_whose_file_is_overwritten(dock, project, reduced, tmp_path):
    values = {
        "INPUT": reduced,
        "DEM": str(tmp_path / "dem.tif"),
        "OUTPUT": str(tmp_path / "c.gpkg"),
    }
    run_as_task("checkstations", **values)
    dock.open()
    page = dock.pages["stations"]
    assert len(listed(page)) == 3
    reduced.setSubsetString("station <> 'S30'")
    run_as_task("checkstations", **values)
    settle(page)
    assert listed(page) == ["S10", "S20"]


def test_it_survives_the_removal_of_each_layer(page, project, raw, reduced):
    click_row(page, 0)
    project.removeMapLayer(raw)
    settle(page)
    assert page.review.family.leader is reduced and page.tools.exclude.isEnabled()
    project.removeMapLayer(page.layer)
    settle(page)
    assert listed(page) == [] and page.layer is reduced and page.spotlight.ring is None
    mouse.press(page.toolbar, page.tools.check)
    project.removeMapLayer(reduced)
    settle(page)
    assert not page.tools.check.isEnabled() and "no reduced stations" in page.message.text()


def test_a_refusal_is_shown(dock, reduced):
    dock.open()
    page = dock.pages["stations"]
    page.tools.field.setField("station")
    press(page, page.tools.check)
    assert '"station" holds no numbers' in page.message.text() and page.tools.check.isEnabled()


def test_marks_go_to_the_adjusted_stations_and_not_to_their_readings(dock, project):
    hills, temporary = rows(HILLS.layer()), {"OUTPUT": "TEMPORARY_OUTPUT"}
    names = "station", "height"
    columns = {name: [row[name] for row in hills] for name in names}
    columns |= {"corrected": [row["gravity"] for row in hills], "minutes": range(len(hills))}
    readings = project.addMapLayer(points(HILLS.x, HILLS.y, CRS, **columns))
    adjusted = project.mapLayer(run_as_task("adjustnetwork", INPUT=readings, **temporary)["OUTPUT"])
    run_as_task("bougueranomaly", INPUT=adjusted, NORMAL_GRAVITY="none", PLATE="flat", **temporary)
    page = checked_in(dock)
    click_row(page, 0)
    press(page, page.tools.exclude)
    assert marked(adjusted) == listed(page)[:1] and marked(readings) == []


def test_an_entry_of_version_1_is_read(dock, project, raw, reduced):
    checked = project.addMapLayer(run("checkstations", INPUT=reduced)["OUTPUT"])
    entry = json.loads((REFERENCE / "survey_dock_v1.json").read_text())["survey/stations"]
    text = json.dumps(entry).replace("CHECKED_ID", checked.id()).replace("REDUCED_ID", reduced.id())
    project.writeEntry("Gravimetry", "survey/stations", text)
    dock.open()
    assert dock.pages["stations"].review.family.leader is reduced


def test_marks_reach_a_result_that_was_made_again_and_one_made_later(page, project, raw, reduced):
    click_row(page, 0)
    press(page, page.tools.exclude)
    press(page, page.marks.save)
    settings = {"INPUT": raw, "NORMAL_GRAVITY": "none", "PLATE": "flat", "DENSITY": 2.5}
    run_as_task("bougueranomaly", **settings, OUTPUT=reduced.source())
    later = project.mapLayer(
        run_as_task("bougueranomaly", **settings, OUTPUT="TEMPORARY_OUTPUT")["OUTPUT"]
    )
    settle(page)
    click_row(page, 1)
    press(page, page.tools.exclude)
    assert marked(raw) == marked(reduced) == marked(later) == ["S10", "S20"]
    assert page.review.family.parent is reduced


def test_each_surveys_check_is_made_again_after_reopening(page, dock, project, raw, tmp_path):
    page.tools.layers.setLayer(reduce(project, raw, tmp_path / "other.gpkg"))
    press(page, page.tools.check)
    project.write(str(tmp_path / "two.qgz"))
    dock.release()
    project.read(str(tmp_path / "two.qgz"))
    dock.open()
    settle(page)
    page.tools.layers.setLayer(project.mapLayersByName("Checked: reduced")[0])
    settle(page)
    checks = [x for x in project.mapLayers().values() if x.name().startswith("Checked")]
    assert [layer.featureCount() for layer in checks] == [120, 120]
