"""A button that counts the adjustment's warnings, and shows them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import QgsApplication
from qgis.PyQt.QtWidgets import QDialog, QPlainTextEdit, QPushButton, QVBoxLayout

_DECIMALS = re.compile(r"\d+\.\d+")  # sizes, which change a little with each adjustment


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

    def show_warnings(self, texts: Sequence[str]) -> list[str]:
        """Returns those that are new."""
        known = {_DECIMALS.sub("", text) for text in self.texts}
        news, self.texts = [text for text in texts if _DECIMALS.sub("", text) not in known], texts
        self.setText(f"{len(texts)} warning{'' if len(texts) == 1 else 's'}")
        self.setVisible(bool(texts))
        self._list.setPlainText("\n\n".join(texts))
        return news
