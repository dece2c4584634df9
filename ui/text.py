"""Type for maps and sheets."""

from __future__ import annotations

from functools import lru_cache

from qgis.core import QgsTextFormat
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo, QFontMetricsF

INK = "#222222"
MINUS = "\N{MINUS SIGN}"
MILLIMETRES_PER_POINT = 25.4 / 72
_SAFE_SHARE = 0.98  # a label that finds a line too long would break it again
_MEASURING_PIXELS = 200  # small sizes are rounded to whole pixels


def font(size: float, bold: bool = False) -> QFont:
    wanted = QFont("Arial")
    wanted.setStyleHint(QFont.StyleHint.SansSerif)
    found = QFont(QFontInfo(wanted).family())
    found.setPointSizeF(size)
    found.setBold(bold)
    return found


def text_format(size: float, bold: bool = False) -> QgsTextFormat:
    result = QgsTextFormat()
    result.setFont(font(size, bold))
    result.setSize(size)
    result.setColor(QColor(INK))
    return result


def text_width(text: str, size: float, bold: bool = False) -> float:
    """In millimetres."""
    large = font(size, bold)
    large.setPixelSize(_MEASURING_PIXELS)
    ems = float(QFontMetricsF(large).horizontalAdvance(text)) / _MEASURING_PIXELS
    return ems * size * MILLIMETRES_PER_POINT


def wrap(
    text: str, width: float, size: float, bold: bool = False, most_lines: int | None = None
) -> list[str]:
    """Lines that fit `width` mm, broken at spaces, or within a word that is too long."""
    lines = list(_lines(text, width * _SAFE_SHARE, size, bold))
    if most_lines is not None and len(lines) > most_lines:
        return [*lines[: most_lines - 1], lines[most_lines - 1][:-3] + "…"]
    return lines


@lru_cache(256)  # a sheet tries each of its texts in several lengths
def _lines(text: str, width: float, size: float, bold: bool) -> tuple[str, ...]:
    lines = []
    for rest in text.splitlines():
        while rest:
            end = 1
            while end < len(rest) and text_width(rest[: end + 1], size, bold) <= width:
                end += 1
            if end < len(rest) and (space := rest.rfind(" ", 0, end + 1)) > 0:
                end = space
            lines.append(rest[:end])
            rest = rest[end:].lstrip(" ")
    return tuple(lines)


def as_typed(text: str) -> str:
    """A layout label would run `[% … %]` as an expression."""
    return text.replace("[%", "[%'['%]%")


def number_text(value: float) -> str:
    return f"{value:.10g}".replace("-", MINUS)


def number_expression(number: str, decimals: int) -> str:
    """`number_text` in a QGIS expression, which writes the decimal number 6000000 as 6e+06."""
    rounded = f"round({number}, {decimals})"
    plain = f"if({rounded} % 1 = 0, to_int({rounded}), {rounded})"
    return f"replace(to_string({plain}), '-', '{MINUS}')"


def length_text(metres: float) -> str:
    number, unit = (metres / 1000, "km") if metres >= 1000 else (metres, "m")
    return f"{number:g}\N{NO-BREAK SPACE}{unit}"
