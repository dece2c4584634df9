"""What a printed map states and shows: credits, crosses, dots and the edge of its grid."""

from datetime import date
from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsLayoutExporter,
    QgsProcessingOutputLayerDefinition,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from scipy.ndimage import label

from gravimetry.ui.records import facts_of, steps_of
from gravimetry.ui.sheet.export import export_layout
from gravimetry.ui.survey.exclusions import set_excluded
from support.desktop import pixels, printed, run_as_task, tree, unlike
from support.layers import Log, column, layer_of, opened, pdf_text, points, read_grid, run
from survey_files import write_grid

pytestmark = pytest.mark.slow

CRS, PLACE = "EPSG:32632", (496_000, 200, 0, 5_203_000, 0, -200)
ROW, COLUMN = np.indices((30, 40)) + 0.5
STATED = {
    "HEIGHT_DATUM": "NAVD88",
    "GRAVITY_DATUM": "IGSN71",
    "SOURCE": "<b>O'Neill</b> & [% 1 + 1 %]",
    "AUTHOR": "[% @user_account_name %]",
}


@pytest.fixture
def grid(tmp_path):
    return write_grid(tmp_path / "ramp.tif", COLUMN, PLACE, CRS)


def says(path, *phrases):
    text = pdf_text(path)
    return all("".join(phrase.split()) in text for phrase in phrases)


def laid_out(project, **parameters):
    run_as_task("anomalymap", **parameters, CONTOURS="TEMPORARY_OUTPUT")
    return project.layoutManager().printLayouts()[-1]


def inside_the_frame(layout, dpi=200):
    item = layout.referenceMap()
    region = item.mapRectToScene(item.rect()).adjusted(1, 1, -1, -1)
    return pixels(QgsLayoutExporter(layout).renderRegionToImage(region, QSize(), dpi)).astype(int)


def test_what_is_stated_is_printed_as_typed_and_follows_the_grid(small_survey):
    first = run("bouguermap", **small_survey, **STATED, CELL_SIZE=400, DATE="[% now() %]")
    assert says(first["MAP"], *STATED.values(), "Date [% now() %]")
    facts = facts_of(steps_of(opened(first["OUTPUT"])))
    headings = "Height datum", "Gravity datum", "Source", "Author"
    assert [facts[heading] for heading in headings] == list(STATED.values())
    second = run("anomalymap", INPUT=first["GRID"], GRAVITY_DATUM="Potsdam")["MAP"]
    assert says(second, "Height datum NAVD88", "Gravity datum Potsdam", STATED["SOURCE"])
    assert says(second, f"Date {date.today().year}-") and not says(second, "IGSN71")


def test_no_datum_is_made_up(small_survey, grid):
    made = run("bouguermap", **small_survey, CELL_SIZE=400, NORMAL_GRAVITY="linear")
    assert says(made["MAP"], "Above sea level; datum not stated", "Relative survey; base not")
    assert not {"Height datum", "Gravity datum"} & set(facts_of(steps_of(opened(made["OUTPUT"]))))
    foreign = run("anomalymap", INPUT=grid)["MAP"]
    assert says(foreign, "Height datum Not stated", "Gravity datum Not stated")


@pytest.mark.parametrize("is_login", [False, True])
def test_the_projects_author_signs_unless_that_is_the_login_name(project, grid, is_login):
    about = project.metadata()
    about.setAuthor(QgsApplication.userLoginName() if is_login else "Survey office")
    project.setMetadata(about)
    assert says(run("anomalymap", INPUT=grid)["MAP"], f"Author {about.author()}") != is_login


def test_a_long_source_is_printed_whole_or_warned_of(grid):
    source, log = " ".join(f"survey{number}" for number in range(60)), Log()
    assert says(run("anomalymap", log, INPUT=grid, SOURCE=source)["MAP"], source)
    assert not log.warnings
    run("anomalymap", log, INPUT=grid, SOURCE=source * 9)
    assert 'whole text of "Source"' in log.warnings[0]


def test_a_template_without_credits_has_them_among_its_facts(project, grid, tmp_path):
    layout = laid_out(project, INPUT=grid, SOURCE="Earlier")
    layout.removeLayoutItem(layout.itemById("Credits"))
    facts = layout.itemById("Facts")
    facts.attemptSetSceneRect(facts.mapRectToScene(facts.rect()).adjusted(0, -50, 0, 0))
    layout.saveAsTemplate(str(tmp_path / "t.qpt"), QgsReadWriteContext())
    sheet = run("anomalymap", INPUT=grid, TEMPLATE=str(tmp_path / "t.qpt"), **STATED)["MAP"]
    assert says(sheet, *STATED.values()) and not says(sheet, "Earlier")


