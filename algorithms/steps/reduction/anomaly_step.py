"""The Bouguer reduction as a step of an algorithm: its parameters, its run and its warnings."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ....core.basics.arrays import FloatArray
from ....core.reduction.anomalies import Masses, Reduction, anomalies
from ....core.reduction.normal_gravity import FreeAir, NormalGravity, looks_absolute
from ....core.reduction.plates import Plate
from ... import declare
from ...adapters.stations import Stations
from ...declare import Parameter
from ...given import Given
from ..terrain.masses import WATER_FIELD
from . import mass_parameters

_FORMULAS = {
    NormalGravity.IGF1930: "International formula of 1930",
    NormalGravity.LINEAR: "Linear (relative survey)",
    NormalGravity.NONE: "None (relative survey)",
}
_FREE_AIR = {FreeAir.SECOND_ORDER: "Second order", FreeAir.CLASSICAL: "0.3086 mGal/m"}
_PLATES = {
    Plate.CAP: "Spherical cap, 166.7 km",
    Plate.FLAT: "Flat, infinite slab",
    Plate.SQUARE: "Spherical, fixed outline",
}


def normal_gravity_parameter() -> Parameter:
    return declare.choice(
        "NORMAL_GRAVITY",
        "Normal (theoretical) gravity",
        "The formula for the latitude correction. For absolute gravity, choose grs80 (the "
        "standard), wgs84, grs67, or igf1930 (for the Potsdam datum). For a relative survey, "
        "linear subtracts the northward gradient at the centre of the survey, and none subtracts "
        "nothing.",
        NormalGravity,
    )


def rare_parameters() -> list[Parameter]:
    return [
        *declare.advanced(
            declare.flag(
                "ATMOSPHERE",
                "Add the atmospheric correction",
                "The correction is about 0.87 mGal at sea level, and less higher up. Current "
                "standards include it; most older surveys do not.",
                False,
            ),
            declare.choice(
                "FREE_AIR",
                "Free-air correction",
                "second_order depends on the latitude and includes a term in the square of the "
                "height. classical uses a constant gradient of 0.3086 mGal/m.",
                FreeAir,
            ),
        ),
        *mass_parameters.plate_parameters(),
    ]


def read_reduction(given: Given, density: float) -> Reduction:
    return Reduction(
        density=density,
        normal_gravity=given.choice("NORMAL_GRAVITY", NormalGravity),
        free_air=given.choice("FREE_AIR", FreeAir),
        atmosphere=given.flag("ATMOSPHERE"),
        datum=mass_parameters.read_datum(given),
    )


@dataclass(frozen=True)
class Observations:
    """What the reduction takes from the stations, apart from the terrain correction."""

    gravity: FloatArray
    height: FloatArray
    latitude: FloatArray
    unit_plate: FloatArray
    known_masses: FloatArray
    known_field: str  # their field; empty if there is none
    plate: Plate

    @classmethod
    def read(
        cls, given: Given, stations: Stations, reduction: Reduction, whole_rows: bool = False
    ) -> Observations:
        """With `whole_rows`, stations that lack their known masses are set aside."""
        if stations.has_geometry or reduction.normal_gravity is not NormalGravity.NONE:
            latitude = stations.longitude_latitude()[1]
        else:
            latitude = np.full(len(stations), 45.0)
            if reduction.free_air is FreeAir.SECOND_ORDER:
                given.log.info(
                    "The table has no positions, so the free-air correction is that of latitude "
                    "45°."
                )
        height = stations.unless_excluded(stations.heights())
        gravity = stations.unless_excluded(stations.gravity(height))
        _check_kind_of_survey(given, gravity[stations.usable], reduction.normal_gravity)
        plate = mass_parameters.read_unit_plate(given, stations, height)
        known = mass_parameters.read_known_masses(given, stations, whole_rows)
        field = given.text("KNOWN_FIELD") if stations.has_chosen("KNOWN_FIELD") else ""
        latitude = np.where(stations.usable, latitude, np.nan)
        return cls(gravity, height, latitude, plate, known, field, given.choice("PLATE", Plate))

    def with_water(self, attraction: FloatArray) -> Observations:
        """With the water of a new terrain correction, in place of that from an earlier one."""
        if self.known_field in ("", WATER_FIELD):
            return replace(self, known_masses=attraction, known_field=WATER_FIELD)
        return replace(self, known_masses=self.known_masses + attraction)

    def facts(self, reduction: Reduction) -> dict[str, str]:
        formula, air = reduction.normal_gravity, "with" if reduction.atmosphere else "no"
        datum = f"; datum {reduction.datum:g} m" if reduction.datum else ""
        known = "Water" if self.known_field == WATER_FIELD else self.known_field
        return {
            "Density": f"{np.format_float_positional(reduction.density, 3, trim='0')} g/cm³",
            "Normal gravity": _FORMULAS.get(formula, formula.name),
            "Free-air correction": f"{_FREE_AIR[reduction.free_air]}; {air} atmosphere",
            "Bouguer plate": _PLATES[self.plate] + datum,
            "Known masses taken off": known,
        }

    def reduced(self, unit_terrain: FloatArray, reduction: Reduction) -> dict[str, FloatArray]:
        """The result fields."""
        masses = Masses(self.unit_plate, unit_terrain, self.known_masses)
        terms = anomalies(self.gravity, self.height, self.latitude, masses, reduction)
        return {
            "normal": terms.normal,
            "fa_corr": terms.free_air_correction,
            "atm_corr": terms.atmosphere,
            "plate": terms.plate,
            "terr_corr": terms.terrain,
            "free_air": terms.free_air,
            "bouguer_s": terms.simple_bouguer,
            "bouguer_c": terms.complete_bouguer,
            "boug_rho": np.full_like(self.height, reduction.density),
        }


def _check_kind_of_survey(given: Given, gravity: FloatArray, formula: NormalGravity) -> None:
    is_absolute = looks_absolute(gravity)
    unlike = is_absolute != formula.is_absolute
    if not unlike.any():
        return
    finding = f"{unlike.sum():,} gravity values, such as {gravity[unlike][0]:,.2f}, look"
    if formula.is_absolute:
        advice = (
            f"unlike absolute gravity in mGal (about 980,000), which {formula.value} needs. Check "
            "their unit; for a relative survey choose linear"
        )
    else:
        advice = f"like absolute gravity, but {formula.value} is for relative surveys. Choose grs80"
    given.log.warn(f"{finding} {advice} as {given.label('NORMAL_GRAVITY')}.")
