"""Which rows of an input are excluded, and what the log and the record say of them."""

from __future__ import annotations

from ...core.basics.arrays import BoolArray
from ...core.basics.errors import InputError
from ...ui.records import facts_of
from ..given import Given

_MAIN_INPUTS = "INPUT", "PROFILE"


def exclude_parameter(given: Given, layer_parameter: str) -> str | None:
    """The parameter that chooses this layer's field of marks, if the algorithm has one."""
    return next(
        (
            parameter.name()
            for parameter in given.algorithm.parameterDefinitions()
            if parameter.name().endswith("EXCLUDE_FIELD")
            and parameter.parentLayerParameterName() == layer_parameter
        ),
        None,
    )


def count_excluded(given: Given, parameter: str, marks: BoolArray, noun: str, layer: str) -> str:
    """Into the log and the record. Returns the sentence, which is empty if no row is excluded."""
    count, heading, field = int(marks.sum()), f"Excluded {noun}", given.text(parameter)
    if not count:
        parent = given.algorithm.parameterDefinition(parameter).parentLayerParameterName()
        if parent in _MAIN_INPUTS and heading in facts_of(given.origin.steps):
            given.log.facts[heading] = ""  # they have been restored or deleted since
        return ""
    if marks.all():
        raise InputError(
            f'All {noun} in "{layer}" are excluded by the field "{field}". Restore some of them, '
            f"or empty {given.label(parameter)}."
        )
    given.log.facts[heading] = share = f"{count:,} of {len(marks):,}"
    sentence = f'{share} {noun} {"is" if count == 1 else "are"} excluded by the field "{field}".'
    given.log.info(sentence)
    return sentence
