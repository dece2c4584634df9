"""A text file or a spreadsheet as rows of text."""

from __future__ import annotations

import re
from pathlib import Path

from osgeo import gdal, ogr

from ...core.basics.errors import InputError
from ...core.formats.grids.file_grid import START_BYTES
from ...core.formats.grids.grid_formats import GridFormat, grid_format
from ...core.formats.tables.facts_sheet import is_signed
from ...core.formats.tables.rows import Row, split_rows
from ...core.formats.text_files import SPREADSHEET_STARTS, decode_text, file_bytes, opened_file
from ..given import Given
from ..log import Log

_AS_TEXT = {
    f"OGR_{kind}_{key}": value
    for kind in ("XLSX", "ODS", "XLS")
    for key, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}
_LARGEST = 300_000_000  # bytes


def column_names(given: Given) -> list[str]:
    """Of the parameter COLUMNS."""
    return [name.strip() for name in re.split("[,;]", given.text("COLUMNS")) if name.strip()]


def is_binary(path: Path) -> bool:
    """Neither text nor a spreadsheet, by its first bytes."""
    start = file_start(path)
    if start.startswith(SPREADSHEET_STARTS):
        return path.suffix.lower() not in (".xlsx", ".xlsm", ".xls", ".ods")
    return len(re.findall("[\0-\x08\x0e-\x19]", decode_text(start)[0])) > len(start) / 50


def is_spreadsheet(path: Path) -> bool:
    return file_start(path).startswith(SPREADSHEET_STARTS)


def file_start(path: Path, size: int = START_BYTES) -> bytes:
    with opened_file(path) as file:
        return file.read(size)


def check_is_table(path: Path) -> None:
    """Before it is read whole."""
    if grid_format(file_start(path)) is GridFormat.GEOSOFT:
        raise InputError(
            f'"{path.name}" is a Geosoft grid, not a table. Use "Import a Geosoft or ICGEM grid".'
        )
    if path.stat().st_size > _LARGEST:
        raise InputError(
            f'"{path.name}" is over {_LARGEST // 10**6} MB. Split it, or check that it is '
            "the right file."
        )


def file_text(log: Log, path: Path, code_page: str = "") -> str:
    text, is_guess = decode_text(file_bytes(path), code_page)
    if is_guess:
        log.info(f'"{path.name}" is not Unicode, and is read as Western European text.')
    return text


def read_sheets(
    log: Log, path: Path, code_page: str = "", separator: str | None = None
) -> dict[str, list[Row]]:
    """By the name that messages use. A text file has one sheet; empty sheets are left out."""
    check_is_table(path)
    if not is_spreadsheet(path):
        return {path.name: split_rows(file_text(log, path, code_page), separator)}
    sheets = {name: rows for name, rows in spreadsheet_rows(path).items() if rows}
    if len(sheets) > 1:
        return {f"{path.name}, sheet {name}": rows for name, rows in sheets.items()}
    return {path.name: next(iter(sheets.values()), [])}


def spreadsheet_rows(path: Path) -> dict[str, list[Row]]:
    for key, value in _AS_TEXT.items():
        gdal.SetThreadLocalConfigOption(key, value)
    try:
        try:
            book = gdal.OpenEx(str(path), gdal.OF_VECTOR, ["XLSX", "ODS", "XLS"])
        except RuntimeError:
            book = None
        if book is None:
            raise InputError(
                f'"{path.name}" cannot be opened as a spreadsheet. Save it as .xlsx, .ods or CSV, '
                "with the matching file extension."
            )
        sheets = map(book.GetLayer, range(book.GetLayerCount()))
        found = {
            sheet.GetName(): [row for row in map(_row, sheet) if row.text.strip()]
            for sheet in sheets
        }
        # In our own table of principal facts, a space at the end of a name is meant.
        for rows in () if any(map(is_signed, found.values())) else found.values():
            for row in rows:
                row.cells[:] = map(str.strip, row.cells)
        return found
    finally:
        for key in _AS_TEXT:
            gdal.SetThreadLocalConfigOption(key, None)


def _row(feature: ogr.Feature) -> Row:
    cells = (feature.GetFieldAsBinary(index) for index in range(feature.GetFieldCount()))
    return Row(feature.GetFID(), [bytes(cell or b"").decode(errors="replace") for cell in cells])
