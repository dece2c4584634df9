"""What the slider shows and applies, beside the algorithms run on their own."""

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QMessageBox

from gravimetry.ui.records import set_history, steps_of
from gravimetry.ui.survey.density import result_files
from gravimetry.ui.survey.exclusions import set_excluded
from support import mouse
from support.density_tab import apply, click_mark, settle
from support.desktop import tree
from support.hilly_survey import CRS, SETTINGS, SOUTH, WEST, hilly_stations, reduced
from support.layers import column, layer_of, opened, read_grid, rows, run

pytestmark = pytest.mark.slow
SQUARE = QgsRectangle(WEST - 5000, SOUTH - 5000, WEST + 9000, SOUTH + 9000)


def full_grid(stations, density, field="bouguer_c", gridding=None, **settings):
    again = run("bougueranomaly", INPUT=stations, DENSITY=density, **SETTINGS | settings)
    return run("grid", INPUT=again["OUTPUT"], VALUE_FIELD=field, **gridding or {})["OUTPUT"]


def check_grid(preview, density, path):
    np.testing.assert_allclose(preview.grids.at(density), read_grid(path)[0], atol=0.001)


@pytest.mark.parametrize("method", ["minimum_curvature", "equivalent_sources"])
def test_the_grid_is_a_full_runs_with_the_settings_of_the_projects_grid(page, project, method):
    crs = QgsCoordinateReferenceSystem("EPSG:32633")
    gridding = {"METHOD": method, "CELL_SIZE": 100, "CRS": crs, "BLANK_DISTANCE": 300}
    layer = reduced(project)
    project.addMapLayer(QgsRasterLayer(run("grid", INPUT=layer, **gridding)["OUTPUT"]))
    preview = settle(page)
    assert len(preview.grids.pairs) > 1  # the method's own choice changes along the slider
    change = np.flatnonzero(np.diff(preview.grids.pair_of_step))[0]
    for density in (1.5, *preview.grids.steps[change : change + 2].tolist(), 2.4, 3.5):
        check_grid(preview, density, full_grid(layer, density, gridding=gridding))


@pytest.mark.parametrize(
    "settings",
    [
        {"TERRAIN_FIELD": ""},
        {"HEIGHT_FIELD": "Z", "TERRAIN_DENSITY": 1.0, "FREE_AIR": "classical", "DENSITY": 0.92},
        {"PLATE": "square", "SQUARE": SQUARE},
    ],
)
def test_the_layers_own_settings_are_previewed_and_applied(page, project, settings):
    layer = reduced(project, **settings)
    preview, others = settle(page), {k: v for k, v in settings.items() if k != "DENSITY"}
    assert page.views.slider.density == settings.get("DENSITY", 2.67)
    assert "differ" not in page.message.text()
    field = "bouguer_s" if "TERRAIN_FIELD" in settings else "bouguer_c"
    check_grid(preview, 2.1, full_grid(layer, 2.1, field, **others))
    page.views.slider.set_density(2.1)
    check_grid(preview, 2.1, apply(page)[2].source())


def test_a_bouguer_map_with_a_lake_and_other_known_masses_needs_no_new_terrain_run(
    page, project, small_survey
):
    ring = "497000 5198000, 499000 5198000, 499000 5200000, 497000 5200000, 497000 5198000"
    lakes = layer_of([f"Polygon (({ring}))"], CRS, "Polygon", level=[700], depth=[80])
    dem = project.addMapLayer(QgsRasterLayer(small_survey["DEM"], "Hills"))
    given = small_survey | {"DEM": dem, "LAKES": lakes, "KNOWN_FIELD": "body", "RADIUS": 400}
    given |= {"METHOD": "equivalent_sources", "CELL_SIZE": 300, "INTERVAL": 0.25}
    layer = project.addMapLayer(run("bouguermap", **given)["OUTPUT"])
    assert np.abs(column(layer, "water_att")).max() > 0.5
    preview, full = settle(page), run("bouguermap", **given | {"DENSITY": 2.9})
    check_grid(preview, 2.9, full["GRID"])
    assert np.nanmax(np.abs(preview.ground - preview.station_relief)) > 10
    page.views.slider.set_density(2.9)
    _, contours, grid = apply(page)
    check_grid(preview, 2.9, grid.source())
    levels = set(column(contours, "level"))
    assert levels == set(column(full["CONTOURS"], "level"))
    assert levels == set(preview.frame(2.9).contours.values)


