"""Against published surveys. `scripts/test -rP -k real_data` prints the figures."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from pyproj import Geod
from scipy.ndimage import map_coordinates

from brute_force import polar_correction
from support.layers import Log, column, csv_points, points, read_grid, reproject, run
from support.tables import FALAETSCHE, assert_terrain_close, read_table, reference
from support.terrain import PlaneDem


@pytest.mark.slow
def test_clear_lake_reference_points_in_three_crs(data):
    table = reference("terrain_clearlake")

    def terrain(crs):
        x, y = reproject(table["longitude"], table["latitude"], "EPSG:4326", crs)
        stations = points(x, y, crs, height=table["height"])
        result = run("terraincorrection", INPUT=stations, DEM=str(data / "clearlake" / "dem.tif"))
        return column(result["OUTPUT"], "terrain")

    found, *others = map(terrain, ["EPSG:4326", "EPSG:32610", "EPSG:3857"])
    print(f"largest error {np.abs(found - table['terrain_22km']).max():.4f} mGal")
    print(f"largest change with the CRS {np.abs(others - found).max():.1e} mGal")
    assert_terrain_close(found, table["terrain_22km"])
    assert np.abs(others - found).max() <= 0.001


def test_falaetsche_against_muellers_corrections_from_maps(data):
    stations = csv_points(FALAETSCHE, "easting", "northing", "EPSG:21781")
    dem = str(data / "dem" / "zurich.tif")
    result = run("terraincorrection", INPUT=stations, DEM=dem, DENSITY=1, RADIUS=22_600)
    found, published = (column(result["OUTPUT"], name) for name in ("terrain", "terrain_unit"))
    correlation = np.corrcoef(found, published)[0, 1]
    rms = np.sqrt(np.mean((found - published) ** 2))
    print(f"correlation {correlation:.3f}, RMS {rms:.3f} mGal, {result['VOIDS']} voids filled")
    assert correlation >= 0.98
    assert rms <= 0.25


@pytest.mark.slow
def test_clear_lake_map_against_the_usgs(data, tmp_path):
    names = {"OUTPUT": "s.gpkg", "GRID": "g.tif", "CONTOURS": "c.gpkg", "MAP": "m.pdf"}
    log = Log()
    result = run(
        "bouguermap",
        log,
        INPUT=csv_points(data / "clearlake" / "stations.csv"),
        DEM=str(data / "clearlake" / "dem.tif"),
        RADIUS=70_000,
        NORMAL_GRAVITY="grs67",
        ATMOSPHERE=False,
        **{key: str(tmp_path / name) for key, name in names.items()},
    )
    free_air, terrain, usgs_faa, usgs_ttc = (
        column(result["OUTPUT"], name) for name in ("free_air", "terrain", "usgs_faa", "usgs_ttc")
    )
    done = np.isfinite(terrain)
    assert (len(done), done.sum()) == (2929, 2859)
    (gaps,) = (text for text in log.warnings if "empty results" in text)
    assert "for 70 of 2,929 stations" in gaps
    close = np.mean(np.abs(free_air - usgs_faa)[done] <= 0.05)
    correlation = np.corrcoef(terrain[done], usgs_ttc[done])[0, 1]
    offset = np.median((terrain - usgs_ttc)[done])
    print(f"free air close at {close:.2%}; terrain r {correlation:.4f}, median {offset:.2f}")
    assert close >= 0.98
    assert correlation >= 0.98
    assert offset == pytest.approx(-0.7, abs=0.15)
    assert read_grid(result["GRID"])[3].authid() == "EPSG:32610"
    assert len(column(result["CONTOURS"], "level")) > 50
    assert Path(result["MAP"]).read_bytes().startswith(b"%PDF")


@pytest.mark.slow
def test_clear_lake_to_70_km_against_a_brute_force_sum(data):
    """The USGS's corrections are higher than ours because of the DEM, not of the method."""
    table = read_table(data / "clearlake" / "stations.csv")[:2800:140]
    dem = data / "clearlake" / "dem.tif"
    heights, longitudes, latitudes, _ = read_grid(dem)

    def brute_force(longitude, latitude):
        def ground(east, north):
            start = np.full(east.shape, longitude), np.full(east.shape, latitude)
            way = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
            x, y, _ = Geod(ellps="WGS84").fwd(*start, *way)
            cells = [(latitudes[0, 0] - y) * 1200, (x - longitudes[0, 0]) * 1200]
            return map_coordinates(heights, cells, order=1)

        level = ground(np.zeros(2), np.zeros(2))[0]
        return polar_correction(lambda e, n: ground(e, n) - level, 70_000, rings=600, rays=600)

    exact = np.vectorize(brute_force)(table["longitude"], table["latitude"])
    stations = points(table["longitude"], table["latitude"], "EPSG:4326", height=table["height"])
    result = run(
        "terraincorrection", INPUT=stations, DEM=str(dem), RADIUS=70_000, STATION_FIT="dem"
    )
    found = column(result["OUTPUT"], "terrain")
    offset = np.median(exact - table["usgs_ttc"])
    print(
        f"largest error {np.abs(found - exact).max():.4f}; brute force less USGS {offset:.2f} mGal"
    )
    assert_terrain_close(found, exact)


