"""The Readings tab under real mouse events. The desktop's own tour is in tests/plugin."""

import json

import numpy as np
import pytest
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from gravimetry.plugin.survey.readings import readings_page
from gravimetry.ui.importing.parameter_form import ParameterForm
from gravimetry.ui.marks import SHEET_PART, mark
from support import mouse
from support.desktop import run_as_task
from support.layers import column, csv_points, rows, run, table
from support.readings import GRAVITY, joined, readings_layer, survey_columns
from support.survey_dock import dock_window
from support.tables import REFERENCE, as_csv

pytestmark = pytest.mark.slow
CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def dock(project, monkeypatch):
    yield from dock_window(project, monkeypatch, readings_page)


@pytest.fixture
def layer(project, tmp_path):
    return saved(survey_columns(), tmp_path / "readings.gpkg")


@pytest.fixture
def page(dock, layer):
    dock.open()
    settle()
    return dock.pages["readings"]


def saved(columns, path):
    run("native:savefeatures", INPUT=readings_layer(columns), OUTPUT=str(path))
    return QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), path.stem))


def settle():
    QTest.qWait(5)


def marked(layer):
    has_marks = "exclude" in layer.fields().names()
    return np.flatnonzero(column(layer, "exclude") == 1).tolist() if has_marks else []


def click_reading(page, row, **how):
    """After a look at its set-up, since the readings of one stand close."""
    visit = page.story.fit.visit
    page.plots.look_at(np.flatnonzero(visit == visit[row]))
    mouse.click(page.plots.residuals, page.plots.residuals.pixel_of_reading(row), **how)
    settle()


def box_around(page, chosen, **how):
    page.zoom.trigger()
    pixels = np.array([page.plots.drift.pixel_of_reading(row) for row in chosen])
    mouse.drag(page.plots.drift, pixels.min(axis=0) - 5, pixels.max(axis=0) + 5, **how)
    settle()


def item_named(page, text):
    flags = Qt.MatchFlag.MatchEndsWith | Qt.MatchFlag.MatchRecursive
    item = page.tree.findItems(text, flags)[0]
    page.tree.scrollToItem(item)
    return item, page.tree.visualItemRect(item)


def agrees_with_the_algorithm(page):
    result = run("adjustnetwork", INPUT=page.layer, **page.settings)
    own = {name: value for name, value in page.stations.gravity().items() if value == value}
    theirs = {
        x["station"]: x["gravity"] for x in rows(result["OUTPUT"]) if x["gravity"] is not None
    }
    return own == theirs and f"{result['CHI_SQUARE']:,.2f}" in page.test.text()


def test_a_click_excludes_and_restores_and_the_adjustment_follows(page, layer):
    start = page.stations.gravity()
    assert page.layer is layer and start == pytest.approx(GRAVITY, abs=0.005)
    click_reading(page, 7)
    assert marked(layer) == [7] and page.stations.gravity() != start
    assert agrees_with_the_algorithm(page)
    assert item_named(page, "  B")[0].text(1) == "4/5"
    click_reading(page, 7)
    assert marked(layer) == [] and page.stations.gravity() == start


def test_a_box_is_one_step_to_undo_and_redo(page, layer):
    box_around(page, range(10, 20))
    assert marked(layer) == list(range(10, 20)) and agrees_with_the_algorithm(page)
    box_around(page, range(15, 25), keys=mouse.SHIFT)
    assert marked(layer) == list(range(10, 15))
    for keys, count in (("Ctrl+Z", 10), ("Ctrl+Z", 0)):
        QTest.keySequence(page.plots.drift, keys)
        settle()
        assert len(marked(layer)) == page.story.survey.is_excluded.sum() == count
    mouse.press(page.toolbar, page.marks.redo)
    settle()
    assert len(marked(layer)) == 10 and agrees_with_the_algorithm(page)


