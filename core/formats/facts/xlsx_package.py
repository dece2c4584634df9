"""The parts of an XLSX workbook (ECMA-376) around its worksheets."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping
from enum import IntEnum

PROLOGUE = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
MOST_DECIMALS = 15
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_FIRST_FORMAT = 164  # lower ids are built in


class Style(IntEnum):
    """Indices of cell formats. That of a number is NUMBER plus its decimals."""

    TEXT = 1
    TEXT_HEADING = 2
    NUMBER_HEADING = 3
    KEY = 4
    STATEMENT = 5
    NUMBER = 6


def workbook(sheets: Mapping[str, str]) -> bytes:
    """From each worksheet's XML, by its name. The first one's top row is printed on each page."""
    paths = [f"worksheets/sheet{number}.xml" for number in range(1, len(sheets) + 1)]
    kinds = {**dict.fromkeys(paths, "worksheet"), "styles.xml": "styles"}
    listed = "".join(
        f'<sheet name="{name}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(sheets, 1)
    )
    parts = {
        "[Content_Types].xml": _content_types({"workbook.xml": "sheet.main", **kinds}),
        "_rels/.rels": _relationships({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": (
            f'<workbook xmlns="{MAIN}" xmlns:r="{_RELATIONS}">'
            f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets>"
            '<definedNames><definedName name="_xlnm.Print_Titles" localSheetId="0">'
            f"'{next(iter(sheets))}'!$1:$1</definedName></definedNames></workbook>"
        ),
        "xl/_rels/workbook.xml.rels": _relationships(kinds),
        "xl/styles.xml": _styles(),
        **{f"xl/{path}": xml for path, xml in zip(paths, sheets.values())},
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, xml in parts.items():
            archive.writestr(name, PROLOGUE + xml)
    return content.getvalue()


def _content_types(kinds: Mapping[str, str]) -> str:
    overrides = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_TYPE}.{kind}+xml"/>'
        for path, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_PACKAGE}/content-types"><Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>'
    )


def _relationships(kinds: Mapping[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{links}</Relationships>'


def _listed(tag: str, *items: str) -> str:
    return f'<{tag} count="{len(items)}">{"".join(items)}</{tag}>'


def _cell_format(number_format: int, alignment: str, bold: int = 0, shaded: int = 0) -> str:
    # With quotePrefix, a text stays one even after the cell is edited.
    return (
        f'<xf numFmtId="{number_format}" fontId="{bold}" fillId="{2 * shaded}" '
        f'borderId="{shaded}" xfId="0" quotePrefix="{int(number_format < _FIRST_FORMAT)}" '
        'applyNumberFormat="1" applyFont="1" applyFill="1" applyBorder="1" applyAlignment="1">'
        f"<alignment {alignment}/></xf>"
    )


def _styles() -> str:
    general, as_text, wrapped = 0, 49, 'vertical="top" wrapText="1"'
    codes = {_FIRST_FORMAT + n: f"{0:.{n}f}" for n in range(MOST_DECIMALS + 1)}
    font = '<font>{}<sz val="10"/><name val="Arial"/></font>'
    border = "<border><left/><right/><top/>{}<diagonal/></border>"
    fill = '<fill><patternFill patternType="{}">{}</patternFill></fill>'
    plain = '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
    parts = (
        _listed(
            "numFmts", *(f'<numFmt numFmtId="{n}" formatCode="{c}"/>' for n, c in codes.items())
        ),
        _listed("fonts", font.format(""), font.format("<b/>")),
        _listed(
            "fills",
            *(fill.format(reserved, "") for reserved in ("none", "gray125")),
            fill.format("solid", '<fgColor rgb="FFE3EAF1"/>'),
        ),
        _listed("borders", border.format("<bottom/>"), border.format('<bottom style="thin"/>')),
        _listed("cellStyleXfs", plain),
        _listed(
            "cellXfs",  # in the order of Style
            plain,
            _cell_format(as_text, 'horizontal="left" indent="1"'),
            _cell_format(general, 'horizontal="left" indent="1" wrapText="1"', bold=1, shaded=1),
            _cell_format(general, 'horizontal="right" wrapText="1"', bold=1, shaded=1),
            _cell_format(general, wrapped, bold=1),
            _cell_format(general, wrapped),
            *(_cell_format(number_format, 'horizontal="right"') for number_format in codes),
        ),
        _listed("cellStyles", '<cellStyle name="Normal" xfId="0" builtinId="0"/>'),
    )
    return f'<styleSheet xmlns="{MAIN}">{"".join(parts)}</styleSheet>'
