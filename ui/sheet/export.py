"""Saving a layout as a file."""

from __future__ import annotations

import errno
from pathlib import Path

from qgis.core import Qgis, QgsLayout, QgsLayoutExporter

_ENDINGS = {".pdf": b"%%EOF", ".png": b"IEND", ".svg": b"</svg>"}
FORMATS = tuple(_ENDINGS)
_DOTS_PER_INCH, _MOST_DOTS = 300, 7500  # along the longer side


def export_layout(layout: QgsLayout, path: str) -> None:
    page = layout.pageCollection().maximumPageSize()
    inches = max(page.width(), page.height()) / 25.4
    layout.renderContext().setDpi(min(_DOTS_PER_INCH, _MOST_DOTS // inches))
    exporter = QgsLayoutExporter(layout)
    suffix = Path(path).suffix.lower()
    if suffix == ".png":
        # Not exportToImage, which leaves georeferencing files beside the picture.
        done = exporter.renderPageToImage(0).save(path, "PNG")
    else:
        is_pdf = suffix == ".pdf"
        settings = exporter.PdfExportSettings() if is_pdf else exporter.SvgExportSettings()
        settings.forceVectorOutput = True
        if is_pdf:  # which embeds its fonts; an SVG would depend on the reader's
            settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
        settings.exportMetadata = False  # it would hold the user's login name
        export = exporter.exportToPdf if is_pdf else exporter.exportToSvg
        done = export(path, settings) == QgsLayoutExporter.ExportResult.Success
    # On a full disk, QGIS reports success for a file that is cut short.
    if not done or _ENDINGS[suffix] not in Path(path).read_bytes()[-64:]:
        raise OSError(errno.ENOSPC, "QGIS could not export the whole layout")
