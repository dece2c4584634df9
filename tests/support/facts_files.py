"""Files of principal facts, read without the plugin's own readers."""

import csv
import re
from pathlib import Path

import numpy as np
from osgeo import gdal

FORMATS = "xlsx", "csv", "dat"


def read_facts(path):
    """The header by heading, and the columns by their labels, without units."""
    header, headings, rows = {".xlsx": _xlsx, ".csv": _csv, ".dat": _gdf2}[Path(path).suffix](path)
    assert {len(row) for row in rows} == {len(headings)}
    return header, {h.partition(" (")[0]: list(cells) for h, cells in zip(headings, zip(*rows))}


def numbers(cells):
    return np.array([np.nan if cell in ("", None) else float(cell) for cell in cells])


def _xlsx(path):
    gdal.SetConfigOption("OGR_XLSX_HEADERS", "FORCE")
    try:
        book = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        table, notes = ([row.items() for row in book.GetLayer(n)] for n in range(2))
    finally:
        gdal.SetConfigOption("OGR_XLSX_HEADERS", None)
    header = dict([tuple(notes[0]), *(row.values() for row in notes)])
    return header, list(table[0]), [["" if v is None else v for v in r.values()] for r in table]


def _csv(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        lines = list(csv.reader(file, strict=True))
    assert len({len(line) for line in lines}) == 1
    headings, *rows = (line for line in lines if not line[0].startswith("#"))
    return {line[0][2:]: line[1] for line in lines if line[0].startswith("#")}, headings, rows


def _gdf2(path):
    """Strictly by the widths in the definition."""
    path = Path(path)
    definition = path.with_suffix(".dfn").read_text(encoding="ascii")
    assert definition.endswith(";END DEFN\n")
    fields = re.findall(
        r"RT=;\w+:[AFI](\d+)[.\d]*:NULL=([^,]+),(?:UNIT=[^,]+,)?NAME=(.+)", definition
    )
    edges = np.cumsum([0, *(int(width) for width, _, _ in fields)])
    rows = []
    for line in path.read_text(encoding="ascii").splitlines():
        assert len(line) == edges[-1]
        cells = [line[start:stop].strip() for start, stop in zip(edges, edges[1:])]
        rows.append(["" if cell == field[1] else cell for cell, field in zip(cells, fields)])
    comments = path.with_suffix(".des").read_text(encoding="utf-8")
    assert all(line.startswith("COMM") and len(line) <= 80 for line in comments.splitlines())
    header = dict(re.findall(r"COMM (.+?): (.*)", comments.replace("\nCOMM   ", " ")))
    return header, [name for _, _, name in fields], rows
