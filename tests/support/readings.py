"""A simulated day of readings at known stations, as a layer."""

import numpy as np

from demo_readings import START, as_text
from support.layers import points

GRAVITY = {"A": 0.0, "B": 12.345, "C": -7.5, "D": 30.25, "E": 4.0}
ROUTE = "ABCDEABCDEA"


def survey_columns(route=ROUTE, repeats=5, seed=0, scatter=0.002, meter="M1", day=0):
    """Half an hour between set-ups, a minute between readings, and a drift of 0.02 mGal/h."""
    random = np.random.default_rng(seed)
    station = np.repeat(list(route), repeats)
    seconds = 1800 * np.arange(len(route)).repeat(repeats) + 60 * (
        np.arange(len(station)) % repeats
    )
    value = 3000 + np.array([GRAVITY[name] for name in station]) + 0.02 * seconds / 3600
    return {
        "station": station,
        "meter": np.full(len(station), meter),
        "time": np.array(as_text(START - 50_000 + 86_400 * day + seconds)),
        "reading": value,
        "corrected": value + random.normal(0, scatter, len(value)),
        "tide": 0.1 * np.sin(seconds / 7000),
        "file": np.full(len(station), f"{meter}.txt"),
        "file_line": np.arange(len(station)) + 1,
    }


def joined(*parts):
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def without(columns, rows):
    return {name: np.delete(values, rows) for name, values in columns.items()}


def readings_layer(columns):
    at = np.array(
        [list(GRAVITY).index(name) if name in GRAVITY else 9 for name in columns["station"]]
    )
    return points(500_000 + 300 * at, 5_200_000 + 200 * (at % 2), "EPSG:32632", **columns)