def test_excluded_stations_change_nothing_but_the_key_and_their_crosses(project, small_survey):
    rows = list(QgsVectorLayer(small_survey["INPUT"]).getFeatures(QgsFeatureRequest()))
    shapes = [row.geometry().asWkt() for row in rows]
    crs = QgsVectorLayer(small_survey["INPUT"]).crs().authid()
    fields = {name: [row[name] for row in rows] for name in ("height", "gravity")}
    plain = run("bouguermap", **small_survey | {"INPUT": layer_of(shapes, crs, **fields)})
    far = rows[0].geometry()
    far.translate(*[20 if crs == "EPSG:4326" else 2e6] * 2)
    more = {name: [*values, 5, 5, 5] for name, values in fields.items()}
    bad = [0] * len(rows) + [1] * 3
    marked = layer_of([*shapes, shapes[70], far.asWkt(), None], crs, **more, bad=bad)
    outputs = dict.fromkeys(("OUTPUT", "GRID", "CONTOURS"), "TEMPORARY_OUTPUT")
    job = small_survey | {"INPUT": project.addMapLayer(marked), "EXCLUDE_FIELD": "bad"}
    made = run_as_task("bouguermap", **job, **outputs)
    for ours, theirs in zip(read_grid(made["GRID"]), read_grid(plain["GRID"])):
        np.testing.assert_array_equal(ours, theirs)
    assert says(made["MAP"], "Excluded (3; 2 off the map)", f"{len(rows)} stations")
    (layout,) = project.layoutManager().printLayouts()
    assert says(plain["MAP"], layout.itemById("Scale").text())
    (stations,) = project.mapLayersByName("Reduced stations")
    assert np.isnan(column(stations, "bouguer_c")[-3:]).all()
    crossed = stations.getFeatures(f"{stations.renderer().classAttribute()} = 'excluded'")
    assert [row["bad"] for row in crossed] == [1, 1, 1]


def test_marks_that_came_after_the_grid_are_warned_of(qgis_app):
    x, y = np.random.default_rng(1).uniform(1000, 5000, (2, 12))
    stations, log = points(x, y, CRS, bouguer_c=x / 1000), Log()
    grid = run("grid", INPUT=stations, CELL_SIZE=200)["OUTPUT"]
    set_excluded(stations, [3], True)
    assert says(
        run("anomalymap", log, INPUT=grid, STATIONS=stations)["MAP"], "Excluded station (1)"
    )
    assert "1 of 12 stations are excluded now, but none were" in log.warnings[0]


