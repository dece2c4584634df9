"""The lines under the map: its projection and datums, and its source, author and date."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..text import wrap
from .page import Box, Page, line_height

_SIZE = 6.5  # points
_HEADING_WIDTH, _GUTTER = 18.0, 5.0  # mm
_TWO_COLUMNS = 170.0  # mm, the least width for them
_FIRST_COLUMN = 3  # rows
_MOST_LINES = 12  # of one text

Row = tuple[str, list[str]]


def fitting_credits(
    credits: Sequence[tuple[str, str]], width: float, height: float
) -> list[list[Row]]:
    """Columns of headings with their lines. The longest texts are shortened first."""
    is_split = width >= _TWO_COLUMNS and len(credits) > _FIRST_COLUMN
    parts = [credits[:_FIRST_COLUMN], credits[_FIRST_COLUMN:]] if is_split else [credits]
    room = max(width / len(parts) - _HEADING_WIDTH - (_GUTTER if is_split else 0), 10)
    for most in range(_MOST_LINES, 0, -1):
        columns = [
            [(heading, wrap(text, room, _SIZE, most_lines=most)) for heading, text in part]
            for part in parts
        ]
        if credits_height(columns) <= height:
            break
    return columns


def credits_height(columns: Sequence[Sequence[Row]]) -> float:
    return max(sum(len(lines) for _, lines in rows) for rows in columns) * line_height(_SIZE)


def fill_credits(page: Page, box: Box, columns: Sequence[Sequence[Row]]) -> None:
    page, width = replace(page, is_derived=True), box.width / len(columns)
    for index, rows in enumerate(columns):
        left, y = box.left + index * width, box.top
        for heading, lines in rows:
            page.add_text(f"{heading} heading", heading, (left, y), _HEADING_WIDTH, _SIZE, True)
            corner, room = (left + _HEADING_WIDTH, y), max(width - _HEADING_WIDTH, 10)
            y = page.add_text(f"{heading} text", "\n".join(lines), corner, room, _SIZE)
