"""Stations of known gravity or height, which a network is tied to."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.basics.arrays import IntArray
from ....core.basics.errors import InputError
from ....core.basics.names import quoted
from ....core.network.setups import Bases, match_bases
from ....core.reduction.plausibility import CHANCE_UNITS, GRAVITY_UNITS, UNIT_OPTIONS, absolute_unit
from ... import declare
from ...adapters.table import Table
from ...given import Given
from .. import shared_parameters


def parameters(
    name: str, label: str, help_text: str, value: str, unit: str
) -> list[declare.Parameter]:
    return [
        declare.source(name, label, help_text, declare.ANY_TABLE, optional=True),
        *declare.advanced(
            declare.field(
                "BASE_STATION_FIELD",
                f"{label}: station name",
                "The field with the station names, which must match those of the survey.",
                "station",
                True,
                name,
            ),
            declare.field(
                "BASE_VALUE_FIELD",
                f"{label}: {value} ({unit})",
                f"The field with the known {value}.",
                value,
                True,
                name,
            ),
            declare.field(
                "BASE_SD_FIELD",
                f"{label}: standard deviation ({unit})",
                "The field with the standard deviation of the known value. If it is empty or 0, "
                "the value is held fixed.",
                "sd",
                True,
                name,
            ),
            shared_parameters.exclude_field(name, "BASE_", label),
        ),
    ]


def read_bases(given: Given, parameter: str, names: Sequence[str]) -> Bases | None:
    if not given.has(parameter):
        return None
    table = Table(given, given.progress.part(0.3, 0.3), parameter, "bases")
    if not table.has_chosen("BASE_STATION_FIELD"):
        raise InputError(
            f"Choose {given.label('BASE_STATION_FIELD')}. The fields are: "
            f"{', '.join(table.fields.names())}."
        )
    value = table.required("BASE_VALUE_FIELD")
    error = np.abs(np.nan_to_num(table.optional("BASE_SD_FIELD")))
    table.warn_of_gaps("not used")
    used, labels = np.flatnonzero(table.usable), table.texts("BASE_STATION_FIELD")
    value, error = value[used], error[used]
    rows, unread = match_bases([labels[row] for row in used], value, names, f'"{table.name}"')
    if not rows:
        raise InputError(
            f"None of {quoted(unread)} was measured; the survey has {quoted(names)}. Check the "
            f"names, or leave {given.label(parameter)} empty."
        )
    if unread:
        given.log.info(
            "These known stations were not measured in this survey, and are not used: "
            f"{quoted(unread)}."
        )
    return Bases(np.array(list(rows)), value[list(rows.values())], error[list(rows.values())])


def unit_parameter() -> declare.Parameter:
    return declare.added(
        declare.choice(
            "BASE_UNIT",
            "Base stations: unit",
            "The unit of the known gravity and its standard deviation. auto recognises the unit of "
            "absolute gravity from the size of the values, and takes other values as mGal.",
            ("auto", *UNIT_OPTIONS),
        )
    )


def in_milligals(given: Given, bases: Bases | None) -> Bases | None:
    if bases is None:
        return None
    unit = UNIT_OPTIONS.get(given.option("BASE_UNIT"))
    if unit is None and (seeming := absolute_unit(bases.value)) not in (None, "mGal"):
        finding = f"The base station values look like absolute gravity in {seeming}"
        if seeming in CHANCE_UNITS:
            given.log.warn(
                f"{finding}, but are taken as mGal. If that is wrong, set "
                f"{given.label('BASE_UNIT')}."
            )
        else:
            unit = seeming
            given.log.warn(f"{finding}. They and their standard deviations are converted to mGal.")
    factor = GRAVITY_UNITS[unit or "mGal"]
    return Bases(bases.station, bases.value * factor, bases.error * factor)


def untied_warnings(parts: Sequence[IntArray], names: Sequence[str], anchor: str) -> list[str]:
    warnings = [
        f"{quoted([names[station] for station in part])}: this part of the network has no tie to "
        f"{anchor}, and its results are empty. Measure a tie, or check the stations' names."
        for part in parts[:10]
    ]
    if len(parts) > 10:
        warnings.append(f"{len(parts) - 10:,} more parts of the network have no tie either.")
    return warnings
