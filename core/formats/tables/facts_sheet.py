"""Reading our own table of principal facts: its header, its known columns and its exact text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

from ...basics.errors import InputError
from . import facts_layout as layout
from .facts_text import from_csv_text, from_gdf2_text, from_xlsx_text
from .headings import Heading
from .rows import Row
from .sheet import OwnTable, Sheet

_TITLE_ROWS = 20  # that a user may have put above the header


def is_signed(rows: Sequence[Row]) -> bool:
    return any(layout.ANY_SIGNATURE.search(row.text) for row in rows[:_TITLE_ROWS])


def csv_sheet(rows: Sequence[Row], source: str) -> Sheet | None:
    """None unless it has our header: comment lines, each with a heading and a text."""
    signed = (
        (key, text)
        for row in rows[:_TITLE_ROWS]
        for text, cell in enumerate(row.cells)
        if layout.ANY_SIGNATURE.search(cell)
        for key, other in enumerate(row.cells)
        if other.strip() == f"# {layout.FORMAT}"
    )
    if (columns := next(signed, None)) is None:
        return None
    key, text = columns  # the first two, unless columns have been moved in a spreadsheet
    comments = [
        row
        for row in rows
        if row.cells[0].startswith("#" if key == 0 else "# ")
        or "".join(row.cells[key : key + 1]).startswith("# ")
    ]
    header = [
        (row.cells[key].strip("# "), from_csv_text(row.cells[text]))
        for row in comments
        if len(row.cells) > max(columns)
    ]
    numbers = {row.number for row in comments}
    sheet = _sheet([row for row in rows if row.number not in numbers], source, from_csv_text)
    sheet.remarks += comments
    return _described(sheet, header, from_csv_text)


def workbook_sheet(table: Sequence[Row], notes: Sequence[Row], source: str) -> Sheet:
    header = [(row.cells[0], row.cells[1]) for row in notes if len(row.cells) > 1]
    return _described(_sheet(table, source, from_xlsx_text), header, from_xlsx_text)


def with_description(sheet: Sheet, description: str) -> Sheet:
    """An ASEG-GDF2 sheet, with what its .des file states if that is one of ours."""
    if not layout.ANY_SIGNATURE.search(description):
        return sheet
    # An indented line continues the one above: after a space, or after "+" within a word.
    text = re.sub(r"\s*\nCOMM  \+", "", description)
    text = re.sub(r"\s*\nCOMM {2,}", " ", text)
    return _described(sheet, re.findall(r"(?m)^COMM (.+?): (.*)$", text), from_gdf2_text)


def recorded_facts(own: OwnTable) -> dict[str, str]:
    """What the header states that belongs in a layer's record."""
    stated = {heading: own.header.get(heading, "") for heading in layout.RECORDED}
    return {
        heading: text.replace("g/cm3", "g/cm³")
        for heading, text in stated.items()
        if text and not text.startswith(layout.NOT_STATED)
    }


def _sheet(rows: Sequence[Row], source: str, decode: Callable[[str], str]) -> Sheet:
    early = rows[:_TITLE_ROWS]
    known = [sum(bool(layout.field_named(cell)) for cell in row.cells) for row in early]
    if max(known, default=0) < 2:
        raise InputError(
            f'"{source}" has the header of a table of principal facts, but not its row of '
            "headings. Export it again, or delete the header so that it is read as any table."
        )
    at = known.index(max(known))
    headings = [Heading.of(decode(cell)) for cell in rows[at].cells]
    sheet = Sheet(source, headings, [], remarks=list(rows[:at]), header_line=rows[at].number)
    for row in rows[at + 1 :]:
        if row.cells == rows[at].cells:  # joined files
            sheet.remarks.append(row)
        elif row.cells[:3] == rows[at].cells[:3]:
            raise _joined(source, "columns")
        else:
            sheet.rows.append(row)
    return sheet


def _joined(source: str, what: str) -> InputError:
    return InputError(
        f'"{source}" is joined from tables with different {what}. Import them one by one, and '
        "merge the layers."
    )


def _statements(lines: Iterable[tuple[str, str]], source: str) -> dict[str, str]:
    """Where joined files disagree, nothing is stated."""
    header: dict[str, str] = {}
    for heading, text in lines:
        if (version := layout.ANY_SIGNATURE.search(text)) and int(version[1]) > layout.VERSION:
            raise InputError(f'"{source}" was written by a later version of the plugin. Update it.')
        if header.setdefault(heading, text.strip()) != text.strip():
            if heading in (layout.CRS, layout.CRS_DEFINITION):
                raise _joined(source, "coordinate systems")
            header[heading] = ""
    return header


def _described(
    sheet: Sheet, lines: Iterable[tuple[str, str]], decode: Callable[[str], str]
) -> Sheet:
    header = _statements(lines, sheet.source)
    fields: dict[int, str] = {}
    texts = set()
    for column, heading in enumerate(sheet.headings):
        field = layout.field_named(heading.text)
        if field and field not in fields.values():
            fields[column] = field
        is_text = header.get(layout.column_key(heading.text), "").startswith(layout.TEXT_FIELD)
        if is_text or field in ("station", "exclude", "row_status"):
            texts.add(column)
    for row in sheet.rows:
        row.cells[:] = [decode(c) if i in texts else c.strip() for i, c in enumerate(row.cells)]
    sheet.own = OwnTable(header, fields, frozenset(texts))
    sheet.notes.append("It is a table of principal facts from this plugin, with a header.")
    return sheet
