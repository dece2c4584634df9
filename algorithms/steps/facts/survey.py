"""Everything that a table of principal facts takes from its layer."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....core.basics.arrays import BoolArray, FloatArray
from ....core.basics.errors import InputError
from ....core.formats.facts.table import Column, needed_decimals
from ....core.formats.tables.facts_layout import TEXT_FIELD, Quantity
from ...adapters.stations import Stations
from ...given import Given
from .places import Places, read_places
from .provenance import Provenance
from .terms import Terms, numbers_of, read_terms

_MOST_DECIMALS, _ADDED_DIGITS = 15, 9
_EXACT_INTEGERS = 1e15  # a spreadsheet keeps 15 digits


class Survey(NamedTuple):
    names: list[str] | None
    places: Places
    numbers: dict[str, FloatArray]  # by the table's field; excluded rows have no results
    terms: Terms
    excluded: BoolArray
    marks: list[str]  # as they are in the layer
    added: list[Column]
    record: Provenance


def read_survey(given: Given, stations: Stations) -> Survey:
    record = Provenance.of(given.origin.steps)
    terms = read_terms(stations, record)
    results = {
        name: np.where(stations.excluded, np.nan, values) for name, values in terms.results.items()
    }
    observed = {
        "height": _heights(given, stations, record),
        "gravity": _gravity(given, stations, record),
    }
    names = given.fields("FIELDS")
    return Survey(
        names=stations.exact_names(),
        places=read_places(stations),
        numbers=observed | terms.observed_errors | results,
        terms=terms,
        excluded=stations.excluded,
        marks=stations.named_texts(stations.exclude_field),
        added=[_added(given, stations, name) for name in dict.fromkeys(names)],
        record=record,
    )


def _gravity(given: Given, stations: Stations, record: Provenance) -> FloatArray:
    name = given.text("GRAVITY_FIELD") or record.field("GRAVITY_FIELD", "gravity")
    return stations.column(name, f"Choose the field for {given.label('GRAVITY_FIELD')}.")


def _heights(given: Given, stations: Stations, record: Provenance) -> FloatArray:
    if given.has("HEIGHT_FIELD"):
        return stations.chosen_column("HEIGHT_FIELD")[1]
    name = record.field("HEIGHT_FIELD", "height")
    z = stations.optional_heights()
    if stations.find_field(name) is None and np.isfinite(z).any():
        return z
    return stations.column(name or "height", f"Choose the field for {given.label('HEIGHT_FIELD')}.")


def _added(given: Given, stations: Stations, name: str) -> Column:
    index = stations.find_field(name)
    if index is None:
        raise InputError(
            f'"{stations.name}" has no field "{name}". Take it out of {given.label("FIELDS")}. '
            f"Its fields are: {', '.join(stations.fields.names())}."
        )
    field, values = stations.fields.at(index), numbers_of(stations, name)
    largest = float(np.nan_to_num(np.abs(values)).max())
    if not field.isNumeric() or largest >= _EXACT_INTEGERS:
        about = Quantity(name, "", f'{TEXT_FIELD} "{name}" of the layer')
        return Column.of_texts(name, stations.named_texts(name), about)
    whole_digits = int(np.floor(np.log10(largest))) + 1 if largest else 0
    most = min(max(_ADDED_DIGITS - whole_digits, 3), _MOST_DECIMALS)
    about = Quantity(name, "", f'The field "{name}" of the layer, in its own unit')
    return Column.of_numbers(name, values, needed_decimals(values, 0, most), about)
