import numpy as np
import pytest
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsHeatmapRenderer,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsMarkerSymbol,
    QgsPointClusterRenderer,
    QgsRendererCategory,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from scipy.ndimage import label

from gravimetry.core.basics.exclusion import excluded
from gravimetry.ui.crowding import hides_dots
from gravimetry.ui.station_crosses import is_marked
from gravimetry.ui.station_styles import show_excluded, style_station_dots, style_station_values
from gravimetry.ui.survey.exclusions import set_excluded
from support.desktop import drawn, pixels, unlike
from support.layers import column, points, run

X, VALUES = [1000, 1500, 2000], [1.0, 2.0, 3.0]


def survey(**fields):
    return points(X, X, "EPSG:32632", **{"value": VALUES} | fields)


def middle_is_a_cross(layer):
    """Ink along both diagonals of the middle station, and none above or beside it."""
    ink = 255 - drawn(layer, 401).max(axis=2)[198:203, 198:203].astype(int)
    return ink[::4, ::4].min() > 100 and ink[[0, 4, 2, 2], [2, 2, 0, 4]].max() < 60


def red(size="2"):
    return QgsMarkerSymbol.createSimple({"color": "red", "size": size})


def dots(layer):
    style_station_dots(layer, "value")


def classes(layer):
    style_station_values(layer, "value", np.array(VALUES))


def test_the_styles_and_the_algorithms_agree_on_what_a_mark_is():
    texts = ["", " ", "0", "0.0", "-0", "No", "FALSE", "1", "2", "0.5", "yes", "noisy", "it's bad"]
    for values in (texts, [0, 1, -1, 0.25]):
        layer = points(range(len(values)), range(len(values)), "EPSG:32632", Exclude=values)
        found = sorted(row.id() - 1 for row in layer.getFeatures(is_marked("exclude")))
        assert found == np.flatnonzero(excluded([str(value) for value in values])).tolist()


@pytest.mark.parametrize("style", [dots, classes])
def test_a_station_that_a_run_left_out_is_a_cross(style):
    layer = survey(value=[1, None, 3], exclude=[0, 1, None])
    style(layer)
    assert middle_is_a_cross(layer)


@pytest.mark.slow
@pytest.mark.parametrize("style", [dots, classes, show_excluded])
def test_a_later_mark_shows_at_once_in_a_reopened_project(project, tmp_path, style):
    path = run("native:savefeatures", INPUT=survey(), OUTPUT=str(tmp_path / "s.gpkg"))["OUTPUT"]
    style(project.addMapLayer(QgsVectorLayer(path)))
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    (layer,) = project.mapLayers().values()
    before = drawn(layer)
    assert before[195:205, 195:205].min() < 200 and not middle_is_a_cross(layer)
    set_excluded(layer, [2], True)
    assert middle_is_a_cross(layer)
    layer.rollBack()
    assert unlike(drawn(layer), before) == 0


@pytest.mark.parametrize(
    "users",
    [
        lambda: QgsSingleSymbolRenderer(red()),
        lambda: QgsRuleBasedRenderer(red()),
        lambda: QgsPointClusterRenderer(),
        lambda: QgsCategorizedSymbolRenderer(
            "value",
            [QgsRendererCategory(1, red("4"), "A"), QgsRendererCategory(3, red(), "B", False)],
        ),
        lambda: QgsCategorizedSymbolRenderer(
            "value", [QgsRendererCategory(1, red("4"), "A"), QgsRendererCategory("", red(), "")]
        ),
    ],
)
def test_a_users_style_gains_crosses_once_and_keeps_its_look(users):
    layer = survey(exclude=[0, 1, 0])
    layer.setRenderer(users())
    before = drawn(layer)
    show_excluded(layer)
    renderer, after = layer.renderer(), drawn(layer).copy()
    assert middle_is_a_cross(layer)
    after[185:215, 185:215] = before[185:215, 185:215]
    assert unlike(after, before) == 0
    show_excluded(layer)
    assert layer.renderer() is renderer


def test_a_style_without_point_symbols_is_left_alone():
    layer = survey(exclude=[0, 1, 0])
    layer.setRenderer(QgsHeatmapRenderer())
    show_excluded(layer)
    assert layer.renderer().type() == "heatmapRenderer"


def test_the_field_that_a_run_was_given_marks_its_output():
    stations = survey(gravity=[978_000] * 3, height=VALUES, bad=[0, 1, 0])
    output = run("bougueranomaly", INPUT=stations, EXCLUDE_FIELD="bad")["OUTPUT"]
    style_station_values(output, "free_air", column(output, "free_air"))
    assert middle_is_a_cross(output)


@pytest.mark.slow
def test_zooming_in_parts_a_traverse_into_all_its_dots():
    x = 1000 + np.arange(400.0)
    layer = points(x, x, "EPSG:32632", value=x)
    dots(layer)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(layer.extent().buffered(10))

    def count(size):
        settings.setOutputSize(QSize(size, size))
        context = QgsExpressionContext()
        context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))  # the scale
        settings.setExpressionContext(context)
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        return label(pixels(job.renderedImage()).max(axis=2) < 150)[1]

    assert 20 < count(400) < 150 and hides_dots(layer, settings.scale())
    assert count(3000) == 400 and not hides_dots(layer, settings.scale())
