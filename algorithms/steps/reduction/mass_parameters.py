"""The mass parameters: the plate, the terrain correction and the known masses."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessingParameterExtent

from ....core.basics.arrays import FloatArray
from ....core.basics.densities import check_density
from ....core.basics.errors import InputError
from ....core.reduction.plates import Plate, PlateModel
from ... import declare
from ...adapters.crs import geographic_crs, transform_points
from ...adapters.stations import Stations
from ...declare import Parameter
from ...given import Given
from ..terrain.masses import WATER_FIELD

_DENSITY_FIELD = "terr_rho"


def plate_parameters() -> list[Parameter]:
    return declare.advanced(
        declare.choice(
            "PLATE",
            "Bouguer plate (slab)",
            "cap is a spherical cap out to 166.7 km, which is the standard; it includes the "
            "curvature correction (Bullard A + B). flat is an infinite slab (Bullard A). square "
            "is a spherical shell within a fixed outline.",
            Plate,
        ),
        declare.with_help(
            QgsProcessingParameterExtent("SQUARE", "Outline of the square plate", optional=True),
            "Only the square plate needs this extent. It must contain the stations. An extent "
            "with no CRS is read in the CRS of the stations.",
        ),
        declare.number(
            "DATUM",
            "Reduction datum (m above sea level)",
            "Heights for the free-air correction and the Bouguer plate are measured from this "
            "level.",
            0.0,
            decimals=2,
        ),
        declare.field(
            "KNOWN_FIELD",
            "Attraction of known masses (mGal)",
            "The effect of a lake, a mine or another known mass. It is subtracted from the "
            "complete Bouguer anomaly, and does not scale with the density.",
            WATER_FIELD,
            optional=True,
        ),
    )


def terrain_parameters(if_absent: str) -> list[Parameter]:
    return [
        declare.field(
            "TERRAIN_FIELD",
            "Terrain correction (mGal)",
            'The field with the terrain correction, from "Terrain correction" or another program. '
            f"Without it, {if_absent}.",
            "terrain",
            optional=True,
        ),
        *declare.advanced(
            declare.number(
                "TERRAIN_DENSITY",
                "Density of the terrain correction (g/cm³)",
                "The density that the terrain correction was computed with, so that it can be "
                f'rescaled. If empty, it is read from the field "{_DENSITY_FIELD}".',
            )
        ),
    ]


def read_datum(given: Given) -> float:
    return given.optional_level("DATUM") or 0.0


def read_plate(given: Given, stations: Stations) -> PlateModel:
    shape = given.choice("PLATE", Plate)
    corners = _square_corners(given, stations) if shape is Plate.SQUARE else None
    return PlateModel(shape, read_datum(given), corners)


def read_unit_plate(given: Given, stations: Stations, height: FloatArray) -> FloatArray:
    model, height = read_plate(given, stations), stations.unless_excluded(height)
    if model.shape is not Plate.SQUARE:
        return model.unit_attraction(height)
    plate = model.unit_attraction(height, stations.longitude_latitude())
    stations.set_aside(np.isnan(plate), f"outside {given.label('SQUARE')}")
    return plate


def read_unit_terrain(
    given: Given, stations: Stations, whole_rows: bool = False
) -> FloatArray | None:
    """The terrain correction at 1 g/cm³; None if the stations have none."""
    if not stations.has_chosen("TERRAIN_FIELD"):
        return None
    name, correction = stations.chosen_column("TERRAIN_FIELD")
    unit_terrain = correction / read_terrain_density(given, stations)
    _count_gaps(stations, unit_terrain, f'with no terrain correction in "{name}"', whole_rows)
    return unit_terrain


def read_terrain_density(given: Given, stations: Stations) -> FloatArray:
    if (stated := given.optional_number("TERRAIN_DENSITY")) is not None:
        check_density(stated, given.label("TERRAIN_DENSITY"))
        return np.full(len(stations), stated)
    name = given.text("TERRAIN_FIELD")
    remedy = f'Set {given.label("TERRAIN_DENSITY")} to the density that "{name}" was computed with.'
    density = stations.unless_excluded(stations.column(_DENSITY_FIELD, remedy))
    for extreme in (np.nanmin(density), np.nanmax(density)):
        check_density(float(extreme), f'A value in "{_DENSITY_FIELD}"')
    return density


def read_known_masses(given: Given, stations: Stations, whole_rows: bool = False) -> FloatArray:
    if not stations.has_chosen("KNOWN_FIELD"):
        return np.zeros(len(stations))
    name, known = stations.chosen_column("KNOWN_FIELD")
    _count_gaps(stations, known, f'with no number in "{name}"', whole_rows)
    return known


def _count_gaps(stations: Stations, values: FloatArray, reason: str, whole_rows: bool) -> None:
    if whole_rows:
        stations.set_aside(np.isnan(values), reason)
    else:
        stations.note(np.isnan(values), f"{reason}, for which only the complete anomaly is empty")


def _square_corners(given: Given, stations: Stations) -> FloatArray:
    square = given.extent("SQUARE")
    if not given.has("SQUARE") or square.isEmpty():
        raise InputError(f"The square plate needs its outline. Give {given.label('SQUARE')}.")
    stations.longitude_latitude()  # refuses a layer with no positions or no CRS
    crs = given.crs_of("SQUARE", stations.crs)
    x = np.array([square.xMinimum(), square.xMaximum(), square.xMaximum(), square.xMinimum()])
    y = np.array([square.yMinimum(), square.yMinimum(), square.yMaximum(), square.yMaximum()])
    context = given.transforms
    return np.column_stack(transform_points(x, y, crs, geographic_crs(), context))
