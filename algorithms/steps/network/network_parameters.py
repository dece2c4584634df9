"""The settings of a network adjustment."""

from __future__ import annotations

from ....core.network.repeats import HEIGHT_LIMIT
from ... import declare
from .. import shared_parameters
from ..importing.reading_fields import fields
from . import bases


def parameters() -> list[declare.Parameter]:
    return [
        *bases.parameters(
            "BASES",
            "Base stations",
            "A table of known gravity values, with the fields station, gravity and optionally "
            "sd. If empty, gravity is relative to the first station.",
            "gravity",
            "mGal",
        ),
        declare.choice(
            "METHOD",
            "Adjustment method",
            "least_squares adjusts all set-ups together. classical interpolates the drift "
            "linearly from one base station reading to the next.",
            ("least_squares", "classical"),
        ),
        declare.count(
            "DRIFT_DEGREE",
            "Degree of the drift polynomial",
            "Each loop gets its own polynomial in time, of degree 0 to 3. 0 means no drift "
            "correction, and 1 a linear drift.",
            1,
            lowest=0,
        ),
        declare.number(
            "LOOP_GAP",
            "Maximum gap within a loop (h)",
            "A longer gap between two readings starts a new loop. With 0, a gap never starts a "
            "new loop.",
            4,
            1,
        ),
        declare.flag(
            "FIT_SCALE",
            "Fit each meter's scale factor",
            "This needs two base stations of different gravity, as on a calibration line. With "
            "one base station, the first meter is fixed at 1 and the others are scaled to it.",
            False,
        ),
        *_limits(),
        *declare.advanced(
            shared_parameters.exclude_field(),
            bases.unit_parameter(),
            declare.added(
                declare.number(
                    "HEIGHT_LIMIT",
                    "Maximum height difference between visits (m)",
                    "If the visits to a station differ by more, its height is left empty, "
                    "unless most visits agree. With 0, the median height is always used.",
                    HEIGHT_LIMIT,
                    2,
                )
            ),
            declare.number(
                "SETUP_ERROR",
                "Standard deviation of a set-up (mGal)",
                "The error from transport, levelling the meter and measuring its height. It is "
                "added in quadrature to the standard error of the mean reading.",
                0.01,
                4,
            ),
            declare.number(
                "SETUP_GAP",
                "Maximum gap within a set-up (min)",
                "A longer gap between two readings at one station starts a new set-up.",
                20,
                1,
            ),
            declare.number(
                "REPEAT_LIMIT",
                "Maximum difference between repeats (mGal)",
                "A station whose readings or visits differ by more is marked in the field "
                "remeasure.",
                0.05,
            ),
            declare.flag(
                "LEAVE_OUT",
                "Leave out outliers",
                "This rejects a reading that is a spike in its set-up, and then a set-up that "
                "the others show to be wrong. Both are flagged whether or not this is on.",
                True,
            ),
            declare.added(
                declare.flag(
                    "WEIGH_METERS",
                    "Weight each meter by its own scatter",
                    "With several meters, one whose set-ups repeat better gets more weight. If "
                    "off, all meters have the same standard deviation of a set-up.",
                    True,
                )
            ),
            declare.flag(
                "FIND_TARES",
                "Detect tares",
                "A tare is a sudden jump in the readings. If one explains the residuals of a "
                "loop, the readings after it get their own offset.",
                True,
            ),
            declare.number(
                "GRADIENT",
                "Vertical gravity gradient (mGal/m)",
                "It reduces each reading from the instrument height to the station mark.",
                0.3086,
                4,
            ),
            declare.field(
                "READING_FIELD",
                "Reading (mGal)",
                "The field with the tide-corrected reading. If the layer has no field "
                '"corrected", then "reading" is used.',
                "corrected",
                True,
            ),
            *fields("STATION", "TIME", "MINUTES", "METER", "SD", "DURATION", "LOOP", "TARE"),
            *fields("INSTRUMENT_HEIGHT", "PRESSURE", "HEIGHT", "TILT_X", "TILT_Y"),
        ),
    ]


def _limits() -> list[declare.Parameter]:
    return [
        declare.number(
            "MAX_TILT",
            "Maximum tilt (arc seconds)",
            "A reading with more tilt about either axis is rejected. 10 to 20 is usual for a "
            "Scintrex meter. If not set, there is no limit.",
            decimals=1,
        ),
        declare.number(
            "MAX_SD",
            "Maximum standard deviation of a reading (mGal)",
            "A reading is rejected if the meter gives it a larger standard deviation, as in wind "
            "or during an earthquake. If not set, there is no limit.",
        ),
        declare.number(
            "SETTLING",
            "Settling time (s)",
            "Readings within this time after the first reading of a set-up are rejected, since the "
            "spring still recovers from transport. The last reading of a set-up is always kept.",
            decimals=0,
        ),
    ]
