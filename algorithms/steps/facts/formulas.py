"""The formulas behind the facts of a record: as text for a header, and as a check of the values."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ....core.basics.arrays import BoolArray, FloatArray
from ....core.basics.constants import EARTH_RADIUS
from ....core.reduction.normal_gravity import (
    FreeAir,
    NormalGravity,
    free_air_correction,
    normal_gravity,
)
from ....core.reduction.plates import CAP_RADIUS, Plate, PlateModel
from .provenance import Provenance

# By the words with which records name them.
_NORMAL = {
    "GRS80": NormalGravity.GRS80,
    "WGS84": NormalGravity.WGS84,
    "GRS67": NormalGravity.GRS67,
    "International formula of 1930": NormalGravity.IGF1930,
    "Linear (relative survey)": NormalGravity.LINEAR,
    "None (relative survey)": NormalGravity.NONE,
}
_FREE_AIR = {"Second order": FreeAir.SECOND_ORDER, "0.3086 mGal/m": FreeAir.CLASSICAL}
_PLATES = {
    "Spherical cap, 166.7 km": Plate.CAP,
    "Flat, infinite slab": Plate.FLAT,
    "Spherical, fixed outline": Plate.SQUARE,
}
_SPHERE = f"on a sphere of radius {EARTH_RADIUS:.0f} m"
EQUATIONS = {
    NormalGravity.GRS80: "978032.67715 (1 + 0.001931851353 s) / sqrt(1 - 0.00669438002290 s)",
    NormalGravity.WGS84: "978032.53359 (1 + 0.00193185265241 s) / sqrt(1 - 0.00669437999013 s)",
    NormalGravity.GRS67: "978031.846 (1 + 0.005278895 s + 0.000023462 s^2)",
    NormalGravity.IGF1930: "978049 (1 + 0.0052884 s - 0.0000059 sin(2 lat)^2)",
    NormalGravity.NONE: "0",
    FreeAir.SECOND_ORDER: "(0.3087691 - 0.0004398 s) h - 7.2125e-8 h^2",
    FreeAir.CLASSICAL: "0.3086 h",
    Plate.FLAT: "2 pi G rho h",
    Plate.CAP: (
        f"Attraction of a cap of thickness h and arc radius {CAP_RADIUS:.0f} m, {_SPHERE}: "
        "2 pi G rho h plus the curvature correction (Bullard A + B)"
    ),
    Plate.SQUARE: f"Attraction of a shell of thickness h within a fixed outline, {_SPHERE}",
}
_ATMOSPHERE = "0.874 - 9.9e-5 H + 3.56e-9 H^2"
_LATITUDE_STEP = 1e-6  # degrees; less is too little for a gradient


class Formulas(NamedTuple):
    """None where the record does not say."""

    normal: NormalGravity | None
    free_air: FreeAir | None
    plate: Plate | None
    datum: float

    @classmethod
    def of(cls, record: Provenance) -> Formulas:
        normal, free_air, plate = (
            record.facts.get(heading, "")
            for heading in ("Normal gravity", "Free-air correction", "Bouguer plate")
        )
        datum = re.search(r"; datum (-?\d+(\.\d+)?) m", plate)
        return cls(
            _NORMAL.get(normal),
            _FREE_AIR.get(free_air.partition(";")[0]),
            _PLATES.get(plate.partition(";")[0]),
            record.number("DATUM") or (float(datum[1]) if datum else 0.0),
        )

    def equations(self, columns: Mapping[str, FloatArray], latitude: FloatArray) -> dict[str, str]:
        """By the field of each correction whose formula is known."""
        found = {
            field: EQUATIONS.get(formula) or _linear(columns[field], latitude)
            for field, formula in zip(("normal", "fa_corr", "plate"), self[:3])
            if formula is not None and field in columns
        }
        return found | (
            {"atm_corr": _ATMOSPHERE} if self.free_air and "atm_corr" in columns else {}
        )

    def symbols(self) -> dict[str, str]:
        above = f"{_less('H', self.datum, 'g')}, above the reduction datum" if self.datum else "H"
        symbols = (
            "Results are in mGal. lat is the latitude on WGS 84; s = sin(lat)^2; H is the height "
            f"in m; h = {above}; rho is the density"
        )
        return {"Symbols": symbols, "Gravitational constant": "G = 6.6743e-11 m^3/(kg s^2)"}

    def misfits(
        self, columns: Mapping[str, FloatArray], latitude: FloatArray, tolerance: float
    ) -> BoolArray:
        """The rows whose corrections are not what the formulas give for their place and height."""
        height, expected = columns["height"], {}
        if self.normal not in (None, NormalGravity.LINEAR):
            expected["normal"] = normal_gravity(latitude, self.normal)
        if self.free_air is not None:
            expected["fa_corr"] = free_air_correction(height - self.datum, latitude, self.free_air)
        if self.plate in (Plate.CAP, Plate.FLAT) and "boug_rho" in columns:
            unit_plate = PlateModel(self.plate, self.datum).unit_attraction(height)
            expected["plate"] = columns["boug_rho"] * unit_plate
        is_off = np.zeros(len(height), bool)
        for field in expected.keys() & columns.keys():
            is_off |= np.abs(expected[field] - columns[field]) > tolerance
        return is_off


def _linear(normal: FloatArray, latitude: FloatArray) -> str:
    """The record does not hold its constants, but the values do."""
    words = "the GRS80 gradient, with zero at the mean latitude of the reduced stations"
    known = np.isfinite(normal + latitude)
    if not known.any() or np.ptp(latitude[known]) < _LATITUDE_STEP or not np.ptp(normal[known]):
        return f"Linear: {words}"
    gradient, offset = np.polyfit(latitude[known] - latitude[known].mean(), normal[known], 1)
    centre = latitude[known].mean() - offset / gradient
    return f"{gradient:.5f} ({_less('lat', centre, '.7f')}): {words}"


def _less(symbol: str, value: float, form: str) -> str:
    return f"{symbol} {'-' if value >= 0 else '+'} {abs(value):{form}}"
