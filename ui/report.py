"""An HTML report in one file. All text is escaped, so a name is never taken for markup."""

from __future__ import annotations

import base64
import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from .figures import figure_bytes
from .text import MINUS

_STYLE = """
body { font: 15px/1.45 Arial, sans-serif; color: #222; background: #fff; max-width: 52em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.5em } h2 { font-size: 1.15em; margin-top: 1.8em }
table { border-collapse: collapse; margin: .8em 0 }
th, td { padding: .2em .7em; border-bottom: 1px solid #ddd; text-align: left; vertical-align: top }
th { border-bottom: 1.5px solid #222; vertical-align: bottom }
.number { text-align: right } td.number { white-space: nowrap }
.result { font-size: 1.2em; font-weight: bold }
.warning { background: #fff4dc; border-left: 4px solid #e69f00; padding: .5em .8em }
figure { margin: 1em 0; break-inside: avoid } img { width: 100% }
figcaption { font-size: .9em; color: #555 }
"""
_MOST_ROWS = 200


class Number(str):
    """Text that a table sets flush right."""


def fixed(value: float | None, decimals: int) -> Number:
    if value is None or not math.isfinite(value):
        return Number("")
    return Number(f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", MINUS))


def with_error(value: float, error: float) -> Number:
    """To two digits of the error."""
    decimals = min(max(1 - math.floor(math.log10(error)), 0), 6) if 0 < error < math.inf else 3
    return Number(f"{fixed(value, decimals)} ± {fixed(error, decimals) or '?'}")


class Report:
    def __init__(self, title: str) -> None:
        self._title = title
        self._parts = [f"<h1>{escape(title)}</h1>"]

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str, kind: str = "plain") -> None:
        self._parts.append(f'<p class="{kind}">{escape(text)}</p>')

    def remark(self, text: str) -> None:
        """Nothing, if the text is empty."""
        if text:
            self.paragraph(text)

    def result(self, text: str) -> None:
        self.paragraph(text, "result")

    def warnings(self, texts: Iterable[str]) -> None:
        for text in texts:
            self.paragraph(text, "warning")

    def table(
        self, headings: Sequence[str], rows: Sequence[Sequence[str]], most: int = _MOST_ROWS
    ) -> None:
        flush_right = [any(isinstance(cell, Number) for cell in cells) for cells in zip(*rows)]

        def line(tag: str, cells: Sequence[str]) -> str:
            kinds = (' class="number"' if right else "" for right in flush_right)
            return "".join(f"<{tag}{k}>{escape(c)}</{tag}>" for k, c in zip(kinds, cells))

        lines = [line("th", headings), *(line("td", row) for row in rows[:most])]
        self._parts.append("<table>" + "\n".join(f"<tr>{x}</tr>" for x in lines) + "</table>")
        if len(rows) > most:
            self.paragraph(
                f"The table shows the first {most:,} of {len(rows):,} rows. The output has "
                "them all."
            )

    def figure(self, figure: Any, caption: str) -> None:
        picture = base64.b64encode(figure_bytes(figure, ".png", 170)).decode()
        self._parts.append(
            f'<figure><img src="data:image/png;base64,{picture}" alt="{escape(caption)}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def encode(self) -> bytes:
        head = f'<meta charset="utf-8"><title>{escape(self._title)}</title><style>{_STYLE}</style>'
        body = "\n".join(self._parts)
        page = (
            f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'
        )
        return page.encode(errors="replace")
