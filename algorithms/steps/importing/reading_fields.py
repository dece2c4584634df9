"""The fields of a readings layer as parameters."""

from __future__ import annotations

from ....core.tides.evidence import TideApplied
from ... import declare

_FIELDS = {
    "STATION": ("Station name", "The field with the name of the station.", "station"),
    "TIME": (
        "Time (UTC)",
        "A date-time field, or a text field with values such as 2024-12-31 08:15.",
        "time",
    ),
    "METER": (
        "Meter name",
        "The field with the name of the gravimeter. If empty, all readings are from one meter.",
        "meter",
    ),
    "HEIGHT": ("Height (m above sea level)", "The field with the height of the station.", "height"),
    "METER_TIDE": (
        "Meter's own tide correction (mGal)",
        "The field with the tide correction that the meter computed, with the sign of a value that "
        "is added to the reading.",
        "tide_meter",
    ),
    "APPLIED": (
        "Tide flag (1 if the meter applied its correction)",
        "The field holds 1 if the reading includes the meter's tide correction, 0 if not, and "
        "nothing if that is unknown. Without this field, a correction that the meter lists is "
        "taken as applied.",
        "tide_done",
    ),
    "SD": (
        "Standard deviation (mGal)",
        "The field with the standard deviation of the reading. If the reading has a duration, it "
        "is the standard deviation of the samples.",
        "sd",
    ),
    "DURATION": (
        "Reading duration (s)",
        "The standard deviation is divided by the square root of the duration, to give the "
        "standard error of the reading.",
        "duration",
    ),
    "MINUTES": (
        "Elapsed time (min)",
        "It is used for readings with no date and time. Each file then starts a new loop.",
        "minutes",
    ),
    "LOOP": (
        "Loop name",
        "Readings with the same value form one loop, however long the gaps between them. If empty, "
        "the gaps divide the loops.",
        "loop",
    ),
    "TARE": (
        "Tare or range reset",
        "The field holds 1 on the first reading after a known tare or range reset.",
        "tare",
    ),
    "INSTRUMENT_HEIGHT": (
        "Instrument height (m)",
        "The field with the height of the sensor above the station mark. If empty, no height "
        "correction is made.",
        "inst_h",
    ),
    **{
        f"TILT_{axis}": (
            f"Tilt {axis} (arc seconds)",
            f"The field with the meter's tilt about its {axis} axis, for the limit on tilt.",
            f"tilt_{axis.lower()}",
        )
        for axis in "XY"
    },
    "PRESSURE": (
        "Air pressure (hPa)",
        "Readings are corrected to normal air pressure with 0.0003 mGal/hPa. If empty, no pressure "
        "correction is made.",
        "pressure",
    ),
}


def fields(*stems: str) -> list[declare.Parameter]:
    return [declare.field(f"{stem}_FIELD", *_FIELDS[stem], optional=True) for stem in stems]


def tide_applied(help_text: str) -> declare.Parameter:
    return declare.added(
        declare.choice("TIDE_APPLIED", "Tide correction already applied", help_text, TideApplied)
    )
