"""Marks in `exclude` that were set in an output's file, and that a new run would erase."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from osgeo import gdal

from ...core.basics.exclusion import EXCLUDE, excluded
from ...core.basics.names import quoted
from ...core.network.verdicts import Source, listed
from ..writer import Writer

_MOST_NAMED = 500


def lost_marks(out: Writer) -> list[str]:
    """A warning for each such output. It names the rows, so that they can be marked again."""
    warnings = []
    for output, written in out.outputs.written.items():
        place = out.outputs.destination(output).place
        if place is None or out.algorithm.parameterDefinition(output).type() != "sink":
            continue
        if not (before := _marked(place.path, place.table)):
            continue
        now = _marked(Path(written.now.partition("|")[0]), place.table)
        if len(before) > len(now) or set(before) - set(now):
            rows = sorted(set(before) - set(now), key=str)[:_MOST_NAMED]
            lines = listed(row for row in rows if isinstance(row, Source))
            names = quoted([row for row in rows if isinstance(row, str) and row], _MOST_NAMED)
            which = "; ".join(filter(None, (lines, names)))
            warnings.append(
                f'The earlier "{place.path.name}" had excluded rows that are not excluded in the '
                f"new result{f': {which}' if which else ''}. If they are to stay out, exclude them "
                "again. A mark in the input of a step is kept when that step is repeated."
            )
    return warnings


def _marked(path: Path, table: str) -> list[Source | str]:
    """By their file and line, or else their station. GDAL lets go of the file at once."""
    with suppress(RuntimeError):
        store = gdal.OpenEx(str(path), gdal.OF_VECTOR) if path.is_file() else None
        if store is None:
            return []
        layer = store.GetLayerByName(table) if table else store.GetLayer(0)
        if layer is None or layer.FindFieldIndex(EXCLUDE, True) < 0:
            return []
        at = [layer.FindFieldIndex(x, True) for x in (EXCLUDE, "file", "file_line", "station")]
        rows = [["" if index < 0 else row.GetFieldAsString(index) for index in at] for row in layer]
        marks = excluded([row[0] for row in rows])
        return [
            Source(file, "line", int(line)) if file and line.isdecimal() else station
            for (_, file, line, station), is_marked in zip(rows, marks)
            if is_marked
        ]
    return []