def test_high_precision_on_clear_lake(data):
    table = reference("terrain_clearlake")
    stations = points(table["longitude"], table["latitude"], "EPSG:4326", height=table["height"])
    dem = str(data / "clearlake" / "dem.tif")
    output = run("terraincorrection", INPUT=stations, DEM=dem, PRECISION="high")["OUTPUT"]
    error = np.abs(column(output, "terrain") - table["terrain_22km"]).max()
    print(f"largest error {error:.5f} mGal")
    assert error < 0.001


@pytest.mark.slow
def test_high_precision_in_the_pyrenees(data, tmp_path):
    tile, path = f"/vsizip/{data / 'dem' / 'N42E001.hgt.zip'}/N42E001.hgt", str(tmp_path / "p.tif")
    bounds = {"outputBounds": (-24_000, -24_000, 24_000, 24_000), "xRes": 30, "yRes": 30}
    crs = "+proj=tmerc +lat_0=42.6 +lon_0=1.5 +datum=WGS84 +type=crs"
    warped = gdal.Warp(
        path, tile, dstSRS=crs, resampleAlg="bilinear", outputType=gdal.GDT_Float32, **bounds
    )
    gdal.FillNodata(warped.GetRasterBand(1), None, 100, 0, ["TEMP_FILE_DRIVER=MEM"])
    plane = PlaneDem(warped.ReadAsArray())
    del warped
    x, y = np.random.default_rng(5).uniform(-3500, 3500, (2, 8))
    cells = 800 + x / 30, 800 - y / 30
    stations = np.column_stack([*cells, plane.ground(*cells) + 2])
    options = {
        "INPUT": points(x, y, crs, height=stations[:, 2]),
        "DEM": path,
        "RADIUS": 20_000,
        "PRECISION": "high",
        "CURVATURE": False,
    }
    for surface, fit, exact in (
        ("flat", "keep", [plane.prism_sum(*station, 20_000) for station in stations]),
        (
            "smooth",
            "blend",
            [plane.brute_force(*s, 20_000, False, 90, steps=2000) for s in stations],
        ),
    ):
        found = column(
            run("terraincorrection", SURFACE=surface, STATION_FIT=fit, **options)["OUTPUT"],
            "terrain",
        )
        print(
            f"{surface}: largest error {np.abs(found - exact).max():.5f} of {min(exact):.0f} to "
            f"{max(exact):.0f} mGal"
        )
        np.testing.assert_allclose(found, exact, rtol=1e-4, atol=0.001)
