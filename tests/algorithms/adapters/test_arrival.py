"""What the project holds after one run follows another."""

import shutil
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutPoint,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)

from gravimetry.ui.marks import marks_of
from support.desktop import TaskLog, drawn, pictures, printed, run_as_task, tree, unlike
from support.layers import points, run
from support.results import files
from support.tables import REFERENCE

pytestmark = pytest.mark.slow

LAYERS = ["Reduced stations", "Highs and lows", "Contours", "Bouguer anomaly (mGal)"]


@pytest.fixture
def bouguer(small_survey, project, tmp_path):
    def run_it(density, stem="a", **more):
        names = {"OUTPUT": "s.gpkg", "GRID": "g.tif", "CONTOURS": "c.gpkg"}
        files = {key: str(tmp_path / f"{stem}{name}") for key, name in names.items()}
        settings = {"DENSITY": density, "CELL_SIZE": 400}
        return run_as_task("bouguermap", **small_survey | settings | files | more)

    return run_it


def test_each_run_has_a_group_above_the_last(bouguer, project):
    for density, stem in ((2.67, "a"), (2.4, "b"), (2.4, "c")):
        bouguer(density, stem)
    names = ["Bouguer 2.40 g/cm³ (2)", "Bouguer 2.40 g/cm³", "Bouguer 2.67 g/cm³"]
    assert tree(project.layerTreeRoot()) == [(name, LAYERS) for name in names]
    assert len(project.layoutManager().layouts()) == 3
    assert [group.isVisible() for group in project.layerTreeRoot().children()] == [
        True,
        False,
        False,
    ]


def test_another_survey_elsewhere_stays_in_view(bouguer, project):
    bouguer(2.4)
    far = points([9, 9.1, 9, 9.1], [10, 10, 10.1, 10.1], "EPSG:4326", bouguer_c=[1, 2, 3, 5])
    run_as_task("grid", INPUT=far, OUTPUT="TEMPORARY_OUTPUT")
    groups = project.layerTreeRoot().children()
    assert [(x.name(), x.isVisible()) for x in groups] == [
        ("Grid: survey", True),
        ("Bouguer 2.40 g/cm³", True),
    ]


@pytest.mark.parametrize("load", [True, False])
@pytest.mark.parametrize("shading", ["none", "grid", "dem"])
def test_a_run_to_the_same_files_leaves_what_it_would_in_a_new_project(
    bouguer, project, load, shading
):
    bouguer(2.4, "fresh", SHADING=shading)
    fresh = tree(project.layerTreeRoot()), printed(project.layoutManager().layouts()[0])
    project.clear()
    bouguer(2.67, SHADING=shading)
    bouguer(2.4, SHADING=shading, load=load)
    (layout,) = project.layoutManager().layouts()
    assert tree(project.layerTreeRoot()) == fresh[0] and unlike(printed(layout), fresh[1]) < 2e-5
    assert len(project.mapLayers()) == len(fresh[0][0][1])


def test_the_layout_keeps_the_users_edits_and_takes_the_new_facts(
    bouguer, project, survey, tmp_path
):
    bouguer(2.67)
    (layout,) = project.layoutManager().layouts()
    logo, zoomed = QgsLayoutItemLabel(layout), QgsRectangle(498_000, 5_198_000, 501_000, 5_201_000)
    logo.setId("Our firm")
    layout.addLayoutItem(logo)
    layout.itemById("Title").setText("Our own title")
    layout.itemById("Facts").attemptMove(QgsLayoutPoint(20, 100))
    layout.referenceMap().zoomToExtent(zoomed)
    mine = project.addMapLayers(
        [QgsVectorLayer(survey["INPUT"], "Wells"), QgsRasterLayer(survey["DEM"], "Hills")]
    )
    layout.referenceMap().setLayers([mine[0], *layout.referenceMap().layers(), mine[1]])
    assert project.write(str(tmp_path / "p.qgz")) and project.read(str(tmp_path / "p.qgz"))
    bouguer(2.4)
    (layout,) = project.layoutManager().layouts()
    assert layout.itemById("Our firm") and layout.itemById("Title").text() == "Our own title"
    density = layout.itemById("Density text")
    assert density.text() == "2.4 g/cm³" and density.pagePos().x() < 30
    assert layout.referenceMap().extent().width() < 6000
    names = [layer.name() for layer in layout.referenceMap().layers()]
    assert (names[0], names[-1], len(names)) == ("Wells", "Hills", 6)
    assert layout.itemById("Scale").text() == f"1 : {layout.referenceMap().scale():,.0f} on A4"
    assert layout.itemById("Scale bar").rect().width() < 40
    bouguer(2.3, PAPER="A3")
    texts = [x.itemById("Density text").text() for x in project.layoutManager().layouts()]
    assert texts == ["2.3 g/cm³"] * 2


def test_a_sheet_of_a_grid_in_degrees_needs_no_temporary_file(bouguer, project, tmp_path):
    grid = str(tmp_path / "degrees.tif")
    gdal.Warp(grid, bouguer(2.4, load=False)["GRID"], dstSRS="EPSG:4326")
    for _ in range(2):
        run_as_task("anomalymap", INPUT=grid, CONTOURS=str(tmp_path / "c.gpkg"))
    (attached,) = (path for path in project.attachedFiles() if path.endswith(".tif"))
    before = pictures(project)
    assert project.write(str(tmp_path / "p.qgz"))
    project.clear()
    assert not Path(attached).exists() and project.read(str(tmp_path / "p.qgz"))
    assert all(unlike(picture, before[key]) < 2e-5 for key, picture in pictures(project).items())


