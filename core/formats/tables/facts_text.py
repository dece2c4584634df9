"""Keeping text as it is in each format of principal facts, and getting it back."""

from __future__ import annotations

import re
from urllib.parse import unquote

GDF2_NULL = "NA"  # for an empty text, which would shift the columns of a reader that splits
_MONTH = (
    "jan(uary?)?|feb(ruary?)?|mar(ch)?|m(ä|ae)?rz?|apr(il)?|ma[iy]|jun[ei]?|jul[iy]?|aug(ust)?|"
    "sep(t(ember)?)?|o[ck]t(ober)?|nov(ember)?|de[cz](ember)?"
)
_SMALL_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")  # a spreadsheet shows it as it is written
# A formula, a comment, a number, a date, a time or a truth value.
_NOT_TEXT = re.compile(
    rf"""[=+\-@'"\#!%/\s].* | .*\s | true | false
    | (?=.*\d) (?![aeptz][\W\d]) (?: [\W\d] | (?<![^\W\d]) (?:{_MONTH}|[ap]m?|[etz]) (?![^\W\d]) )+
    """,
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_NOT_GDF2 = re.compile(f"[^ -~]|%(?=[0-9A-Fa-f]{{2}})|^ | $|^N(?={GDF2_NULL[1:]}$)")


def to_csv_text(text: str) -> str:
    """After an apostrophe, a spreadsheet neither runs nor converts it."""
    is_safe = _SMALL_INTEGER.fullmatch(text) or not _NOT_TEXT.fullmatch(text)
    return text if is_safe else f"'{text}"


def to_csv_statement(text: str) -> str:
    """For the header, where a spreadsheet may well take a date for a date."""
    return text if re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", text) else to_csv_text(text)


def from_csv_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") else cell.strip()


def to_xlsx_text(text: str) -> str:
    """The format's own escape for characters that XML cannot hold."""
    return _NOT_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def from_xlsx_text(cell: str) -> str:
    return re.sub("_x(00[0-9A-F]{2}|FFF[EF])_", lambda found: chr(int(found[1], 16)), cell)


def to_gdf2_text(text: str) -> str:
    """A record is one line of ASCII, so other characters are written as in a URL: ü is %C3%BC."""
    return _NOT_GDF2.sub(
        lambda found: "".join(f"%{byte:02X}" for byte in found[0].encode(errors="replace")), text
    )


def from_gdf2_text(cell: str) -> str:
    return unquote(cell)


def plain_symbols(text: str) -> str:
    """Without those of our own characters that are not ASCII."""
    return text.replace("g/cm³", "g/cm3").replace("\N{NO-BREAK SPACE}", " ")
