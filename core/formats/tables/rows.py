"""Text to rows of cells, whatever separates them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .facts_layout import ANY_SIGNATURE

SEPARATORS = {"auto": None, "comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "spaces": ""}
_SAMPLE = 300
_LINES_IN_CELL = 5
_LONGEST_LINE = 100_000
_WORD = re.compile(r'"([^"]*)"(?!\S)|((?![(\[])\S+(?: ?[(\[][^\s)\]]*[)\]])?|\S+)')
_STARTS_AS_NUMBER = re.compile(r"[+\-\N{MINUS SIGN}]?[.,]?\d")
_COMMA_NUMBER = re.compile(r"[+-]?\d+,\d+\w?")


class Row(NamedTuple):
    number: int  # of its line in the file
    cells: list[str]
    is_spaced: bool = False  # only spaces divide them, so an empty cell leaves no trace
    line: str = ""  # as it stands in the file, if only spaces divide it

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    @property
    def is_comment(self) -> bool:
        return self.text.startswith(("#", "!", "%", "/"))

    @property
    def number_count(self) -> int:
        """Of the cells that begin as a number, an angle or a time does."""
        return sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in self.cells)


def split_rows(text: str, separator: str | None = None) -> list[Row]:
    """Empty rows are left out. A separator of "" stands for runs of spaces; None finds it."""
    if exact := _own_rows(text):
        return exact
    lines = [
        line[:_LONGEST_LINE]
        for line in re.split(r"\r\n|\r|\n", text.replace("\0", "").replace("\ufeff", ""))
    ]
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0]):  # Excel's own marker
        lines[0], separator = "", declared[1]
    elif separator is None:
        separator = _separator([line for line in lines if line.strip() and line[0] not in "#/!%"])
    rows = _by_separator(lines, separator) if separator else _by_spaces(lines)
    if separator == "\t" and _is_lined_up_with_tabs(lines):
        rows = ((number, [cell for cell in cells if cell.strip()]) for number, cells in rows)
    return [
        Row(
            number,
            [cell.strip() for cell in cells],
            not separator,
            "" if separator else lines[number - 1],
        )
        for number, cells in rows
        if "".join(cells).strip()
    ]


def _own_rows(text: str) -> list[Row]:
    """Of our table of principal facts, with each cell as it is. None of any other text."""
    signed = re.search(rf'([,;\t|])[ "]*{ANY_SIGNATURE.pattern}', text[:_LONGEST_LINE])
    if signed is None:
        return []
    lines = io.StringIO(text.replace("\0", "").replace("\n\ufeff", "\n"), newline="")
    reader = csv.reader(lines, delimiter=signed[1], skipinitialspace=True, strict=True)
    try:
        return [Row(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    except csv.Error:  # a stray quote, which the usual way copes with
        return []


def _separator(lines: Sequence[str]) -> str:
    """Empty for columns that only spaces divide."""
    sample = lines[:: len(lines) // _SAMPLE + 1]
    unquoted = [re.sub(r'(?<![^\s,;|])"[^"]*"', "x", line) for line in sample]
    for separator in "\t;|,":
        counts = Counter(line.count(separator) for line in unquoted)
        if 2 * counts[0] >= len(sample):
            continue
        if separator == ",":
            words = [line.split() for line in unquoted if "," in line]
            as_marks = sum(
                len(line) > 1 and all("," not in w or _COMMA_NUMBER.fullmatch(w) for w in line)
                for line in words
            )
            if 2 * as_marks > len(words):
                return ""
        return separator
    return ""


def _is_lined_up_with_tabs(lines: Sequence[str]) -> bool:
    """Rows with the same kinds of values, but with a second tab in different places."""
    rows = [Row(0, line.split("\t")) for line in lines[:: len(lines) // _SAMPLE + 1]]
    rows = [row for row in rows if row.number_count > 2 and not row.is_comment]
    kinds = {
        tuple(bool(_STARTS_AS_NUMBER.match(cell.strip())) for cell in row.cells if cell.strip())
        for row in rows
    }
    # A spreadsheet writes equally many tabs in each line, wherever its empty cells are.
    return len(kinds) == 1 and len({len(row.cells) for row in rows}) > 1


def _by_spaces(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(lines, 1):
        is_plain = not re.search(r'["(\[]', line)
        yield number, line.split() if is_plain else [a or b for a, b in _WORD.findall(line)]


def _by_separator(lines: Sequence[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    index = 0
    while index < len(lines):
        first, cells = index, lines[index].split(separator)
        if '"' in lines[index]:
            # A quoted cell may span lines, but a stray quote must not swallow the rest of the file.
            following = [line + " " for line in lines[index : index + _LINES_IN_CELL]]
            reader = csv.reader([*following, "", ""], delimiter=separator, skipinitialspace=True)
            try:
                quoted = next(reader)
            except csv.Error:
                quoted = []
            if (
                quoted
                and reader.line_num <= len(following)
                and (reader.line_num == 1 or _is_closed(following[: reader.line_num], separator))
            ):
                cells, index = quoted, index + reader.line_num - 1
        yield first + 1, cells
        index += 1


def _is_closed(lines: Sequence[str], separator: str) -> bool:
    try:
        next(csv.reader((line.rstrip() for line in lines), delimiter=separator, strict=True))
    except csv.Error:
        return False
    return True


def usual_width(rows: Sequence[Row]) -> int:
    """The count of cells that most of the rows with numbers have."""
    sample = [row for row in rows[:: len(rows) // 1000 + 1] if not row.is_comment]
    counts = Counter(len(row.cells) for row in sample if row.number_count > 1)
    counts = counts or Counter(len(row.cells) for row in sample)
    return counts.most_common(1)[0][0] if counts else 0


def column_spans(rows: Sequence[Row]) -> list[tuple[int, int]]:
    """Where each column starts and stops, between the gaps that all these lines share."""
    is_used = np.zeros(max((len(row.line) for row in rows), default=0) + 1, bool)
    for row in rows:
        for word in re.finditer(r"\S+", row.line):
            is_used[word.start() : word.end()] = True
    edges = np.flatnonzero(np.diff(is_used, prepend=False)).tolist()
    return list(zip(edges[::2], edges[1::2]))
