import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from qgis.core import QgsLayoutItemLabel, QgsLayoutItemMap, QgsPrintLayout, QgsReadWriteContext
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QImage

from support.country import CRS, Dem, polygons
from support.layers import Log, csv_points, pdf_text, points, refusal, run
from support.sphere import sphere
from survey_files import write_grid

Y, X = (np.indices((60, 90)) - [[[30]], [[45]]]) * 100.0


@pytest.fixture
def grid(tmp_path):
    return write_grid(tmp_path / "g.tif", sphere(X, Y) - 2, (-4500, 100, 0, 3000, 0, -100), CRS)


def page_size(path):
    about = subprocess.check_output(["pdfinfo", path], text=True)
    return [float(side) / 72 * 25.4 for side in re.search(r"size: +(\S+) x (\S+)", about).groups()]


def picture(tmp_path, **parameters):
    image = QImage(
        run("anomalymap", **parameters, MAP=str(tmp_path / "m.png"))["MAP"]
    ).scaledToWidth(300)
    return np.array(
        [[image.pixelColor(i, j).getRgb()[:3] for i in range(20, 220)] for j in range(40, 180)]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "size"),
    [
        ({}, (297, 210)),
        ({"PAPER": "A0"}, (1189, 841)),
        ({"PAPER": "Letter", "ORIENTATION": "portrait"}, (215.9, 279.4)),
    ],
)
def test_the_paper(grid, options, size):
    assert page_size(run("anomalymap", INPUT=grid, **options)["MAP"]) == pytest.approx(
        size, abs=0.5
    )


@pytest.mark.slow
def test_the_users_words_print_as_typed(grid):
    words = {"TITLE": """"It's" <b>[% 1 + 1 %]""", "QUANTITY": "[% @project_path %] (E)"}
    text = pdf_text(run("anomalymap", INPUT=grid, **words)["MAP"])
    assert all("".join(typed.split()) in text for typed in words.values())


@pytest.mark.slow
def test_a_grid_in_degrees_is_mapped_in_utm(tmp_path):
    path = write_grid(tmp_path / "g.tif", sphere(X, Y), (9, 0.001, 0, 47, 0, -0.001), "EPSG:4326")
    assert "EPSG:32632" in pdf_text(run("anomalymap", INPUT=path)["MAP"])


@pytest.mark.slow
def test_shading_darkens_the_south_east_flank_and_keeps_the_north_west(grid, tmp_path):
    def hill(x, y):
        return 200 * sphere(x, y)

    plain = picture(tmp_path, INPUT=grid)
    dem = Dem(tmp_path / "dem.tif", hill, 0.001, 0.1, crs="EPSG:4326")
    for options in ({"SHADING": "grid"}, {"SHADING": "dem", "DEM": dem.path}):
        change = (picture(tmp_path, INPUT=grid, **options) - plain).mean(axis=2)
        assert change[45:60, 80:95].mean() - change[80:95, 120:135].mean() > 15


@pytest.mark.slow
def test_a_filled_overlay_shows_but_hides_nothing_and_is_left_as_it_was(project, grid, tmp_path):
    geology = project.addMapLayer(
        polygons([(-2000, -2000), (2000, -2000), (2000, 2000), (-2000, 2000)])
    )
    plain, covered = (
        picture(tmp_path, INPUT=grid, OVERLAYS=o)[50:90, 85:125] for o in ([], [geology])
    )
    assert np.abs(covered - plain).mean() > 5
    assert np.corrcoef(plain[..., 1].ravel(), covered[..., 1].ravel())[0, 1] > 0.9
    assert geology.renderer().symbol().opacity() == 1 and project.mapLayer(geology.id())


def test_too_large_a_scale_is_warned_of(grid):
    log = Log()
    assert "1:5,000" in pdf_text(run("anomalymap", log, INPUT=grid, SCALE=5000)["MAP"])
    assert "only the middle" in log.warnings[0]


