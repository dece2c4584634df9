"""The tab under the mouse, and its drawing on the canvas."""

import json

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from gravimetry.ui.colour_scale import ColourScale
from gravimetry.ui.styles import style_grid
from gravimetry.ui.survey.density import map_picture
from gravimetry.ui.survey.density.overlay import MapOverlay
from gravimetry.ui.survey.memory import remember
from support import mouse
from support.density_tab import draw_line, settle, slide
from support.desktop import end_worker_threads, pixels, unlike
from support.hilly_survey import CRS, SETTINGS, SOUTH, WEST, hilly_stations, reduced
from support.layers import points, read_grid, reproject, run
from support.tables import REFERENCE

pytestmark = pytest.mark.slow


def seen(widget):
    return pixels(widget.grab().toImage()).astype(int)


def overlays(page):
    return [item for item in page.canvas.scene().items() if isinstance(item, MapOverlay)]


def pixel_at(canvas, x, y):
    pixel = canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
    return [pixel.x(), pixel.y()]


def test_map_and_profile_follow_a_drag_and_the_keys(page, project):
    reduced(project)
    settle(page)
    views, pictures = page.views, []
    widgets = page.canvas, views.profile, views.colour_bar
    slide(page, 1.8, lambda: pictures.append([seen(widget) for widget in widgets]))
    for before, after in zip(pictures, pictures[1:]):
        assert min(map(unlike, before, after)) > 0.002
    assert views.slider.box.value() == pytest.approx(1.8, abs=0.015)
    assert views.profile.correlation > 0.7  # too light: the anomaly follows the relief
    views.slider.box.selectAll()
    QTest.keyClicks(views.slider.box, "3.1\r")
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_PageUp):
        QTest.keyClick(views.slider.bar, key)
    assert views.slider.box.value() == 3.22 and views.profile.correlation < -0.7


def test_the_preview_lies_where_qgis_draws_the_full_runs_grid(page, project, monkeypatch):
    monkeypatch.setattr(map_picture, "_DEEPEST_SHADE", 0)
    layer, canvas = reduced(project), page.canvas
    settle(page)
    page.views.slider.set_density(2.0)
    again = run("bougueranomaly", INPUT=layer, DENSITY=2.0, **SETTINGS)["OUTPUT"]
    path = run("grid", INPUT=again)["OUTPUT"]
    grid, (values, *_) = QgsRasterLayer(path), read_grid(path)
    style_grid(grid, ColourScale.of(values))
    canvas.setLayers([grid])
    for crs, rotation, zoom in ((CRS, 0, 1), ("EPSG:4326", 35, 0.4), ("EPSG:3035", -110, 1.3)):
        canvas.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
        canvas.setRotation(rotation)
        x, y = reproject([WEST, WEST + 3500], [SOUTH, SOUTH + 2000], CRS, crs)
        canvas.setExtent(QgsRectangle(x[0], y[0], x[1], y[1]).scaled(zoom))
        canvas.refresh()
        QTest.qWait(30)
        canvas.waitWhileRendering()
        ours, labels = seen(canvas), page.views.overlay.labels
        corner = page.views.overlay._view.screen.box.topLeft()
        page.tools.on_map.setChecked(False)
        theirs = seen(canvas)
        page.tools.on_map.setChecked(True)
        difference = np.abs(ours - theirs).max(axis=2)[(theirs < 250).any(axis=2)]
        # Contours, labels and stations are the rest.
        assert len(difference) > 20_000 and np.quantile(difference, 0.6) <= 3
        assert len(labels) > 2
        for label in labels:
            place = canvas.getCoordinateTransform().toMapCoordinatesF(
                corner.x() + label.x, corner.y() + label.y
            )
            east, north = reproject(place.x(), place.y(), crs, CRS)
            found = page.views.preview.lattice.read(values, np.array([[east, north]]))
            assert found[0] == pytest.approx(label.level, abs=0.15)


def test_views_that_miss_the_survey_draw_nothing_of_it(page, project):
    reduced(project)
    settle(page)
    other_side = QgsCoordinateReferenceSystem("PROJ:+proj=ortho +lat_0=-47 +lon_0=-170")
    for crs in (QgsCoordinateReferenceSystem(CRS), QgsCoordinateReferenceSystem(), other_side):
        page.canvas.setDestinationCrs(crs)
        page.canvas.setExtent(QgsRectangle(0, 0, 1000, 1000))
        assert (seen(page.canvas)[3:-3, 3:-3] == 255).all()


