"""Which ground counts: the zones' limits, a fixed outline, and surveyed near zones."""

from __future__ import annotations

import re

import numpy as np

from ....core.basics.arrays import FloatArray
from ....core.basics.errors import InputError
from ....core.basics.names import members_by_name, plain_name, quoted
from ....core.formats.text_numbers import to_number
from ....core.numerics.outline import signed_area
from ....core.terrain import Outline
from ....core.terrain.settings import MAX_RADIUS
from ....core.terrain.surveyed_zone import SurveyedZone
from ...adapters.overlays import cover_overlay, extent_grid
from ...adapters.stations import Stations
from ...adapters.table import Table
from ...given import Given

_WIDEST_GAP = 120.0  # degrees between rays
_OUTLINE_POINTS = 16  # along each side


def read_limits(given: Given) -> tuple[float, ...]:
    text = given.text("ZONES")
    limits = tuple(map(to_number, (word.rstrip(",") for word in re.findall(r"[^\s;]+", text))))
    if np.isnan(limits).any():
        raise InputError(
            f'{given.label("ZONES")} is "{text}". Give distances in metres with no unit, such as '
            "100; 2000."
        )
    return limits


def read_outline(given: Given, stations: Stations, margin: float) -> tuple[Outline, float]:
    """The outline, and a radius that reaches all of it from every station."""
    extent = given.extent("OUTLINE")
    if extent.isEmpty():
        raise InputError(
            f"{given.label('OUTLINE')} has no area. Give an extent with a width and a height, or "
            "leave it empty."
        )
    cell = extent_grid(extent, given.crs_of("OUTLINE", stations.crs), given.transforms)
    places = cell.cells_of(*stations.positions(cell.crs), cell.crs)
    stations.set_aside(
        ~(np.abs(places - 0.5).max(axis=0) <= 0.5), f"outside {given.label('OUTLINE')}"
    )
    box = np.quantile(places[:, stations.usable], [0, 1], axis=1)
    (from_x, to_x), (from_y, to_y) = np.meshgrid(box[:, 0], [0, 1]), np.meshgrid(box[:, 1], [0, 1])
    ways = from_x.reshape(-1, 1), from_y.reshape(1, -1), to_x.reshape(-1, 1), to_y.reshape(1, -1)
    radius = float(np.hypot(*cell.offsets(*np.broadcast_arrays(*ways))).max())
    if not radius <= MAX_RADIUS:
        raise InputError(
            f"{given.label('OUTLINE')} reaches {radius / 1000:,.0f} km from a station, and the "
            f"limit is {MAX_RADIUS / 1000:.0f} km. Make it smaller, and check its CRS."
        )
    corners = np.array([[0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])
    along = np.arange(4 * _OUTLINE_POINTS) / _OUTLINE_POINTS
    column, row = (np.interp(along, range(5), axis) for axis in corners)
    rim: FloatArray = np.column_stack(cell.offsets(0 * column + 0.5, 0 * row + 0.5, column, row))
    return Outline(cover_overlay(cell), abs(signed_area(rim))), min(
        1.1 * radius + margin, MAX_RADIUS
    )


def read_surveyed(given: Given, stations: Stations, radius: float) -> dict[int, SurveyedZone]:
    if not given.has("NEAR_ZONE"):
        return {}
    breaks = Table(given, given.progress.part(0, 0), "NEAR_ZONE", "breaks of slope")
    for table, parameter in ((stations, "STATION_FIELD"), (breaks, "NEAR_STATION_FIELD")):
        if not table.has_chosen(parameter):
            raise InputError(
                f"A surveyed near zone needs station names. Choose {given.label(parameter)}."
            )
    station_rows = members_by_name([plain_name(name) for name in stations.texts("STATION_FIELD")])
    names = [plain_name(name) for name in breaks.texts("NEAR_STATION_FIELD")]
    unwanted = {name for name, rows in station_rows.items() if stations.excluded[rows].all()}
    breaks.usable &= np.array([name not in unwanted for name in names])
    if not breaks.usable.any():
        return {}
    azimuth, distance, angle = (
        breaks.required(f"NEAR_{name}_FIELD") for name in ("AZIMUTH", "DISTANCE", "ANGLE")
    )
    breaks.set_aside(
        ~((distance > 0) & (distance < radius)), "with a distance not within the radius"
    )
    breaks.set_aside(
        np.abs(angle) >= 85, "with an angle of 85° or more, which looks like a zenith angle"
    )
    breaks.set_aside(
        np.array([not name or name not in station_rows for name in names]),
        "with a name that matches no station",
    )
    breaks.warn_of_gaps("left out")

    zones: dict[int, SurveyedZone] = {}
    sparse = []
    for name, members in members_by_name(names).items():
        if rows := [row for row in members if breaks.usable[row]]:
            zone = SurveyedZone(azimuth[rows], distance[rows], angle[rows])
            zones |= {row: zone for row in station_rows[name] if not stations.excluded[row]}
            if zone.widest_gap > _WIDEST_GAP:
                sparse.append(name)
    radii = [zone.radius for zone in zones.values()]
    given.log.info(
        f"{len(zones):,} stations have a surveyed near zone, of {min(radii):g} to {max(radii):g} m."
    )
    if sparse:
        given.log.warn(
            f"The rays of {quoted(sparse)} are over {_WIDEST_GAP:g}° apart, and the slope of each "
            "ray is applied halfway to the next. Add rays, with an angle of 0 where the ground is "
            "level."
        )
    return zones