def test_the_tree_has_meters_days_loops_and_setups_to_untick(dock, tmp_path):
    parts = survey_columns(), survey_columns(day=1), survey_columns(meter="<b>M2")
    layer = saved(joined(*parts), tmp_path / "two.gpkg")
    dock.open()
    page = dock.pages["readings"]

    def names(item):
        return [item.child(number).text(0) for number in range(item.childCount())]

    root = page.tree.topLevelItem(0)
    assert names(root) == ["M1", "<b>M2"] and names(root.child(0)) == ["2023-11-14", "2023-11-15"]
    assert names(root.child(0).child(1).child(0))[:2] == ["08:20  A", "08:50  B"]
    box = item_named(page, "Loop 2")[1]
    mouse.click(page.tree.viewport(), [box.left() + 8, box.center().y()])
    settle()
    assert marked(layer) == list(range(55, 110)) and agrees_with_the_algorithm(page)
    assert root.child(0).checkState(0) == Qt.CheckState.PartiallyChecked


def test_selection_runs_between_the_map_the_tree_the_plots_and_the_table(page, layer):
    def selected():
        return sorted(row["file_line"] - 1 for row in layer.selectedFeatures())

    box = item_named(page, "  C")[1]
    mouse.click(page.tree.viewport(), [box.right() - 5, box.center().y()])
    assert selected() == list(range(10, 15))
    box_around(page, range(5), keys=CTRL)
    assert selected() == list(range(5)) and marked(layer) == []
    cell = page.stations.visualRect(page.stations.model().index(3, 0)).center()
    mouse.click(page.stations.viewport(), [cell.x(), cell.y()])
    assert selected() == [*range(15, 20), *range(40, 45)]
    layer.selectByExpression("station = 'E'")
    assert [index.row() for index in page.stations.selectionModel().selectedRows()] == [4]
    assert page.tree.currentItem().text(0).endswith("E")
    mouse.press(page.toolbar, page.exclude)
    settle()
    assert np.isnan(page.stations.gravity()["E"]) and '"E"' in page.message.text()
    mouse.press(page.toolbar, page.restore)
    assert marked(layer) == []


def test_the_wheel_zooms_all_plots_about_the_cursor(page):
    plot, others = page.plots.drift, page.plots.residuals
    pixel, before = plot.pixel_of_reading(27), np.ptp([plot.port.low[0], plot.port.high[0]])
    at = QPointF(*pixel)
    none = Qt.MouseButton.NoButton, mouse.PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(plot, QWheelEvent(at, at, QPoint(), QPoint(0, 480), *none))
    assert others.port.high[0] - others.port.low[0] < before / 4
    assert others.pixel_of_reading(27)[0] == pytest.approx(pixel[0], abs=1)


def test_settings_apply_and_stay_with_their_own_survey(page, layer, project, tmp_path):
    bases = project.addMapLayer(table(station=["A"], gravity=[980_000]))

    def fill_in(dialog):
        dialog.findChild(ParameterForm).set_values({"BASES": bases.id(), "SETTLING": 60})
        dialog.accept()

    mouse.when_asked(fill_in)
    mouse.press(page.toolbar, page.edit_settings)
    assert page.settings == {"BASES": bases.id(), "SETTLING": 60}
    assert page.stations.gravity()["A"] == 980_000 and agrees_with_the_algorithm(page)
    page.picker.choose(saved(survey_columns("BCB"), tmp_path / "other.gpkg"))
    assert page.settings == {} and list(page.stations.gravity()) == ["B", "C"]
    page.picker.choose(layer)
    assert page.story.is_rejected.sum() == 11


def test_it_follows_the_base_stations_and_misses_them(page, project):
    bases = project.addMapLayer(table(station=["A"], gravity=[100]))
    page.settings = {"BASES": bases.id()}
    page.refresh()
    bases.startEditing()
    bases.changeAttributeValue(1, 1, 200)
    settle()
    assert page.stations.gravity()["A"] == 200
    project.removeMapLayer(bases.id())
    settle()
    assert not page.stations.gravity() and "Press Settings" in page.message.text()
    mouse.when_asked(lambda dialog: dialog.accept())
    mouse.press(page.toolbar, page.edit_settings)
    assert page.stations.gravity()["A"] == pytest.approx(0)


def test_it_says_which_warnings_an_edit_has_ended(dock, tmp_path):
    columns = survey_columns()
    columns["corrected"][7] += 0.3
    saved(columns, tmp_path / "spike.gpkg")
    dock.open()
    settle()
    page = dock.pages["readings"]
    assert page.warnings.text() == "1 warning"
    click_reading(page, 7)
    assert page.message.text().startswith('No longer: The reading in "M1.txt", line 8')


