"""A column of numbers that may have been stored as text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ..basics.arrays import FloatArray

DECIMAL_MARKS = {"auto": None, "point": ".", "comma": ","}
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}([,.' ’\xa0\u202f])[0-9]{3}(\1[0-9]{3})*(?:(?!\1)([.,])[0-9]*)?"
)
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def to_numbers(values: Sequence[object], mark: str | None = None) -> FloatArray:
    """NaN for whatever is no finite number.

    Unless the decimal mark is given, it is a comma only if the column proves it: some value such
    as 12,5 cannot be a thousands separator, and none has a point. A lone 1,234 is never guessed.
    """
    kinds = set(map(type, values))
    if not any(issubclass(kind, str) for kind in kinds):
        plain = {kind for kind in kinds if issubclass(kind, (int, float))}
        known = values if plain == kinds else [v if type(v) in plain else np.nan for v in values]
        return np.nan_to_num(np.array(known, float), nan=np.nan, posinf=np.nan, neginf=np.nan)
    texts = [_tidy(value) for value in values if isinstance(value, str)]
    if mark is None:
        marks = proven_marks(texts)
        has_point = any(_NUMBER.fullmatch(text) and "." in text for text in texts)
        is_grouped = any("." in text and "," in text for text in texts)
        mark = (
            ","
            if marks == {","} and (is_grouped or not has_point)
            else "."
            if marks == {"."}
            else ""
        )

    def convert(value: object) -> float:
        if isinstance(value, str):
            return to_number(value, mark or "")
        # A bool counts: QGIS takes a text column of 0 and 1 for one.
        return value if isinstance(value, (int, float)) else np.nan

    numbers = np.array([convert(value) for value in values], float)
    numbers[np.isinf(numbers)] = np.nan
    return numbers


def to_number(text: str, mark: str = "") -> float:
    """NaN unless it is a number. Thousands may be grouped only if the decimal mark is known."""
    text = _tidy(text)
    if mark != "," and _NUMBER.fullmatch(text):
        return float(text)
    grouped = _GROUPED.fullmatch(text)
    if (
        grouped
        and grouped[1] != mark
        and (mark or grouped[1] not in ",.")
        and grouped[3] in (None, mark or ".")
    ):
        text = text.replace(grouped[1], "")
    elif mark == "," and "." in text:
        return np.nan
    text = text.replace(",", ".") if mark == "," else text
    return float(text) if _NUMBER.fullmatch(text) else np.nan


def proven_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks of those values that can be read in only one way."""
    marks = set()
    for text in map(_tidy, texts):
        if ("," in text or "." in text) and not _EITHER.fullmatch(text):
            if grouped := _GROUPED.fullmatch(text):
                marks.add(grouped[3] or {",": ".", ".": ","}[grouped[1]])
            elif _NUMBER.fullmatch(text.replace(",", ".")):
                marks.add("," if "," in text else ".")
    return marks


def could_be_thousands(text: str, separator: str) -> bool:
    return separator in text and _EITHER.fullmatch(_tidy(text)) is not None


def _tidy(text: str) -> str:
    return text.strip().replace("\N{MINUS SIGN}", "-")
