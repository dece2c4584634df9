"""A file of stations, in any of its formats, as a sheet."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ....core.basics.errors import InputError
from ....core.basics.names import quoted
from ....core.formats.tables.aseg_gdf2 import (
    StatedCrs,
    beside,
    gdf2_sheet,
    stated_crs,
)
from ....core.formats.tables.facts_layout import TABLE_SHEET
from ....core.formats.tables.facts_sheet import is_signed, with_description, workbook_sheet
from ....core.formats.tables.rows import Row
from ....core.formats.tables.sheet import Sheet
from ....core.formats.tables.station_table import TableOptions, detected_sheet, has_header
from ....core.formats.text_files import decode_text, file_bytes
from ...adapters.table_files import check_is_table, file_text
from ...log import Log


def read_gdf2(log: Log, path: Path) -> tuple[Sheet, StatedCrs]:
    """`path` is any of its files."""
    records, definition = beside(path, ".dat"), beside(path, ".dfn")
    if records is None or definition is None:
        raise InputError(
            f'"{path.name}" belongs to an ASEG-GDF2 file, but "{path.stem}.dat" is not beside it. '
            "Put both in one folder."
        )
    for part in (records, definition):
        check_is_table(part)
    sheet = gdf2_sheet(file_text(log, definition), file_text(log, records), records.name)
    if description := beside(path, ".des"):
        sheet = with_description(sheet, decode_text(file_bytes(description))[0])
    sides = filter(None, (beside(path, suffix) for suffix in (".prj", ".met")))
    return sheet, stated_crs("\n".join(file_text(log, side) for side in sides))


def chosen_sheet(
    log: Log, sheets: Mapping[str, list[Row]], wanted: str, options: TableOptions
) -> Sheet:
    """`wanted` names a sheet of a workbook; without it, the one with a header is taken."""
    # A workbook of our principal facts has its header on a sheet of its own.
    header = [name for name, rows in sheets.items() if len(sheets) > 1 and _is_header(rows)]
    names = [name for name in sheets if name not in header]
    if header and any(name.endswith(f", sheet {TABLE_SHEET}") for name in names):
        wanted = wanted or TABLE_SHEET
    if len(names) > 1:
        names = [
            name
            for name in names
            if (name.endswith(f", sheet {wanted}") if wanted else has_header(sheets[name], options))
        ]
    if len(names) != 1:
        titles = quoted([name.partition(", sheet ")[2] for name in sheets])
        book = next(iter(sheets)).partition(", sheet ")[0]
        raise InputError(f'"{book}" has the worksheets {titles}. Name the one to read (SHEET).')
    source, rows = names[0], sheets[names[0]]
    if len(sheets) > 1:
        log.info(f'The stations are read from "{source}".')
    if header and (len(sheets) == 2 or source.endswith(f", sheet {TABLE_SHEET}")):
        return workbook_sheet(rows, sheets[header[0]], source)
    return detected_sheet(rows, source, options)


def _is_header(rows: list[Row]) -> bool:
    return is_signed(rows) and not any(row.is_comment for row in rows)
