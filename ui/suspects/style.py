"""The symbol of each cause, on the map and in the report alike."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRequest,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ...core.suspects.survey import DUPLICATE
from .. import figures
from ..station_styles import show_excluded
from ..text import text_format

UNKNOWN, PLAIN = "unknown", "#a8a8a8"


class Look(NamedTuple):
    label: str
    colour: str
    marker: str  # in matplotlib
    shape: str  # in QGIS


LOOKS = {
    "height": Look("Height", figures.BLUE, "^", "triangle"),
    "position": Look("Position", figures.GREEN, "s", "square"),
    "gravity": Look("Gravity", figures.RED, "o", "circle"),
    DUPLICATE: Look("Duplicate", figures.PURPLE, "D", "diamond"),
    UNKNOWN: Look("Any cause", figures.ORANGE, "p", "pentagon"),
}
_NONE = "none"
# A reason begins with its causes, and has a comma only between all three.
_KIND = (
    f"""if("reason" IS NULL, '{_NONE}', if(regexp_match("reason", '^[a-z]+,'), '{UNKNOWN}', """
    """regexp_substr("reason", '^[a-z]+')))"""
)


def style_suspects(layer: QgsVectorLayer) -> None:
    """Suspects by their likeliest cause, labelled with their rank, over the other stations."""
    dot = QgsMarkerSymbol.createSimple({"color": PLAIN, "size": "1.5", "outline_width": "0.1"})
    categories = []
    for kind, look in LOOKS.items():
        properties = {"name": look.shape, "color": look.colour, "outline_color": "white"}
        symbol = QgsMarkerSymbol.createSimple(properties | {"size": "3.6", "outline_width": "0.25"})
        categories.append(QgsRendererCategory(kind, symbol, look.label))
    categories.append(QgsRendererCategory(_NONE, dot, "No suspect"))
    renderer = QgsCategorizedSymbolRenderer(_KIND, categories)
    layer.setRenderer(renderer)
    show_excluded(layer)
    worst_last = QgsFeatureRequest.OrderByClause('"rank"', False, True)
    layer.renderer().setOrderBy(QgsFeatureRequest.OrderBy([worst_last]))
    layer.renderer().setOrderByEnabled(True)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.isExpression = 'if("suspect" = 1, "rank", NULL)', True
    labels.dist, labels.priority = 1.8, 10
    lettering = text_format(8, bold=True)
    lettering.buffer().setEnabled(True)
    labels.setFormat(lettering)
    labels.obstacleSettings().setIsObstacle(False)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
