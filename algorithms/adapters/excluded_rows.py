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


def count_excluded(
    given: Given, parameter: str, field: str, marks: BoolArray, noun: str, layer: str
) -> str:
    """Into the log and the record. `parameter` is that of the layer.

    Returns the sentence, which is empty if no row is excluded.
    """
    count, heading = int(marks.sum()), f"Excluded {noun}"
    if not count:
        if parameter in _MAIN_INPUTS and heading in facts_of(given.origin.steps):
            given.log.facts[heading] = ""  # they have been restored or deleted since
        return ""
    if marks.all():
        raise InputError(
            f'All {noun} in "{layer}" are excluded by the field "{field}". Restore some of them.'
        )
    given.log.facts[heading] = share = f"{count:,} of {len(marks):,}"
    sentence = f'{share} {noun} {"is" if count == 1 else "are"} excluded by the field "{field}".'
    given.log.info(sentence)
    return sentence
