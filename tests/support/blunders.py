"""Seeded blunders in the Clear Lake survey: 30 m in height, 1 km in position, 5 mGal."""

import csv
from typing import NamedTuple

import numpy as np
from osgeo import gdal
from pyproj import Geod
from scipy.ndimage import map_coordinates

from support.layers import points

CAUSES = ["height"] * 7 + ["position"] * 7 + ["gravity"] * 6
LEAST_SLOPE = 0.1  # of the ground at a station that is moved
_GEOD = Geod(ellps="WGS84")


class Planted(NamedTuple):
    columns: dict
    causes: dict  # by row

    def layer(self, rows=slice(None)):
        chosen = {name: values[rows] for name, values in self.columns.items()}
        return points(chosen.pop("longitude"), chosen.pop("latitude"), "EPSG:4326", **chosen)


def clear_lake(data):
    with (data / "clearlake" / "stations.csv").open() as file:
        rows = list(csv.DictReader(file))
    numbers = "longitude", "latitude", "height", "gravity", "usgs_cba"
    columns = {name: np.array([float(row[name] or "nan") for row in rows]) for name in numbers}
    return Planted(columns | {"station": np.array([row["station"] for row in rows])}, {})


def _slope(data, longitude, latitude):
    dem = gdal.Open(str(data / "clearlake" / "dem.tif"))
    heights, (west, width, _, north, _, depth) = dem.ReadAsArray(), dem.GetGeoTransform()

    def ground(azimuth):
        x, y, _ = _GEOD.fwd(longitude, latitude, 0 * latitude + azimuth, 0 * latitude + 100)
        cells = [(y - north) / depth - 0.5, (x - west) / width - 0.5]
        return map_coordinates(heights, cells, float, order=1)

    return np.hypot(ground(90) - ground(270), ground(0) - ground(180)) / 200


def plant(data, seed):
    """Signs and directions are random. The published anomaly changes as a reduction changes it,
    but for its terrain correction."""
    columns, random, causes = clear_lake(data).columns, np.random.default_rng(seed), {}
    longitude, latitude = columns["longitude"], columns["latitude"]
    is_free = np.isfinite(columns["height"] + columns["gravity"] + columns["usgs_cba"])
    is_on_slope = _slope(data, longitude, latitude) >= LEAST_SLOPE
    for cause in CAUSES:
        row = int(random.choice(np.flatnonzero(is_free & (is_on_slope | (cause != "position")))))
        is_free[row], causes[row], sign = False, cause, random.choice([-1, 1])
        if cause == "height":
            columns["height"][row] += 30 * sign
            columns["usgs_cba"][row] += 30 * sign * (0.3086 - 0.1119)
        elif cause == "gravity":
            columns["gravity"][row] += 5 * sign
            columns["usgs_cba"][row] += 5 * sign
        else:
            azimuth = random.uniform(0, 360)
            longitude[row], latitude[row], _ = _GEOD.fwd(
                longitude[row], latitude[row], azimuth, 1000
            )
            columns["usgs_cba"][row] -= 0.79 * np.cos(np.radians(azimuth))  # normal gravity
    return Planted(columns, causes)
