"""How stations are drawn: as dots on a map, or coloured by a field."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsExpression,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRendererRange,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsWkbTypes,
)

from ..core.basics.arrays import FloatArray
from ..core.basics.exclusion import EXCLUDE
from ..core.basics.round_numbers import multiples, round_step
from .colour_scale import MAGNITUDE_COLOURS, colour_range
from .crowding import LARGEST_DOT, thin_dots
from .records import steps_of
from .station_crosses import CROSS_LABEL, cross_symbol, cross_when_marked, is_marked, with_crosses
from .styles import colour_ramp
from .text import INK, number_text

DOT_OPACITY = 0.7
_STATION_CLASSES = 8


def dot_size(count: int) -> float:
    """In millimetres. Together the dots of this many stations cover little of the map."""
    return float(np.clip(4.2 / max(count, 1) ** 0.3, 0.25, LARGEST_DOT))


def style_station_dots(
    layer: QgsVectorLayer,
    value_field: str | None = None,
    zoom: float = 1,
    exclude_field: str = EXCLUDE,
    crs: QgsCoordinateReferenceSystem | None = None,
) -> None:
    """Dots and crosses for a map in `crs`. Stations with nothing in the field are not drawn."""
    if not layer.isSpatial():
        return
    empty = f"{QgsExpression.quotedColumnRef(value_field)} IS NULL" if value_field else "false"
    rule = f"if({is_marked(exclude_field)}, 'excluded', if({empty}, 'unused', 'used'))"
    used = f"{rule} = 'used'"
    size = zoom * dot_size(sum(1 for _ in layer.getFeatures(used)))
    dot = QgsMarkerSymbol.createSimple({"color": INK, "size": f"{size:.2f}", "outline_style": "no"})
    dot.setOpacity(DOT_OPACITY)
    thin_dots(layer, dot, used, layer.crs() if crs is None else crs, zoom)
    obstacle = QgsPalLayerSettings()  # keeps the contours' labels off the dots
    obstacle.drawLabels = False
    layer.setLabeling(QgsVectorLayerSimpleLabeling(obstacle))
    layer.setLabelsEnabled(True)
    categories = [
        QgsRendererCategory("used", dot, "Station"),
        QgsRendererCategory("excluded", cross_symbol(zoom), CROSS_LABEL),
    ]
    if value_field:
        ring = QgsMarkerSymbol.createSimple({"color": "white", "size": "1.4", "outline_color": INK})
        categories.append(QgsRendererCategory("unused", ring, "Station with no result", False))
    layer.setRenderer(QgsCategorizedSymbolRenderer(rule, categories))


def style_station_values(
    layer: QgsVectorLayer,
    field: str,
    values: FloatArray,
    colours: Sequence[str] = MAGNITUDE_COLOURS,
) -> None:
    """Dots coloured by a field in mGal, in classes with round limits."""
    if not layer.isSpatial() or np.isnan(values).all():
        return
    low, high = colour_range(values)
    # A few extreme stations must not squeeze all the others into one class.
    usual_low, usual_high = np.nanquantile(values, [0.02, 0.98])
    step = round_step(max(usual_high - usual_low, (high - low) / 100) / _STATION_CLASSES)
    breaks = sorted({low, *multiples(step, usual_low, usual_high).tolist(), high})
    ramp, ranges, exclude_field = colour_ramp(colours), [], _exclude_field(layer)
    for index, (start, end) in enumerate(zip(breaks, breaks[1:])):
        dot = QgsMarkerSymbol.createSimple({"size": "2.2", "outline_width": "0.1"})
        dot.setColor(ramp.color(index / max(len(breaks) - 2, 1)))
        cross_when_marked(dot, exclude_field)
        label = f"{number_text(start)} to {number_text(end)} mGal"
        ranges.append(QgsRendererRange(start, end, dot, label))
    renderer = QgsGraduatedSymbolRenderer(field, ranges)
    renderer.setSourceColorRamp(ramp)
    layer.setRenderer(renderer)
    # Those that the run left out have no value, and so fall into no class.
    if any(True for _ in layer.getFeatures(is_marked(exclude_field))):
        show_excluded(layer, exclude_field)


def show_excluded(layer: QgsVectorLayer, field: str | None = None) -> None:
    """Marked rows of any point layer become crosses, and the others keep their symbols.

    With no field given, marks count in `exclude`, which may be added later, and in the field that
    the layer's record names. A second call changes nothing.
    """
    if layer.geometryType() != QgsWkbTypes.GeometryType.PointGeometry or layer.renderer() is None:
        return
    for name in [field] if field else [_exclude_field(layer), EXCLUDE]:
        if (renderer := with_crosses(layer.renderer(), name)) is not None:
            layer.setRenderer(renderer)
            layer.triggerRepaint()


def _exclude_field(layer: QgsVectorLayer) -> str:
    """The one that was chosen for the run that made the layer."""
    chosen = next((step.get("parameters") for step in steps_of(layer)[-1:]), None)
    name = str(chosen.get("EXCLUDE_FIELD")) if isinstance(chosen, dict) else ""
    return name if name and layer.fields().lookupField(name) >= 0 else EXCLUDE
