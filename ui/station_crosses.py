"""Excluded stations as crosses. The styles read the mark as they draw, and so follow each edit."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRenderer,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPointDistanceRenderer,
    QgsProperty,
    QgsRendererCategory,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSymbolLayer,
)

from ..core.basics.exclusion import NO_MARK
from .text import INK

CROSS_LABEL = "Excluded"
_SIZE, _STROKE, _CASING = 1.7, 0.3, 0.6  # mm
_CONVERTIBLE = "singleSymbol", "categorizedSymbol", "graduatedSymbol", "RuleRenderer"


def is_marked(field: str) -> str:
    """`exclusion.excluded` as an expression. The layer need not have the field yet."""
    if not field:
        return "false"
    value = f"try({QgsExpression.quotedColumnRef(field)})"
    no_mark = QgsExpression.quotedString(f"(?i)^({NO_MARK.pattern})$")
    return f"if({value} IS NULL, false, regexp_match(trim(to_string({value})), {no_mark}) = 0)"


def cross_symbol(zoom: float = 1) -> QgsMarkerSymbol:
    """With a white casing, to stand out among contours and on dark colours."""
    casing, cross = (
        QgsMarkerSymbol.createSimple(
            {"name": "cross2", "size": str(_SIZE * zoom)}
            | {"outline_color": colour, "outline_width": str(width * zoom)}
        )
        for colour, width in (("white", _CASING), (INK, _STROKE))
    )
    cross.insertSymbolLayer(0, casing.symbolLayer(0).clone())
    for layer in cross.symbolLayers():
        layer.setRenderingPass(1)  # over the other readings at its station
    return cross


def cross_when_marked(dot: QgsMarkerSymbol, field: str) -> None:
    """A simple marker changes its shape. Its class, and its icon in the legend, stay."""
    keys, marker = QgsSymbolLayer.Property, dot.symbolLayer(0)
    for key, crossed, usual in (
        (keys.PropertyName, "'cross2'", "'circle'"),
        (keys.PropertyStrokeWidth, _STROKE, marker.strokeWidth()),
    ):
        choice = f"if({is_marked(field)}, {crossed}, {usual})"
        marker.setDataDefinedProperty(key, QgsProperty.fromExpression(choice))


def with_crosses(renderer: QgsFeatureRenderer, field: str) -> QgsFeatureRenderer | None:
    """A rule for the marked rows, and the style's own symbols for all the others.

    None if it has crosses already, or has no symbols for single points, as a heat map has not.
    """
    marked = is_marked(field)
    if isinstance(renderer, QgsPointDistanceRenderer):  # clusters, or displaced points
        if (inner := with_crosses(renderer.embeddedRenderer(), field)) is None:
            return None
        outer = renderer.clone()
        outer.setEmbeddedRenderer(inner)
        return outer
    if renderer.type() not in _CONVERTIBLE or _asks(renderer, marked):
        return None
    rules = QgsRuleBasedRenderer.convertFromRenderer(renderer)
    root, others = rules.rootRule(), QgsRuleBasedRenderer.Rule(None, label="Not excluded")
    others.setFilterExpression(f"NOT {marked}")
    while root.children():
        others.appendChild(root.takeChildAt(0))
    for rule, kind in zip(others.children(), _classes(renderer)):
        rule.setActive(kind.renderState())  # the conversion would show the hidden ones
    root.appendChild(others)
    root.appendChild(QgsRuleBasedRenderer.Rule(cross_symbol(), 0, 0, marked, CROSS_LABEL))
    return rules


def _classes(renderer: QgsFeatureRenderer) -> list[QgsRendererCategory | QgsRendererRange]:
    if isinstance(renderer, QgsGraduatedSymbolRenderer):
        return list(renderer.ranges())
    return list(renderer.categories()) if isinstance(renderer, QgsCategorizedSymbolRenderer) else []


def _asks(renderer: QgsFeatureRenderer, question: str) -> bool:
    if isinstance(renderer, QgsRuleBasedRenderer):
        rules = renderer.rootRule().descendants()
        return any(rule.filterExpression() == question for rule in rules)
    is_categorised = isinstance(renderer, QgsCategorizedSymbolRenderer)
    return is_categorised and question in renderer.classAttribute()