def test_a_dense_traverse_is_a_row_of_dots_and_a_crowd_leaves_the_colours(project, grid):
    rng, along = np.random.default_rng(2), np.linspace(0, 1, 1500)
    x = np.concatenate([497_000 + 6000 * along, rng.normal(500_000, 300, 3000)])
    y = np.concatenate([5_202_000 + 0 * along, rng.normal(5_199_000, 300, 3000)])
    stations = project.addMapLayer(points(x, y, CRS, n=x))
    layout = laid_out(project, INPUT=grid, STATIONS=stations, DRAW_CONTOURS=False)
    is_ink = inside_the_frame(layout, 300).max(axis=2) < 150
    traverse, crowd = np.array_split(is_ink, [len(is_ink) // 3])
    assert label(traverse, np.ones((3, 3)))[1] > 100
    row, column = np.argwhere(crowd).mean(axis=0).astype(int)
    assert 0.02 < crowd[row - 50 : row + 50, column - 50 : column + 50].mean() < 0.25


def test_colours_and_contours_end_at_one_straight_edge_in_a_reopened_project(project, tmp_path):
    values = np.where(ROW > 5 + 0.37 * COLUMN, 0.1 * COLUMN, np.nan)
    grid = write_grid(tmp_path / "cut.tif", values, PLACE, CRS)
    for _ in range(2):
        run_as_task("anomalymap", INPUT=grid, INTERVAL=0.1, CONTOURS=str(tmp_path / "c.gpkg"))
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    ((_, names),) = tree(project.layerTreeRoot())
    assert names == ["Edge of the grid", "Contours", "Anomaly (mGal)"]
    shown = [layer.name() for layer in project.layerTreeRoot().checkedLayers()]
    assert shown == names[1:]  # on the canvas, its white would cover a base map
    project.mapLayersByName("Contours")[0].setLabelsEnabled(False)
    (layout,) = project.layoutManager().printLayouts()
    is_drawn = inside_the_frame(layout, 100).min(axis=2) < 235
    columns = np.flatnonzero(is_drawn.any(axis=0))
    cell = len(columns) / 40
    columns = columns[int(3 * cell) : -int(3 * cell)]
    top = is_drawn.argmax(axis=0)[columns]
    assert np.ptp(top - 0.37 * columns) < 0.3 * cell  # the staircase has a whole cell
    np.testing.assert_allclose(read_grid(grid)[0], values, rtol=1e-6)


def test_the_colour_bar_names_the_anomaly_under_any_title(small_survey):
    made = run("bouguermap", **small_survey, CELL_SIZE=400, TITLE="Our valley")
    assert says(made["MAP"], "Complete Bouguer anomaly (mGal)")


def test_the_deepest_low_has_its_letter_though_its_last_contour_is_a_speck(tmp_path):
    funnel = np.hypot(COLUMN - 20.5, ROW - 15.5) - 0.1
    grid = write_grid(tmp_path / "funnel.tif", funnel, PLACE, CRS)
    with_letters, without = (
        pdf_text(run("anomalymap", INPUT=grid, INTERVAL=2, MARK_EXTREMES=marks)["MAP"])
        for marks in (True, False)
    )
    assert with_letters.replace("H,LLocalhigh", "").count("L") > without.count("L")


@pytest.mark.parametrize(("crs", "letters"), [(CRS, "EN"), ("EPSG:2053", "WS")])
def test_every_tick_has_its_coordinate_and_direction(project, tmp_path, crs, letters):
    place = (10_050, 155, 0, 3_004_500, 0, -150)  # its corners lie next to round numbers
    layout = laid_out(project, INPUT=write_grid(tmp_path / "g.tif", COLUMN, place, crs))
    item, path = layout.referenceMap(), str(tmp_path / "m.pdf")
    (step,) = {x.intervalX() for x in item.grids().asList() if x.name() == "Coordinates"}
    view = item.extent()
    view.setXMaximum(view.xMaximum() // step * step + 1)
    item.zoomToExtent(view)
    export_layout(layout, path)
    view, text = item.extent(), pdf_text(path)
    ranges = (view.xMinimum(), view.xMaximum()), (view.yMinimum(), view.yMaximum())
    for letter, (low, high) in zip(letters, ranges):
        ticks = np.arange(np.ceil(low / step), high / step) * step
        assert len(ticks) > 2 and all(f"{tick:.0f}m{letter}" in text for tick in ticks)


def test_a_layout_of_temporary_layers_is_whole_in_the_reopened_project(project, grid, tmp_path):
    smooth = run("gridfilter", INPUT=grid, FILTER="upward")["OUTPUT"]
    laid_out(project, INPUT=smooth)
    project.removeMapLayers([layer.id() for layer in project.mapLayersByName("Contours")])
    layout = laid_out(project, INPUT=smooth)
    name, before = layout.name(), inside_the_frame(layout, 60)
    assert sum(path.endswith(".fgb") for path in project.attachedFiles()) == 1
    Path(smooth).unlink()
    for saved in ("p.qgz", "p.qgz", "q.qgs"):
        assert project.write(str(tmp_path / saved)) and project.read(str(tmp_path / saved))
        assert project.mapLayersByName("Contours")[0].featureCount() > 10
        after = inside_the_frame(project.layoutManager().layoutByName(name), 60)
        np.testing.assert_array_equal(after, before)


@pytest.mark.parametrize("is_moved", [False, True])
def test_a_longer_key_makes_a_second_layout_only_if_the_first_was_rearranged(
    project, grid, tmp_path, is_moved
):
    job = {"INPUT": grid, "CONTOURS": str(tmp_path / "c.gpkg")}
    run_as_task("anomalymap", **job)
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    (first,) = project.layoutManager().printLayouts()
    first.itemById("North arrow").attemptMoveBy(-20 * is_moved, 0)
    stations = points([497_000, 499_000], [5_200_000] * 2, CRS, exclude=[0, 1])
    job |= {"STATIONS": project.addMapLayer(stations), "SOURCE": "Archive " * 40}
    run_as_task("anomalymap", **job)
    layouts = project.layoutManager().printLayouts()
    assert len(layouts) == 1 + is_moved
    fresh = laid_out(project, **{key: job[key] for key in job if key != "CONTOURS"})
    assert unlike(printed(layouts[-1]), printed(fresh)) < 1e-4


@pytest.mark.parametrize("is_kept", [False, True])
def test_the_log_tells_of_a_layout_on_temporary_stations(project, small_survey, tmp_path, is_kept):
    places = {"OUTPUT": str(tmp_path / "s.gpkg") if is_kept else "TEMPORARY_OUTPUT"}
    places |= {"GRID": str(tmp_path / "g.tif"), "CONTOURS": "TEMPORARY_OUTPUT"}
    outputs = {key: QgsProcessingOutputLayerDefinition(x, project) for key, x in places.items()}
    log = Log()
    run("bouguermap", log, **small_survey, **outputs, CELL_SIZE=400)
    assert any("shows temporary layers" in line for line in log.infos) != is_kept