def test_a_drawn_line_and_the_density_come_back_with_the_project(page, project, tmp_path):
    path = str(tmp_path / "reduced.gpkg")
    run("bougueranomaly", INPUT=hilly_stations(), OUTPUT=path, **SETTINGS)
    project.addMapLayer(QgsVectorLayer(path, "mine"))
    preview, canvas, first = settle(page), page.canvas, page.views.line
    canvas.setMapTool(pan := QgsMapToolPan(canvas))
    draw_line(page, [5, 5], [40, 30])
    assert "does not cross" in page.message.text() and page.views.line is first
    mouse.press(page.toolbar, page.tools.draw)
    ends = np.array([[300, 400], [1500, 1500], [2700, 1200]]) + [WEST, SOUTH]
    draw_line(page, *(pixel_at(canvas, *end) for end in ends))
    line = page.views.line
    assert np.abs(line - ends).max() < 1.5 * canvas.mapUnitsPerPixel() and canvas.mapTool() is pan
    page.views.slider.set_density(2.31)
    curve = page.views.profile.anomaly.series[-1].points
    expected = preview.lattice.read(preview.grids.at(2.31), line[[0, -1]])
    np.testing.assert_allclose(curve[[0, -1], 1], expected)

    reduced(project)
    project.write(str(tmp_path / "survey.qgz"))
    project.clear()
    assert not overlays(page)
    project.read(str(tmp_path / "survey.qgz"))
    settle(page)
    assert page.layer.name() == "mine" and page.views.slider.density == 2.31
    assert not project.isDirty()
    np.testing.assert_allclose(page.views.line, line, atol=0.001)
    mouse.press(page.toolbar, page.tools.reset)
    np.testing.assert_array_equal(page.views.line, first)


@pytest.mark.parametrize("density, line", [("2", "x"), (1e300, [[1, 2], [3]]), ([], [[9, 99]] * 2)])
def test_what_the_project_keeps_may_be_damaged(page, project, density, line):
    layer = reduced(project).id()
    remember(project, "density", layer=layer, density={layer: density}, line=line)
    settle(page)
    assert page.views.slider.density in (2.67, 3.5) and np.isfinite(page.views.line).all()


def test_the_preview_leaves_the_map_with_its_tab_and_with_its_layer(page, project):
    blank, layer = seen(page.canvas), reduced(project)
    preview = settle(page)
    assert unlike(blank, seen(page.canvas)) > 0.1
    mouse.press(page.toolbar, page.tools.draw)
    page.dock.close()
    assert not overlays(page) and page.canvas.mapTool() is None
    end_worker_threads()
    page.dock.open()
    assert settle(page) is preview and len(overlays(page)) == 1
    page.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:25832"))
    assert unlike(blank, seen(page.canvas)) > 0.1
    project.removeMapLayer(layer)
    assert not overlays(page) and unlike(blank, seen(page.canvas)) == 0
    settle(page)
    assert "Choose a layer" in page.message.text() and not page.tools.apply.isEnabled()


def test_preparing_can_be_cancelled_and_outlasts_its_layer(page, project):
    layer = reduced(project)
    page.activate()
    page.preparing.cancel.click()
    assert settle(page) is None and "Cancelled" in page.message.text()
    mouse.press(page.toolbar, page.tools.refresh)
    assert settle(page) is not None
    page.tools.apply.trigger()
    page.applying.cancel.click()
    end_worker_threads()
    settle(page)
    assert len(project.mapLayers()) == 1 and page.tools.apply.isEnabled()
    page.tools.refresh.trigger()
    page.activate()
    assert page.preparing.job is not None
    project.removeMapLayer(layer)
    end_worker_threads()
    assert settle(page) is None


def test_other_layers_get_a_message(page, project):
    raw = project.addMapLayer(hilly_stations())
    assert settle(page) is None and page.layer is None
    page.tools.layers.choose(raw)
    assert settle(page) is None and 'Run "Bouguer anomaly"' in page.message.text()
    along = np.arange(9.0) * 100
    fields = {"height": along, "gravity": -0.2 * along, "lake": 0 * along}
    page.tools.layers.choose(reduced(project, points(WEST + along, SOUTH + along, CRS, **fields)))
    assert settle(page) is None and "on one line" in page.message.text()


def test_an_entry_of_version_1_is_read(page, project):
    entry = json.loads((REFERENCE / "survey_dock_v1.json").read_text())["survey/density"]
    text = json.dumps(entry).replace("REDUCED_ID", reduced(project).id())
    project.writeEntry("Gravimetry", "survey/density", text)
    settle(page)
    ends = np.column_stack(reproject([9.005, 9.03], [46.96, 46.965], "EPSG:4326", CRS))
    np.testing.assert_allclose(page.views.line, ends, atol=0.001)
    assert page.views.slider.density == 2.31
