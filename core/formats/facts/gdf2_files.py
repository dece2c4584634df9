"""Principal facts as ASEG-GDF2 (Pratt 2003): records, their definition, a description and a CRS."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...basics.progress import Progress
from ..tables.facts_layout import field_named
from ..tables.facts_text import GDF2_NULL, plain_symbols, to_gdf2_text
from ..tables.headings import plain
from .table import Column, FactsTable, Projection, rows_of

_COMMENT_WIDTH = 76
_LONGEST_NAME = 24
_FEWEST_NINES = 5
_ENCODED = (
    "Characters that are not plain ASCII are written as in a URL: % and two hexadecimal digits "
    "for each byte of their UTF-8"
)


class _Field(NamedTuple):
    definition: str
    cells: list[str]  # of its full width


def gdf2_files(table: FactsTable, progress: Progress) -> dict[str, bytes]:
    """By the ending of each file's name."""
    names = _names(table.columns)
    fields = [_field(name, column) for name, column in zip(names, table.columns)]
    header = table.header_lines(names)
    if encoded_texts(table):
        header.append(("Text", _ENCODED))
    files = {
        ".dat": map("".join, rows_of([field.cells for field in fields], progress)),
        ".dfn": [
            f"DEFN   ST=RECD,RT=COMM;RT:A4;COMMENTS:A{_COMMENT_WIDTH}",
            *_definitions("", [field.definition for field in fields]),
        ],
        ".des": [line for key, text in header for line in _comments(f"{key}: {text}")],
    }
    if table.projection is not None:
        files[".met"] = _projection(table.projection)
    return {
        suffix: "".join(f"{line}\n" for line in lines).encode(errors="replace")
        for suffix, lines in files.items()
    }


def encoded_texts(table: FactsTable) -> list[str]:
    """The cells that the format cannot hold as they are."""
    texts = (text for column in table.columns if column.is_text for text in column.cells)
    return [text for text in texts if to_gdf2_text(text) != text]


def _names(columns: Sequence[Column]) -> list[str]:
    names = ["RT"]  # the record's type
    for column in columns:
        stem = re.sub("[^A-Z0-9]+", "_", plain(column.field).upper()).strip("_")[:_LONGEST_NAME]
        name = stem = stem if stem[:1].isalpha() else f"FIELD_{stem}".rstrip("_")
        while name in names or field_named(name) not in ("", column.field):
            name = f"{stem}_{int(name[len(stem) + 1 :] or 1) + 1}"
        names.append(name)
    return names[1:]


def _field(name: str, column: Column) -> _Field:
    """Each begins with a space, so that a reader may also split at spaces."""
    label, unit, _ = column.quantity
    if column.is_text:
        null, cells = GDF2_NULL, [to_gdf2_text(cell) or GDF2_NULL for cell in column.cells]
        width = 1 + max(map(len, cells))
        form, cells = f"A{width}", [f" {cell}".ljust(width) for cell in cells]
    else:
        tail = f".{'9' * column.decimals}" if column.decimals else ""
        null = f"-{'9' * max(column.width - len(tail) + 1, _FEWEST_NINES)}{tail}"
        width = 1 + len(null)
        form = f"F{width}.{column.decimals}" if column.decimals else f"I{width}"
        cells = [(cell or null).rjust(width) for cell in column.cells]
    return _Field(f"{name}:{form}:NULL={null},{_attributes(UNIT=unit, NAME=label)}", cells)


def _attributes(**values: str) -> str:
    """Without the characters that divide a definition."""
    words = {key: re.split(r"[,:;=\s]+", plain_symbols(text)) for key, text in values.items()}
    return ",".join(
        f"{key}={to_gdf2_text(' '.join(words[key]).strip())}" for key in values if values[key]
    )


def _definitions(record: str, fields: Iterable[str]) -> list[str]:
    return [
        f"DEFN {number} ST=RECD,RT={record};{field}"
        for number, field in enumerate([*fields, "END DEFN"], 1)
    ]


def _comments(text: str) -> Iterator[str]:
    """Indented lines continue the first. A "+" before one joins the parts of a long word."""
    text, indent = plain_symbols(text), " "
    while len(indent + text) > _COMMENT_WIDTH:
        room = _COMMENT_WIDTH - len(indent)
        space = text.rfind(" ", 1, room + 1)
        yield f"COMM{indent}{text[: space if space > 0 else room]}"
        text, indent = (text[space + 1 :], "   ") if space > 0 else (text[room:], "  +")
    yield f"COMM{indent}{text}"


def _projection(projection: Projection) -> list[str]:
    """The PROJ record, after its definition. A text's field is widened if it needs to be."""
    fields, cells = ["RT:A4"], ["PROJ"]

    def add_text(name: str, text: str, width: int) -> None:
        cells.append(f"{to_gdf2_text(text)} ".ljust(width))
        fields.append(f"{name}:A{len(cells[-1])}")

    def add_number(name: str, value: float, width: int, decimals: int, **about: str) -> None:
        cells.append(f" {value:.{decimals}f}".rjust(width))
        fields.append(f"{name}:F{len(cells[-1])}.{decimals}:{_attributes(**about)}")

    add_text("COORDSYS", projection.name, 40)
    add_text("DATUM", projection.datum, 40)
    add_number("MAJ_AXIS", projection.major_axis, 12, 3, UNIT="m", NAME="Major axis")
    add_number("INVFLATT", projection.inverse_flattening, 14, 9, NAME="Inverse flattening")
    add_number("PRIMEMER", projection.prime_meridian, 10, 6, UNIT="deg", NAME="Prime meridian")
    add_text("PROJMETH", projection.method, 30)
    # The format puts a conic projection's standard parallels first.
    parameters = sorted(projection.parameters, key=lambda given: "parallel" not in given[0])
    for number, (name, value, unit) in enumerate(parameters, 1):
        add_number(f"PARAM{number}", value, 14, 3 if abs(value) > 360 else 8, UNIT=unit, NAME=name)
    return [*_definitions("PROJ", fields), "".join(cells)]
