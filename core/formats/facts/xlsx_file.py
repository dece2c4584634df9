"""Principal facts as a workbook: the table on one worksheet, and its header on another."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Iterable, Sequence

from ...basics.errors import InputError
from ...basics.progress import Progress
from ..tables.facts_layout import HEADER_SHEET, TABLE_SHEET
from ..tables.facts_text import to_xlsx_text
from .table import Column, FactsTable, rows_of
from .xlsx_package import MAIN, Style, workbook

_MOST_ROWS, _LONGEST_TEXT = 1_048_575, 32_767  # Excel's limits
_WIDEST, _KEY_WIDTH, _STATEMENT_WIDTH = 40, 42, 100  # characters
_LINE_HEIGHT = 13.5  # points
_LONGEST_PAGE_TITLE = 100


def xlsx_bytes(table: FactsTable, progress: Progress) -> bytes:
    if len(table.columns[0].cells) > _MOST_ROWS:
        raise InputError(f"A worksheet holds {_MOST_ROWS:,} stations at most. Save them as CSV.")
    return workbook(
        {TABLE_SHEET: _table_sheet(table, progress), HEADER_SHEET: _header_sheet(table)}
    )


def _table_sheet(table: FactsTable, progress: Progress) -> str:
    columns = table.columns
    letters, widths = [_letters(n) for n in range(len(columns))], list(map(_width, columns))
    styles = [Style.TEXT if c.decimals is None else Style.NUMBER + c.decimals for c in columns]
    headings = (
        _text_cell(f"{at}1", c.heading, Style.TEXT_HEADING if c.is_text else Style.NUMBER_HEADING)
        for at, c in zip(letters, columns)
    )
    lines = max(_line_count(c.heading, width - 2) for c, width in zip(columns, widths))
    rows = [_row(1, headings, lines)]
    for number, row in enumerate(rows_of([column.cells for column in columns], progress), 2):
        cells = (
            _text_cell(f"{at}{number}", cell, style)
            if style == Style.TEXT
            else f'<c r="{at}{number}" s="{style:d}"><v>{cell}</v></c>'
            for at, style, cell in zip(letters, styles, row)
            if cell
        )
        rows.append(_row(number, cells))
    frozen = (
        '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
    )
    view = f'<sheetView tabSelected="1" workbookViewId="0">{frozen}</sheetView>'
    footer = f"Datums and formulas are on the sheet {HEADER_SHEET}"
    return _worksheet(view, widths, rows, table.title, footer)


def _header_sheet(table: FactsTable) -> str:
    rows = []
    lines = table.header_lines([column.heading for column in table.columns])
    for number, (key, text) in enumerate(lines, 1):
        cells = (
            _text_cell(f"A{number}", key, Style.KEY),
            _text_cell(f"B{number}", text, Style.STATEMENT),
        )
        height = max(_line_count(key, _KEY_WIDTH), _line_count(text, _STATEMENT_WIDTH))
        rows.append(_row(number, cells, height))
    view = '<sheetView showGridLines="0" workbookViewId="0"/>'
    return _worksheet(view, [_KEY_WIDTH, _STATEMENT_WIDTH], rows, table.title, "")


def _worksheet(view: str, widths: Sequence[int], rows: list[str], title: str, footer: str) -> str:
    """It prints on A4 landscape, one page wide."""
    used = f"A1:{_letters(len(widths) - 1)}{len(rows)}"
    sizes = "".join(
        f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'
        for number, width in enumerate(widths, 1)
    )
    # In a page's heading, & begins a code.
    title = " ".join(title.split())[:_LONGEST_PAGE_TITLE].replace("&", "&&")
    return (
        f'<worksheet xmlns="{MAIN}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        f'<dimension ref="{used}"/><sheetViews>{view}</sheetViews><cols>{sizes}</cols>'
        f"<sheetData>{''.join(rows)}</sheetData>"
        '<pageMargins left="0.4" right="0.4" top="0.7" bottom="0.7" header="0.35" footer="0.35"/>'
        '<pageSetup paperSize="9" orientation="landscape" fitToWidth="1" fitToHeight="0"/>'
        f"<headerFooter><oddHeader>{_escaped(f'&L&B{title}')}</oddHeader>"
        f"<oddFooter>{_escaped(f'&L{footer}&RPage &P of &N')}</oddFooter></headerFooter>"
        f'<ignoredErrors><ignoredError sqref="{used}" numberStoredAsText="1"/></ignoredErrors>'
        "</worksheet>"
    )


def _row(number: int, cells: Iterable[str], lines: int = 0) -> str:
    height = f' ht="{lines * _LINE_HEIGHT + 2}" customHeight="1"' if lines else ""
    return f'<row r="{number}"{height}>{"".join(cells)}</row>'


def _text_cell(place: str, text: str, style: int) -> str:
    if len(text) > _LONGEST_TEXT:
        raise InputError(
            f'The text "{text[:30]}…" is longer than the {_LONGEST_TEXT:,} characters that a cell '
            "holds. Leave its field out, or save the table as CSV."
        )
    return (
        f'<c r="{place}" s="{style:d}" t="inlineStr">'
        f'<is><t xml:space="preserve">{_escaped(text)}</t></is></c>'
    )


def _escaped(text: str) -> str:
    """An XML reader would turn a bare carriage return into a line feed."""
    return html.escape(to_xlsx_text(text), quote=False).replace("\r", "&#13;")


def _width(column: Column) -> int:
    longest_word = max(map(len, column.heading.split()), default=0)
    return min(max(column.width, longest_word, 6) + (4 if column.is_text else 2), _WIDEST)


def _line_count(text: str, width: int) -> int:
    return max(len(textwrap.wrap(text, width)), 1)


def _letters(column: int) -> str:
    """A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)