@pytest.mark.parametrize("sample", ["project_unmarked", "project_marks_v1"])
def test_a_saved_project_draws_its_contours_and_takes_a_new_run(project, tmp_path, sample):
    folder = shutil.copytree(REFERENCE / sample, tmp_path / "p")
    assert project.read(str(folder / "project.qgz")) and not project.isDirty()
    (lines,) = project.mapLayersByName("Contours")
    lines.setLabelsEnabled(False)  # they have another style than the sample's
    saved = drawn(lines)
    assert marks_of(lines).get("role") == {"project_marks_v1": "result"}.get(sample)
    job = {"INPUT": str(folder / "grid.tif"), "INTERVAL": 0.5, "SMOOTH": False, "TITLE": "Again"}
    run_as_task("anomalymap", **job, CONTOURS=str(folder / "contours.geojson"))
    lines.setLabelsEnabled(False)
    assert saved.min() < 100 and unlike(saved, drawn(lines)) == 0
    groups = dict(tree(project.layerTreeRoot()))
    assert groups.pop(next(iter(groups))) == ["Highs and lows", "Contours", "Anomaly (mGal)"]
    assert all(name.startswith("Section") for name in groups)
    assert {x.itemById("Title").text() for x in project.layoutManager().layouts()} == {"Again"}


def test_a_dialog_starts_from_the_survey_and_the_dem_and_not_from_results(
    qgis_app, bouguer, project, survey
):
    def chosen(name, parameter):
        algorithm = qgis_app.processingRegistry().createAlgorithmById(f"gravimetry:{name}")
        assert algorithm.createCustomParametersWidget(None) is None
        return algorithm.parameterDefinition(parameter).defaultValueForGui()

    stations = project.addMapLayer(QgsVectorLayer(survey["INPUT"], "Survey"))
    dem = project.addMapLayer(QgsRasterLayer(survey["DEM"], "Zone 7"))
    project.addMapLayer(QgsRasterLayer(survey["DEM"], "Aerial photograph"))
    run_as_task("bougueranomaly", INPUT=stations, OUTPUT="TEMPORARY_OUTPUT")
    bouguer(2.4, INPUT=stations, DEM=dem, SHADING="dem")
    for name in ("bouguermap", "terraincorrection", "terraingrid", "plumbline", "densitytomap"):
        assert chosen(name, "DEM") == dem.id(), name
    assert chosen("bouguermap", "INPUT") == stations.id()
    assert project.mapLayer(chosen("grid", "INPUT")).name() == "Reduced stations"
    assert chosen("extractprofile", "DENSITY") == chosen("geologicalcorrection", "DENSITY") == 2.4


def test_a_group_keeps_the_name_that_the_user_gave_it(bouguer, project):
    bouguer(2.67)
    project.layerTreeRoot().children()[0].setName("Final map")
    for density in (2.4, 2.5):
        bouguer(density)
        assert tree(project.layerTreeRoot()) == [("Final map", LAYERS)]


def test_another_sheet_of_the_replaced_grid_is_warned_of_and_its_own_is_not(bouguer, tmp_path):
    grid, log = bouguer(2.3)["GRID"], TaskLog()
    run_as_task("anomalymap", INPUT=grid, TITLE="Other", CONTOURS=str(tmp_path / "other.gpkg"))
    bouguer(2.9, log=log)
    assert [text.split('"')[1] for text in log.warnings if "layout" in text] == ["Other"]


def test_a_layout_has_its_stations_though_they_are_saved_as_a_table(bouguer, project, tmp_path):
    bouguer(2.4, OUTPUT=str(tmp_path / "s.csv"))
    dots = project.layoutManager().layouts()[0].referenceMap().layers()[1]
    assert dots.isSpatial() and dots.featureCount() == 137


def test_a_sheet_has_no_dot_for_a_station_that_is_not_in_its_grid(project):
    stations = points(
        [0, 900, 0, 900, 5000], [0, 0, 900, 900, 5000], "EPSG:32632", g=[1, 2, 3, 5, None]
    )
    grid = run("grid", INPUT=stations, VALUE_FIELD="g")["OUTPUT"]
    run_as_task("anomalymap", INPUT=grid, STATIONS=stations, CONTOURS="TEMPORARY_OUTPUT")
    assert project.mapLayersByName("Stations")[0].featureCount() == 4


def test_a_models_sheet_follows_when_only_its_contours_keep_their_file(
    qgis_app, project, small_survey, tmp_path
):
    model = qgis_app.processingRegistry().algorithmById("gravimetry:densitytomap")
    job = {key: small_survey[key] for key in ("INPUT", "DEM", "RADIUS")} | files(model, tmp_path)
    run_as_task("densitytomap", **job)
    (grid,) = (key for key, path in job.items() if str(path).endswith(".tif") and key != "DEM")
    run_as_task("densitytomap", **job | {grid: str(tmp_path / "second.tif")})
    (layout,) = project.layoutManager().layouts()
    assert layout.referenceMap().layers()[-1].source().endswith("second.tif")
