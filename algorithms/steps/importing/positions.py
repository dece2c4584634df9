"""Where readings were taken: from a station layer by name, or from their own files."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransformContext

from ....core.basics.arrays import FloatArray
from ....core.basics.names import quoted
from ....core.formats.meters.file import TYPED, ReadingsFile
from ....core.network.meter_heights import MeterHeights, trusted_heights
from ... import declare
from ...adapters.crs import geographic_crs, transform_points
from ...given import Given
from ...log import Log
from . import known_places
from .known_places import KnownPlaces


def parameters() -> list[declare.Parameter]:
    return [
        *known_places.parameters(
            "A point layer, or a table with coordinates. It is joined by station name, and takes "
            "precedence over the positions in the files of readings."
        ),
        declare.field(
            "HEIGHT_FIELD",
            "Station positions: height (m)",
            "The field with the height above sea level. If empty, the Z coordinate of the points "
            "is used.",
            "height",
            True,
            "STATIONS",
        ),
        *declare.advanced(
            declare.crs(
                "CRS",
                "CRS of eastings and northings",
                "It is needed if a field book or the table of station positions has projected "
                "coordinates.",
            ),
            declare.added(
                declare.choice(
                    "METER_HEIGHTS",
                    "Use of heights recorded by the meter",
                    "auto uses them unless repeat visits differ by more than 1 m, as heights from "
                    "a meter's own GPS do. use and ignore skip that test.",
                    MeterHeights,
                )
            ),
        ),
    ]


@dataclass(frozen=True)
class PositionSettings:
    crs: QgsCoordinateReferenceSystem  # of eastings and northings, if it is valid
    known: KnownPlaces | None
    meter_heights: MeterHeights
    transforms: QgsCoordinateTransformContext

    @classmethod
    def read(cls, given: Given) -> PositionSettings:
        crs, meter_heights = given.crs("CRS"), given.choice("METER_HEIGHTS", MeterHeights)
        known = KnownPlaces.read(given, crs, with_heights=True) if given.has("STATIONS") else None
        return cls(crs, known, meter_heights, given.transforms)


def locate(
    settings: PositionSettings,
    files: Sequence[ReadingsFile],
    names: Sequence[str],
    numbers: dict[str, FloatArray],
    log: Log,
) -> tuple[FloatArray, FloatArray, QgsCoordinateReferenceSystem]:
    """For the files' sound rows. Their heights in `numbers` become the best known."""
    projected, stations = settings.crs, None
    if settings.known is not None:
        stations, notes = settings.known.of(names, numbers["exclude"] == 0)
        log.add(notes)
    crs = stations.crs if stations else projected if projected.isValid() else geographic_crs()
    parts = []
    for file in files:
        x, y = (file.numbers[axis][file.is_sound] for axis in "xy")
        if not (file.is_geographic or projected.isValid()):
            if np.isfinite(x).any() and stations is None:
                log.warn(
                    f'"{file.source}" has eastings and northings, which are not used without their '
                    f"CRS. Give {log.label('CRS')}."
                )
            x = x * np.nan
        elif file.is_geographic:
            x = np.where((np.abs(y) <= 90) & (np.abs(x) <= 360), x, np.nan)
        own = geographic_crs() if file.is_geographic or not projected.isValid() else projected
        parts.append(transform_points(x, y, own, crs, settings.transforms))
    x, y = np.hstack(parts)
    surveyed = stations.height if stations else x * np.nan
    _take_heights(log, settings.meter_heights, files, names, numbers, surveyed)
    if stations is not None:
        x, y = np.where(np.isfinite(stations.x), [stations.x, stations.y], [x, y])
    elif lacking := np.count_nonzero(np.isnan(x)):
        log.info(f"{lacking:,} readings have no position. For a map, give {log.label('STATIONS')}.")
    return x, y, crs


def _take_heights(
    log: Log,
    choice: MeterHeights,
    files: Sequence[ReadingsFile],
    names: Sequence[str],
    numbers: dict[str, FloatArray],
    surveyed: FloatArray,
) -> None:
    is_typed = np.concatenate([np.full(file.is_sound.sum(), file.kind == TYPED) for file in files])
    is_used = numbers["exclude"] == 0
    trusted, warnings = trusted_heights(
        names, np.where(is_used, numbers["h_meter"], np.nan), choice, np.isnan(surveyed)
    )
    if np.isfinite(trusted).any():
        trusted = numbers["h_meter"]  # an excluded reading may be restored
    log.warn(*warnings)
    own = np.where(is_typed, numbers["height"], trusted)
    mixed = np.isnan(surveyed) & np.isfinite(own) & is_used
    if np.isfinite(surveyed[is_used]).any() and mixed.any():
        log.warn(
            f"{log.label('STATIONS')} has no height for "
            f"{quoted(list(dict.fromkeys(np.array(names)[mixed])))}. The height in the file of "
            "readings is used instead. Check that both sources have the same vertical datum."
        )
    numbers["height"] = np.where(np.isnan(surveyed), own, surveyed)
