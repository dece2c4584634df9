"""The values that a run was given. Only an algorithm's `read` has them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsRectangle,
)

from ..core.basics.constants import FURTHEST_LEVEL
from ..core.basics.errors import InputError
from ..ui.compat import is_null
from ..ui.raster_source import with_crs
from .adapters.crs_lifetime import living
from .adapters.destinations import unwrapped
from .adapters.outputs import Outputs
from .adapters.rows import Rows
from .log import Labels, Log

Choice = TypeVar("Choice", bound=Enum)
_FILES = QgsProcessing.SourceType.TypeFile
_BARE_NUMBERS = re.compile(r"[-+.\deE\s(]+(,[-+.\deE\s)]+)+")


@dataclass
class Origin:
    """The inputs as they were at the start. The user may filter, select or remove them later."""

    steps: list[dict[str, Any]] = field(default_factory=list)  # that made the main input
    name: str = ""  # of the main input
    parameters: dict[str, object] = field(default_factory=dict)
    subsets: dict[str, dict[str, Any]] = field(default_factory=dict)


class Given:
    """Each method takes a parameter's name, and refuses a value that is not of its kind."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        values: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        self.transforms, self.label = context.transformContext(), Labels(algorithm)
        self.log = Log(feedback, self.label)
        self.progress = self.log.progress
        self.outputs, self.origin = Outputs(algorithm, values, context), Origin()
        self.kept_rows: dict[str, Rows] = {}  # by parameter: a layer that has been read already

    def read(self, reader: Callable[..., Any], name: str) -> Any:
        """A parameter's value through one of the algorithm's `parameterAs…` methods."""
        return reader(self.values, name, self.context)

    def has(self, name: str) -> bool:
        value = self.values.get(name)
        return not (is_null(value) or (isinstance(value, (str, list)) and not value))

    def is_emptied(self, name: str) -> bool:
        """Set to nothing, which is not the same as left out: that takes the default."""
        return name in self.values and not self.has(name)

    def number(self, name: str) -> float:
        value = float(self.read(self.algorithm.parameterAsDouble, name))
        if not math.isfinite(value):
            raise InputError(f"{self.label(name)} is {value}. Give a number.")
        return value

    def optional_number(self, name: str) -> float | None:
        has_default = not is_null(self.algorithm.parameterDefinition(name).defaultValue())
        return self.number(name) if self.has(name) or has_default else None

    def positive(self, name: str) -> float | None:
        """Optional. 0 is the first value after "Not set" in the dialog, and means the same."""
        value = self.optional_number(name) or None
        if value is not None and value < 0:
            raise InputError(f"{self.label(name)} is {value:g}. Give a number above zero.")
        return value

    def optional_integer(self, name: str) -> int | None:
        return self.integer(name) if self.has(name) else None

    def integer(self, name: str) -> int:
        return int(self.read(self.algorithm.parameterAsInt, name))

    def flag(self, name: str) -> bool:
        return bool(self.read(self.algorithm.parameterAsBoolean, name))

    def text(self, name: str) -> str:
        return "" if self.is_emptied(name) else self.read(self.algorithm.parameterAsString, name)

    def fields(self, name: str) -> list[str]:
        """Of a parameter that takes several. QGIS 3.32 renamed its method."""
        reader = getattr(self.algorithm, "parameterAsStrings", None)
        reader = reader or self.algorithm.parameterAsFields
        return list(self.read(reader, name)) if self.has(name) else []

    def option(self, name: str) -> str:
        definition = self.algorithm.parameterDefinition(name)
        options: Sequence[str] = definition.options()
        # parameterAsEnumString would take a misspelt value for the default.
        chosen = self.text(name) or definition.defaultValue()
        if chosen not in options:
            raise InputError(f'{self.label(name)} is "{chosen}". Choose {", ".join(options)}.')
        return str(chosen)

    def choice(self, name: str, kind: type[Choice]) -> Choice:
        return kind(self.option(name))

    def optional_level(self, name: str) -> float | None:
        level = self.optional_number(name)
        if level is not None and abs(level) > FURTHEST_LEVEL:
            raise InputError(
                f"{self.label(name)} is {level:,g}. Give a height in metres above sea level."
            )
        return level

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        return living(self.read(self.algorithm.parameterAsCrs, name))

    def crs_of(
        self, name: str, otherwise: QgsCoordinateReferenceSystem
    ) -> QgsCoordinateReferenceSystem:
        """Of a point or an extent. For a bare one QGIS takes the project's, unknown to a script."""
        value = self.values.get(name)
        is_bare = isinstance(value, (QgsRectangle, QgsPointXY)) and not hasattr(value, "crs")
        if is_bare or (isinstance(value, str) and _BARE_NUMBERS.fullmatch(value)):
            return otherwise
        is_point = self.algorithm.parameterDefinition(name).type() == "point"
        reader = (
            self.algorithm.parameterAsPointCrs if is_point else self.algorithm.parameterAsExtentCrs
        )
        crs = self.read(reader, name)
        return living(crs) if crs.isValid() else otherwise

    def check_output_file(self, name: str, suffixes: Sequence[str]) -> None:
        path = self.outputs.destination(name).name
        if Path(path).suffix.lower() not in suffixes:
            raise InputError(
                f'{self.label(name)} cannot be saved as "{Path(path).name}". End its name in '
                f"{'one of ' if len(suffixes) > 1 else ''}{', '.join(suffixes)}."
            )

    def check_report(self) -> None:
        self.check_output_file("REPORT", (".html", ".htm"))

    def path(self, name: str) -> Path:
        return Path(self.read(self.algorithm.parameterAsFile, name))

    def extent(self, name: str) -> QgsRectangle:
        return self.read(self.algorithm.parameterAsExtent, name)

    def layers(self, name: str) -> list[QgsMapLayer]:
        """Of a parameter that takes several."""
        if not self.has(name):
            return []
        layers = self.read(self.algorithm.parameterAsLayerList, name)
        wanted = len(self.values[name]) if isinstance(self.values[name], list) else 1
        if len(layers) < wanted:
            raise InputError(f"One of {self.label(name)} cannot be opened. Check the files.")
        return list(layers)

    def input_layers(self, name: str) -> list[QgsMapLayer]:
        """The layers behind a parameter of any kind, as far as they can be opened."""
        kind = self.algorithm.parameterDefinition(name).type()
        if kind == "multilayer":
            is_files = self.algorithm.parameterDefinition(name).layerType() == _FILES
            return [] if is_files else self.layers(name)
        if kind not in ("source", "raster") or not self.has(name):
            return []
        layer = unwrapped(self.values[name], self.context)
        if isinstance(layer, str):
            hints = QgsProcessingUtils.LayerHint
            hint = hints.Vector if kind == "source" else hints.Raster
            layer = QgsProcessingUtils.mapLayerFromString(layer, self.context, True, hint)
        return [layer] if isinstance(layer, QgsMapLayer) else []

    def raster(self, name: str) -> QgsRasterLayer:
        """With a CRS if its axes are in degrees."""
        return with_crs(self.raster_as_given(name))

    def raster_as_given(self, name: str) -> QgsRasterLayer:
        layer = self.read(self.algorithm.parameterAsRasterLayer, name)
        if layer is None or not layer.isValid():
            raise InputError(f"{self.label(name)} cannot be opened as a raster. Check the file.")
        return layer
