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


def exclude_field(of: str = "INPUT", prefix: str = "", topic: str = "") -> Parameter:
    """`Table` finds it by its name's ending and its layer, and sets the marked rows aside.

    That of a second layer needs a `prefix` to its name, and a `topic` for its label.
    """
    return declare.field(
        f"{prefix}EXCLUDE_FIELD",
        f"{f'{topic}: exclude' if topic else 'Exclude'} (1 leaves a row out)",
        "Rows with a mark in this field are not used, and are not deleted. An empty value, 0, "
        '"no" and "false" are no mark. If none is chosen, the field "exclude" is used if there '
        "is one.",
        EXCLUDE,
        optional=True,
        of=of,
    )
