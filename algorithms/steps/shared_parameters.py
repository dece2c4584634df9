"""Parameters that every reduction has."""

from __future__ import annotations

from ...core.basics.constants import STANDARD_DENSITY
from ...core.basics.exclusion import EXCLUDE
from .. import declare
from ..declare import Parameter


def gravity_field() -> Parameter:
    return declare.field(
        "GRAVITY_FIELD",
        "Gravity (mGal)",
        "Observed gravity after the tide and drift corrections. It may be absolute, or relative "
        "to a base station.",
        "gravity",
    )


def height_field() -> Parameter:
    return declare.field(
        "HEIGHT_FIELD",
        "Height (m above sea level)",
        "The elevation of each station (orthometric height). If empty, the Z values of the points "
        "are used. From GNSS heights above the ellipsoid, subtract the geoid height first.",
        "height",
        optional=True,
    )


def density() -> Parameter:
    return declare.number(
        "DENSITY",
        "Reduction density (g/cm³)",
        "The Bouguer density: that of the rock above the datum. 2.67 is the standard for crustal "
        "rock; sediments are about 2.0 to 2.5.",
        STANDARD_DENSITY,
    )


def exclude_field(of: str = "INPUT") -> Parameter:
    """`Table` finds it by its name, and sets the marked rows aside."""
    return declare.field(
        "EXCLUDE_FIELD",
        "Exclude (1 leaves a row out)",
        "Rows with a mark in this field take no part, but stay in the output. An empty value, 0, "
        '"no" and "false" are no mark. If no field is chosen, all rows are used.',
        EXCLUDE,
        optional=True,
        of=of,
    )
