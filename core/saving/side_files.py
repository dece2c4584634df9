"""The files that belong to a data file, and would spoil a new one of its name."""

from __future__ import annotations

from pathlib import Path

# After the whole name: GDAL's statistics, overviews and masks, and SQLite's journals.
_ADDED = (
    *(".aux.xml", ".ovr", ".ovr.aux.xml", ".msk", ".msk.ovr", ".aux"),
    *("-wal", "-shm", "-journal"),
)
_SHAPEFILE = ".shp .shx .dbf .prj .qpj .cpg .qix .sbn .sbx .idm .ind .qmd"
_ASEG_GDF2 = ".dat .dfn .des .met"
# In place of the suffix.
_BY_SUFFIX = {
    ".shp": _SHAPEFILE,
    ".dbf": _SHAPEFILE,
    ".csv": ".csvt .qmd",
    ".dat": _ASEG_GDF2,
    ".dfn": _ASEG_GDF2,
    ".gml": ".gfs .xsd .qmd",
    ".tab": ".dat .map .id .ind .qmd",
    ".mif": ".mid .qmd",
    ".tif": ".tfw",
    ".tiff": ".tfw",
    ".asc": ".prj",
    ".bil": ".hdr .prj .stx",
    ".img": ".rrd",
}
_ERDAS_OVERVIEWS = b"EHFA_HEADER_TAG"


def with_side_files(path: Path) -> list[Path]:
    """Those that exist, with the file itself first."""
    others = _BY_SUFFIX.get(path.suffix.lower(), "").split()
    paths = [path, *(path.with_name(path.name + ending) for ending in _ADDED)]
    paths += [path.with_suffix(s.upper() if path.suffix.isupper() else s) for s in others]
    paths += [aux for aux in [path.with_suffix(".aux")] if _holds_overviews_of(aux, path)]
    return [found for found in dict.fromkeys(paths) if found.exists()]


def _holds_overviews_of(aux: Path, path: Path) -> bool:
    """Other programs end files in .aux too, and so may another raster of the same stem."""
    if not aux.is_file():
        return False
    with aux.open("rb") as file:
        start = file.read(1 << 20)
    return start.startswith(_ERDAS_OVERVIEWS) and path.name.encode(errors="replace") in start