def test_a_template_gives_the_page_and_is_filled(project, grid, tmp_path):
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize("A5")
    for top, kind, name in (
        (5, QgsLayoutItemLabel, "Title"),
        (15, QgsLayoutItemLabel, "Firm"),
        (25, QgsLayoutItemLabel, "Facts"),
        (60, QgsLayoutItemMap, ""),
    ):
        item = kind(layout)
        item.setId(name)
        item.attemptSetSceneRect(QRectF(5, top, 130, 30 if name else 130))
        if name:
            item.setText(f"Our {name}")
        layout.addLayoutItem(item)
    layout.saveAsTemplate(str(tmp_path / "t.qpt"), QgsReadWriteContext())
    sheet = run("anomalymap", INPUT=grid, TEMPLATE=str(tmp_path / "t.qpt"), TITLE="Mine [% 2 %]")[
        "MAP"
    ]
    assert page_size(sheet) == pytest.approx((148, 210), abs=0.5)
    assert all(
        words in pdf_text(sheet) for words in ("Mine[%2%]", "OurFirm", "Contourinterval:0.5mGal")
    )


@pytest.mark.slow
def test_the_projects_layout_saved_as_a_template_takes_the_next_grids_values(
    project, grid, tmp_path
):
    import processing

    processing.runAndLoadResults(
        "gravimetry:anomalymap",
        {"INPUT": grid, "TITLE": "First", "CONTOURS": "TEMPORARY_OUTPUT"},
        Log(),
    )
    (layout,) = project.layoutManager().printLayouts()
    assert all(layer.isValid() for layer in layout.referenceMap().layers())
    layout.saveAsTemplate(str(tmp_path / "t.qpt"), QgsReadWriteContext())
    other = write_grid(tmp_path / "h.tif", 700 + 10 * sphere(X, Y), (0, 500, 0, 0, 0, -500), CRS)
    text = pdf_text(
        run("anomalymap", INPUT=other, TEMPLATE=str(tmp_path / "t.qpt"), TITLE="Second")["MAP"]
    )
    assert "Second" in text and "780" in text and "interval5mGal" in text
    assert "First" not in text and "0.5mGal" not in text


@pytest.mark.slow
def test_a_saved_project_keeps_all_that_the_layout_shows(project, grid, tmp_path):
    import processing

    stations = points([0, 500, 900], [0, 700, -300], CRS, n=[1, 2, 3])
    parameters = {"INPUT": grid, "STATIONS": stations, "CONTOURS": str(tmp_path / "c.gpkg")}
    processing.runAndLoadResults("gravimetry:anomalymap", parameters, Log())
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    marks, dots, lines, colours = project.layoutManager().printLayouts()[0].referenceMap().layers()
    assert [feature["kind"] for feature in marks.getFeatures()] == [
        "H"
    ] and dots.featureCount() == 3
    assert dots.crs().toProj() == lines.crs().toProj() and colours.isValid()


def test_bad_settings_are_refused(grid, tmp_path):
    (tmp_path / "t.qpt").write_text("<html/>")
    assert "not a QGIS layout" in refusal(
        "anomalymap", INPUT=grid, TEMPLATE=str(tmp_path / "t.qpt"), MAP=str(tmp_path / "m.pdf")
    )
    assert "(DEM)" in refusal("anomalymap", INPUT=grid, SHADING="dem")
    assert not (tmp_path / "m.pdf").exists()


@pytest.mark.slow
def test_the_frame_prints_a_round_million_in_full(qgis_app):
    path = Path(__file__).parents[2] / "reference" / "cases" / "13_axis_label.csv"
    grid = run("grid", INPUT=csv_points(path, "x", "y", "EPSG:32633"), VALUE_FIELD="gravity")
    text = pdf_text(run("anomalymap", INPUT=grid["OUTPUT"])["MAP"])
    assert "5997500mN6000000mN6002500mN" in text and "e+" not in text


def test_so_do_a_tiny_map_and_the_contours(qgis_app, tmp_path):
    place = 499_999.55, 0.01, 0, 6_000_000.3, 0, -0.01
    grid = write_grid(tmp_path / "g.tif", 6e6 + Y / 1000, place, "EPSG:32633")
    text = pdf_text(run("anomalymap", INPUT=grid, INTERVAL=1)["MAP"])
    assert "6000000m" in text and "e" not in re.sub("[A-Za-z]{2,}", "", text)
