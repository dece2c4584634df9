import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer, QgsVectorLayer

from gravimetry.algorithms.adapters.crs import crs_label, to_wkt
from support.layers import Log, pdf_text, points, reproject, run


@pytest.mark.parametrize(
    ("definition", "label"),
    [
        ("EPSG:32735", "WGS 84 / UTM zone 35S (EPSG:32735)"),
        (
            "PROJ:+proj=laea +lat_0=-28 +lon_0=25 +datum=WGS84",
            "WGS 84 / Lambert Azimuthal Equal Area, 28°S 25°E",
        ),
        (
            "PROJ:+proj=tmerc +lon_0=-10.25 +ellps=bessel +towgs84=1,2,3",
            "Bessel 1841 ellipsoid / Transverse Mercator, 10.25°W",
        ),
        ("PROJ:+proj=robin +lon_0=20 +datum=WGS84", "WGS 84 / Robinson, 20°E"),
        ("PROJ:+proj=longlat +a=6371000 +b=6370000", "Latitude and longitude"),
        ('WKT:LOCAL_CS["Quarry",UNIT["metre",1]]', "Quarry"),
        ('WKT:LOCAL_CS["unknown",UNIT["metre",1]]', "Local coordinates"),
    ],
)
def test_every_crs_has_a_name(qgis_app, definition, label):
    assert crs_label(QgsCoordinateReferenceSystem(definition)) == label


@pytest.mark.slow
def test_the_projection_chosen_for_a_continent_is_named_everywhere(qgis_app, tmp_path):
    stations = points([12, 38, 25, 25], [-28, -28, -20, -36], "EPSG:4326", bouguer_c=[1, 2, 3, 5])
    name, log = "WGS 84 / Lambert Azimuthal Equal Area, 28°S 25°E", Log()
    grid = run("grid", log, INPUT=stations, CELL_SIZE=1e5, OUTPUT=str(tmp_path / "g.tif"))["OUTPUT"]
    assert name in "".join(log.infos)
    made = run("anomalymap", INPUT=grid, CONTOURS=str(tmp_path / "c.gpkg"))
    assert name.replace(" ", "") in pdf_text(made["MAP"])
    for layer in (QgsRasterLayer(grid), QgsVectorLayer(made["CONTOURS"])):
        assert layer.crs().userFriendlyIdentifier() == name.replace("°", "")
        assert reproject(0, 0, to_wkt(layer.crs()), "EPSG:4326") == pytest.approx((25, -28))