def test_the_marks_are_the_estimates_of_the_algorithm_and_a_click_sets_one(page, project):
    layer = reduced(project)
    settle(page)
    found = run("estimatedensity", INPUT=layer, **SETTINGS)
    names = {"Best estimate": ("BEST_DENSITY", "BEST_ERROR")}
    names |= {x: (x.upper(), f"{x.upper()}_ERROR") for x in ("Parasnis", "Jung", "Nettleton")}
    for name, (value, error) in names.items():
        mark = click_mark(page, name)
        assert (mark.density, mark.error) == (found[value], found[error])
        assert page.views.slider.box.value() == round(found[value], 3)
    assert "stations +0.00" in page.views.correlations.text()
    click_mark(page, "This layer")
    expected = np.corrcoef(column(layer, "bouguer_c"), column(layer, "height"))[0, 1]
    assert f"stations −{-expected:.2f}" in page.views.correlations.text()


def test_unsaved_exclusions_take_no_part_until_they_are_undone(page, project):
    layer = reduced(project)
    before = settle(page)
    set_excluded(layer, range(1, 21), True)
    after = settle(page)
    assert (len(after.stations), len(after.excluded)) == (70, 20)
    rest = layer.materialize(QgsFeatureRequest().setFilterExpression("$id > 20"))
    check_grid(after, 2.67, full_grid(rest, 2.67))
    assert after.marks[1].density == run("estimatedensity", INPUT=rest, **SETTINGS)["NETTLETON"]
    stations, _, grid = apply(page)
    assert np.isnan(column(stations, "bouguer_c")).sum() == 20
    check_grid(after, 2.67, grid.source())
    layer.undoStack().undo()
    np.testing.assert_array_equal(settle(page).grids.pairs, before.grids.pairs)
    set_excluded(layer, layer.allFeatureIds(), True)
    assert settle(page) is None and "excluded" in page.message.text()
    layer.rollBack()


def test_apply_twice_gives_two_styled_groups_and_leaves_the_input(page, project):
    layer = reduced(project)
    before = rows(layer)
    settle(page)
    for density in (2.3, 2.45):
        page.views.slider.set_density(density)
        assert page.views.overlay is not None
        stations, contours, grid = apply(page)
        assert page.views.overlay is None and page.layer is layer
        assert set(column(stations, "boug_rho")) == {density} and contours.labelsEnabled()
        assert grid.renderer().type() == "singlebandpseudocolor"
        assert stations.renderer().type() == "categorizedSymbol"
    assert steps_of(stations)[-1]["algorithm"] == "gravimetry:bougueranomaly"
    names = [step["algorithm"].partition(":")[2] for step in steps_of(contours)]
    assert names == ["bougueranomaly", "bougueranomaly", "grid", "contours"]
    groups = [item[0] for item in tree(project.layerTreeRoot())[:2]]
    assert groups == ["Bouguer 2.45 g/cm³", "Bouguer 2.30 g/cm³"] and rows(layer) == before


def test_results_are_saved_and_replaced_but_never_over_the_input(
    page, project, tmp_path, monkeypatch
):
    source, asked = tmp_path / "in.gpkg", []
    run("bougueranomaly", INPUT=hilly_stations(), OUTPUT=str(source), **SETTINGS)
    project.addMapLayer(QgsVectorLayer(str(source), "in"))
    preview, yes = settle(page), QMessageBox.StandardButton.Yes
    monkeypatch.setattr(result_files.QMessageBox, "question", lambda *x: asked.append(x[2]) or yes)
    for density, new_layers in ((2.2, 3), (2.5, 0)):
        page.views.slider.set_density(density)
        mouse.choose_file(tmp_path / "out.gpkg")
        assert len(apply(page, page.tools.save)) == new_layers
        assert set(column(tmp_path / "out.gpkg", "boug_rho")) == {density}
        check_grid(preview, density, tmp_path / "out-grid.tif")
        assert opened(tmp_path / "out-contours.gpkg").featureCount()
    assert asked == ['Replace "out.gpkg", "out-grid.tif", "out-contours.gpkg"?']
    mouse.choose_file(source)
    assert apply(page, page.tools.save) == [] and "would overwrite" in page.message.text()
    assert set(column(source, "boug_rho")) == {2.67} and not (tmp_path / "in-grid.tif").exists()


def test_a_lost_or_damaged_record_is_reported(page, project):
    layer = reduced(project, DENSITY=2.2)
    steps = steps_of(layer)
    set_history(layer, [steps[0] | {"parameters": ["none"]}])
    settle(page)
    assert page.views.slider.density == 2.2
    assert "no record" in page.message.text() and 'differ from "bouguer_c"' in page.message.text()
    steps[0]["parameters"]["PLATE"] = "round"
    set_history(layer, steps)
    assert settle(page) is None and '"round"' in page.message.text()


def test_flat_ground_has_a_preview_but_no_estimate(page, project):
    reduced(project, hilly_stations(relief=0))
    assert [mark.name for mark in settle(page).marks] == ["This layer"]
    assert "No estimate" in page.message.text() and "none" in page.views.correlations.text()
    page.window().grab()
