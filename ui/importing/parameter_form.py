"""An algorithm's parameters, in Processing's own widgets."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingParameterDefinition,
    QgsProject,
)
from qgis.gui import (
    QgsGui,
    QgsProcessingContextGenerator,
    QgsProcessingGui,
    QgsProcessingParameterWidgetContext,
)
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QScrollArea, QVBoxLayout, QWidget

from ..compat import is_null
from ..figures import RED

_ALWAYS_SHOWN = "HEIGHT_UNIT", "GRAVITY_UNIT", "FORMAT", "TIDE_APPLIED"
_IN_THE_DIALOG = "INPUT", "MORE_FILES", "OUTPUT"


class _Contexts(QgsProcessingContextGenerator):
    def __init__(self) -> None:
        super().__init__()
        self._context = QgsProcessingContext()
        self._context.setProject(QgsProject.instance())

    def processingContext(self) -> QgsProcessingContext:
        return self._context


class ParameterForm(QScrollArea):
    changed = pyqtSignal()

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        left_out: Sequence[str] = _IN_THE_DIALOG,
        hidden: Sequence[str] = (),
    ) -> None:
        """`hidden` parameters have a value, as a layer must whose fields the others list."""
        super().__init__()
        # The widgets keep pointers to both.
        self._algorithm, self._contexts = algorithm, _Contexts()
        self.wrappers: dict[str, Any] = {}
        self._rows: dict[str, QWidget] = {}
        self._rare: list[str] = []
        self._named: list[str] = []
        self.more = QCheckBox("Show all parameters")
        page = QWidget()
        layout = QVBoxLayout(page)
        for definition in algorithm.parameterDefinitions():
            name = definition.name()
            if name in hidden:
                self._rows[name] = self._row(definition)
            elif name not in left_out:
                self._rows[name] = self._row(definition)
                is_rare = definition.flags() & QgsProcessingParameterDefinition.Flag.FlagAdvanced
                if is_rare and name not in _ALWAYS_SHOWN:
                    self._rare.append(name)
                else:
                    layout.addWidget(self._rows[name])
        for widget in (self.more, *(self._rows[name] for name in self._rare)):
            layout.addWidget(widget)
        layout.addStretch()
        for wrapper in self.wrappers.values():
            wrapper.postInitialize(list(self.wrappers.values()))
            wrapper.widgetValueHasChanged.connect(lambda _: self.changed.emit())
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.more.toggled.connect(self._show_rows)
        self._defaults = self._all_values()
        self._show_rows()

    def values(self) -> dict[str, Any]:
        """Those that the user has set. A field that the widget found empty keeps its default."""
        return {
            name: value
            for name, value in self._all_values().items()
            if not is_null(value) and value != "" and value != self._defaults[name]
        }

    def set_values(self, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            self.wrappers[name].setParameterValue(value, self._contexts.processingContext())

    def point_out(self, problem: str, warnings: str) -> None:
        """The parameters that these texts name are shown, and those of the problem in red."""

        def named(text: str) -> list[str]:
            return [name for name in re.findall("[A-Z_]{3,}", text) if name in self._rows]

        self._named = named(f"{problem} {warnings}")
        for name, row in self._rows.items():
            row.setStyleSheet(f"QLabel {{color: {RED}}}" if name in named(problem) else "")
        self._show_rows()
        for name in named(problem)[:1]:
            QTimer.singleShot(0, lambda row=self._rows[name]: self.ensureWidgetVisible(row))

    def _show_rows(self, *_: object) -> None:
        wanted = {*self._named, *self.values()}
        for name in self._rare:
            self._rows[name].setVisible(self.more.isChecked() or name in wanted)

    def _all_values(self) -> dict[str, Any]:
        return {name: wrapper.parameterValue() for name, wrapper in self.wrappers.items()}

    def _row(self, definition: QgsProcessingParameterDefinition) -> QWidget:
        wrapper = QgsGui.processingGuiRegistry().createParameterWidgetWrapper(
            definition, QgsProcessingGui.WidgetType.Standard
        )
        place = QgsProcessingParameterWidgetContext()
        place.setProject(QgsProject.instance())
        wrapper.setWidgetContext(place)
        wrapper.registerProcessingContextGenerator(self._contexts)
        self.wrappers[definition.name()] = wrapper
        row = QWidget()
        layout = QVBoxLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        if (label := wrapper.createWrappedLabel()) is not None:
            label.setText(f"{definition.description()} · {definition.name()}")
            label.setWordWrap(True)
            layout.addWidget(label)
        layout.addWidget(wrapper.createWrappedWidget(self._contexts.processingContext()))
        return row
