"""A raster counts as its layer shows it, and a gravity grid is no DEM."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsRasterDataProvider,
    QgsRasterLayer,
)
from qgis.PyQt.QtGui import QImage

from support.desktop import pixels, unlike
from support.layers import column, layer_of, pdf_text, points, refusal, run
from survey_files import write_grid

FOOT = 0.3048
# NAD83 / California zone 3 in US feet, alone and with heights in those feet.
FLAT, COMPOUND = "EPSG:2227", "EPSG:8716"
PLACE = (6_000_000, 100, 0, 2_100_000, 0, -100)
ROWS, COLUMNS = np.indices((80, 80))
HILLS = np.maximum(150 * np.sin(COLUMNS / 9) * np.cos(ROWS / 11), 0)


def terrain(dem, **more):
    stations = points([6_004_000, 6_003_000], [2_096_000, 2_095_500], FLAT, height=[0, 0])
    found = run("terraincorrection", INPUT=stations, DEM=dem, RADIUS=700, STATION_FIT="dem", **more)
    return column(found["OUTPUT"], "terrain")


@pytest.fixture
def dem(qgis_app, tmp_path):
    return write_grid(tmp_path / "dem.tif", HILLS, PLACE, FLAT)


def test_a_no_data_value_that_is_unticked_is_a_height(dem, tmp_path):
    gdal.Translate(str(tmp_path / "marked.tif"), dem, noData=0)
    layer = QgsRasterLayer(str(tmp_path / "marked.tif"))
    assert terrain(layer) != pytest.approx(terrain(dem), abs=0.01)
    layer.dataProvider().setUseSourceNoDataValue(1, False)
    assert terrain(layer) == pytest.approx(terrain(dem), abs=1e-9)


def test_a_layers_open_options_are_used(dem, tmp_path):
    dataset = gdal.Translate(str(tmp_path / "two.tif"), dem, outputBounds=[0, 8000, 8000, 0])
    del dataset
    (tmp_path / "two.tfw").write_text("100\n0\n0\n-100\n6000050\n2099950\n")
    layer = QgsRasterLayer(f"{tmp_path}/two.tif|option:GEOREF_SOURCES=WORLDFILE,INTERNAL")
    layer.setCrs(QgsCoordinateReferenceSystem(FLAT))
    assert layer.extent().xMinimum() == PLACE[0]
    assert terrain(layer) == pytest.approx(terrain(dem), abs=1e-9)


def test_feet_in_a_compound_crs_are_converted(dem, tmp_path):
    path = write_grid(tmp_path / "feet.tif", HILLS / FOOT, PLACE, FLAT)
    layer = QgsRasterLayer(path)
    layer.setCrs(QgsCoordinateReferenceSystem(COMPOUND))
    assert terrain(layer) == pytest.approx(terrain(dem), abs=1e-4)
    assert terrain(layer, DEM_UNIT="m") == pytest.approx(terrain(path), abs=1e-9)
    stations = layer_of(["PointZ(6004000 2096000 1000)"], COMPOUND, "PointZ", gravity=[980_000])
    reduced = run("bougueranomaly", INPUT=stations, FREE_AIR="classical")["OUTPUT"]
    assert column(reduced, "fa_corr") == pytest.approx(0.3086 * 304.8, abs=0.001)


def shaded(dem, folder):
    grid = write_grid(folder / "grid.tif", 0.01 * ROWS, PLACE, FLAT)
    sheet = str(folder / "sheet.png")
    shading = {"DEM": dem, "SHADING": "dem"} if dem else {}
    return pixels(QImage(run("anomalymap", INPUT=grid, MAP=sheet, **shading)["MAP"]))


@pytest.mark.slow
def test_shading_takes_the_layers_crs_and_unit(dem, tmp_path):
    true = shaded(dem, tmp_path)
    layer = QgsRasterLayer(write_grid(tmp_path / "wrong.tif", HILLS / FOOT, PLACE, "EPSG:32632"))
    layer.setCrs(QgsCoordinateReferenceSystem(COMPOUND))
    assert unlike(shaded(layer, tmp_path), true) < 0.002


@pytest.mark.slow
def test_a_round_million_is_printed_in_full(dem):
    assert "6000000ft" in pdf_text(run("anomalymap", INPUT=dem)["MAP"])


@pytest.mark.slow
def test_a_virtual_raster_can_shade(dem, tmp_path):
    source, part = QgsRasterLayer(dem), QgsRasterDataProvider.VirtualRasterInputLayers()
    part.name, part.uri, part.provider = "dem", dem, "gdal"
    recipe = QgsRasterDataProvider.VirtualRasterParameters()
    recipe.crs, recipe.extent, recipe.width, recipe.height = source.crs(), source.extent(), 80, 80
    recipe.formula, recipe.rInputLayers = '"dem@1" + 5', [part]
    uri = QgsRasterDataProvider.encodeVirtualRasterProviderUri(recipe)
    layer = QgsRasterLayer(uri, "virtual", "virtualraster")
    assert layer.isValid()
    # Within the DEM, at whose rim QGIS shades a virtual raster darkly.
    found, true, level = (
        shaded(given, tmp_path)[450:1990, 690:2230].astype(int)
        for given in (
            layer,
            dem,
            QgsRasterLayer(write_grid(tmp_path / "level.tif", 0 * HILLS, PLACE, FLAT)),
        )
    )
    assert np.abs(found - true).mean() < np.abs(level - true).mean() / 3
    assert "Export it as a GeoTIFF" in refusal("terraingrid", DEM=layer)


@pytest.mark.slow
def test_a_gravity_grid_is_refused_as_a_dem_and_a_grid_of_heights_is_not(survey, tmp_path):
    quick = survey | {"CELL_SIZE": 500, "RADIUS": 1000}
    made = run("bouguermap", **quick)
    bouguer, tilt = made["GRID"], run("gridfilter", INPUT=made["GRID"], FILTER="tilt")["OUTPUT"]
    line = layer_of(
        ["LineString(495000 5197000,504000 5203000)"], "EPSG:32632", "LineString", n=[1]
    )
    for name, parameters in (
        ("bouguermap", quick | {"DEM": bouguer}),
        ("terraincorrection", survey | {"MORE_DEMS": [tilt]}),
        ("terraingrid", {"DEM": bouguer}),
        ("anomalymap", {"INPUT": bouguer, "DEM": bouguer, "SHADING": "dem"}),
        ("extractprofile", {"LINE": line, "INPUT": made["OUTPUT"], "DEM": bouguer}),
    ):
        assert "is not an elevation model" in refusal(name, **parameters), name
    heights = run("grid", INPUT=survey["INPUT"], VALUE_FIELD="height", CELL_SIZE=200)["OUTPUT"]
    corrected = run("terraincorrection", **survey | {"DEM": heights, "RADIUS": 1000})["OUTPUT"]
    assert np.nanmedian(np.abs(column(corrected, "dem_diff"))) < 5
