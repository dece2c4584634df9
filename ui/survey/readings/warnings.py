"""A button that counts the adjustment's warnings, and shows them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QDialog, QPlainTextEdit, QPushButton, QVBoxLayout

from ....core.basics.names import counted

# Sizes and counts, which change a little with each adjustment.
_NUMBERS = re.compile(r"\d+\.\d+|[\d,]+ of [\d,]+")


class WarningsButton(QPushButton):
    def __init__(self) -> None:
        super().__init__(QgsApplication.getThemeIcon("/mIconWarning.svg"), "")
        self.texts: Sequence[str] = ()
        self._window, self._list = QDialog(self), QPlainTextEdit()
        self._window.setWindowTitle("Warnings of the adjustment")
        self._window.resize(620, 320)
        self._list.setReadOnly(True)
        QVBoxLayout(self._window).addWidget(self._list)
        self.clicked.connect(self._window.show)

    def show_warnings(self, texts: Sequence[str]) -> str:
        """Returns what has changed since the last call, in words."""
        news = [
            *_others(texts, self.texts),
            *(f"No longer: {x}" for x in _others(self.texts, texts)),
        ]
        self.texts = texts
        self.setText(counted(len(texts), "warning"))
        self.setVisible(bool(texts))
        self._list.setPlainText("\n\n".join(texts))
        return " ".join(news)


def _others(texts: Sequence[str], known: Sequence[str]) -> list[str]:
    alike = {_NUMBERS.sub("", text) for text in known}
    return [text for text in texts if _NUMBERS.sub("", text) not in alike]
