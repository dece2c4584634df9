"""Principal facts as CSV (RFC 4180), below comment lines that hold the header."""

from __future__ import annotations

import csv
import io
import re

from ...basics.progress import Progress
from ..tables.facts_text import plain_symbols, to_csv_statement, to_csv_text
from .table import FactsTable, rows_of


def csv_bytes(table: FactsTable, progress: Progress) -> bytes:
    headings = [plain_symbols(column.heading) for column in table.columns]
    text = io.StringIO()
    writer = csv.writer(text)
    # Programs that take the number of columns from the first line need it on every line.
    padding = [""] * (len(headings) - 2)
    for heading, statement in table.header_lines(headings):
        writer.writerow([f"# {heading}", to_csv_statement(plain_symbols(statement)), *padding])
    writer.writerow(map(to_csv_text, headings))
    columns = [list(map(_field, c.cells)) if c.is_text else c.cells for c in table.columns]
    text.writelines(",".join(row) + "\r\n" for row in rows_of(columns, progress))
    content = text.getvalue()
    # Without a byte-order mark, Excel takes UTF-8 for the local code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", "replace")


def _field(text: str) -> str:
    """Also quoted if it holds what another program may take for a separator or a comment."""
    text = to_csv_text(text)
    return '"{}"'.format(text.replace('"', '""')) if re.search('[,;#"\t\r\n]', text) else text
