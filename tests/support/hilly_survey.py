"""A small relative survey over rough hills, and its reduction."""

import numpy as np

from support.layers import points, run

CRS, WEST, SOUTH, DENSITY = "EPSG:32632", 500_000, 5_200_000, 2.4


def hilly_stations(count=90, relief=150):
    """With a terrain correction for 2.67 g/cm³, and a lake's attraction. Gravity is relative."""
    random = np.random.default_rng(5)
    x, y = random.uniform(0, [[3000], [2000]], (2, count))
    height = 500 + relief * (np.sin(x / 400) * np.cos(y / 500) + random.normal(0, 0.1, count))
    terrain, lake = random.uniform(0.5, 1, count), np.exp(-x / 900)
    gravity = (0.0419 * DENSITY - 0.3086) * height - terrain * DENSITY / 2.67 + lake
    gravity += 3 * np.exp(-((x - 1900) ** 2 + (y - 900) ** 2) / 600**2)
    fields = {"terrain": terrain, "terr_rho": [2.67] * count, "lake": lake, "Z": height}
    return points(x + WEST, y + SOUTH, CRS, height=height, gravity=gravity, **fields)


SETTINGS = {"NORMAL_GRAVITY": "none", "PLATE": "flat", "KNOWN_FIELD": "lake", "DATUM": 400}


def reduced(project, stations=None, **settings):
    given = {"INPUT": stations or hilly_stations(), **SETTINGS, **settings}
    output = run("bougueranomaly", **given)["OUTPUT"]
    return project.addMapLayer(output)