def test_it_starts_from_the_settings_of_the_last_adjustment(dock, layer, project):
    bases = project.addMapLayer(table(station=["B"], gravity=[500]))
    bases.setName("Bases")
    given = {"INPUT": layer.id(), "BASES": bases.id(), "DRIFT_DEGREE": 2}
    run_as_task("adjustnetwork", **given, OUTPUT="TEMPORARY_OUTPUT", SETUPS="TEMPORARY_OUTPUT")
    dock.open()
    page = dock.pages["readings"]
    assert page.layer is layer and page.settings == {"BASES": bases.id(), "DRIFT_DEGREE": 2}


def test_what_a_project_of_version_1_keeps_is_read(dock, layer, project):
    sample = json.loads((REFERENCE / "survey_dock_v1.json").read_text())
    for key, entry in sample.items():
        project.writeEntry("Gravimetry", key, json.dumps(entry).replace("READINGS_ID", layer.id()))
    dock.open()
    assert dock.pages["readings"].settings == {"DRIFT_DEGREE": 2, "MAX_TILT": 15}


def test_saving_the_project_saves_the_marks_but_no_other_edits(page, layer, project, tmp_path):
    click_reading(page, 7)
    page.picker.choose(saved(survey_columns("BCB"), tmp_path / "other.gpkg"))
    project.write(str(tmp_path / "day.qgz"))
    assert marked(QgsVectorLayer(layer.source())) == [7]
    page.picker.choose(layer)
    settle()
    click_reading(page, 8)
    layer.deleteFeature(1)
    project.write()
    assert "the layer is not" in page.message.text() and layer.isModified()
    settle()
    assert len(page.story.ids) == 54


def test_other_edits_a_filter_and_a_rollback_reach_the_adjustment(page, layer):
    click_reading(page, 7)
    field = layer.fields().lookupField("corrected")
    edits = (
        lambda: [layer.changeAttributeValue(key, field, 3012.5) for key in range(31, 36)],
        layer.rollBack,
        lambda: layer.setSubsetString("station <> 'E'"),
    )
    for edit in edits:
        before = page.test.text(), page.stations.gravity()
        edit()
        settle()
        assert (page.test.text(), page.stations.gravity()) != before
        assert agrees_with_the_algorithm(page)


def test_a_mark_that_leaves_nothing_can_be_taken_back(page, layer):
    root, box = item_named(page, "All readings")
    for count in (55, 0):
        mouse.click(page.tree.viewport(), [box.left() + 8, box.center().y()])
        settle()
        assert len(marked(layer)) == count and bool(page.stations.gravity()) == (not count)
        assert ("are excluded" in page.message.text()) == bool(count)
        QTest.qWait(QApplication.doubleClickInterval() if count else 0)
    assert root.text(1) == "55/55"


def test_a_text_file_says_how_to_make_it_editable(dock, project, tmp_path):
    columns = survey_columns() | {"longitude": np.full(55, 9.0), "latitude": np.full(55, 47.0)}
    path = tmp_path / "book.csv"
    as_csv(path, **{name: values.tolist() for name, values in columns.items()})
    project.addMapLayer(csv_points(path))
    dock.open()
    settle()
    page = dock.pages["readings"]
    click_reading(page, 7)
    assert "Export it to a GeoPackage" in page.message.text()
    assert not page.story.survey.is_excluded.any()


def test_it_outlives_its_layer_and_takes_the_next(page, layer, project, tmp_path):
    click_reading(page, 7)
    project.removeMapLayer(layer.id())
    settle()
    assert page.layer is None and not page.stations.gravity() and not page.marks.undo.isEnabled()
    other = saved(survey_columns("ABA"), tmp_path / "other.gpkg")
    settle()
    assert page.layer is other and len(page.stations.gravity()) == 2


def test_the_list_of_layers_leaves_out_those_of_a_layout(page, project):
    mark(project.addMapLayer(table(value=[1])), role=SHEET_PART)
    page.picker.showPopup()
    page.picker.hidePopup()
    assert [page.picker.itemText(row) for row in range(page.picker.count())] == ["", "readings"]
    assert page.picker.currentLayer() is page.layer is not None
