"""Leaving out the dots that would touch at the map's scale. Zooming in shows more, and larger."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsFeatureRequest,
    QgsMarkerSymbol,
    QgsProperty,
    QgsRenderContext,
    QgsSymbolLayer,
    QgsUnitTypes,
    QgsVectorLayer,
)

_RANKS = "gravimetry_dot_ranks"  # a variable of the layer: one letter for each feature id
_FIRST_LETTER = ord("A")
_LEVELS, _SHRINK = 25, 2**0.25
_WIDEST_GAP = 1 / 50  # of the survey's width
_GAP = 1.7  # between the centres of two dots, in diameters
LARGEST_DOT, _SHEET_WIDTH = 1.1, 300.0  # mm
_MOST_IDS = 2_000_000


def metres_per_map_unit(crs: QgsCoordinateReferenceSystem) -> float:
    metres = QgsUnitTypes.DistanceUnit.DistanceMeters
    return float(QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), metres))


def thin_dots(
    layer: QgsVectorLayer,
    dot: QgsMarkerSymbol,
    drawn: str,
    crs: QgsCoordinateReferenceSystem,
    zoom: float,
) -> None:
    """`drawn` is an expression for the rows that have this dot, and `crs` is the map's."""
    # Imported late: without scipy the plugin still loads.
    from ..core.numerics.thinning import thinning_ranks

    request = QgsFeatureRequest().setFilterExpression(drawn)
    request.setDestinationCrs(crs, layer.transformContext())
    places = {
        row.id(): row.geometry().vertexAt(0)
        for row in layer.getFeatures(request)
        if row.hasGeometry() and row.id() >= 0
    }
    if len(places) < 2 or max(places) > _MOST_IDS:
        return
    points = np.array([(place.x(), place.y()) for place in places.values()])
    points = np.nan_to_num(points, posinf=0, neginf=0) * metres_per_map_unit(crs)
    widest = float(f"{np.ptp(points, axis=0).max() * _WIDEST_GAP:.3g}")
    if not widest:
        return
    letters = np.full(max(places) + 1, _FIRST_LETTER, np.uint8)
    ranks = thinning_ranks(points, (widest / _SHRINK ** np.arange(_LEVELS)).tolist())
    letters[list(places)] = _FIRST_LETTER + ranks
    QgsExpressionContextUtils.setLayerVariable(layer, _RANKS, letters.tobytes().decode())
    rank = f"(ascii(substr(@{_RANKS}, $id + 1, 1)) - {_FIRST_LETTER})"
    # On a map wider than a sheet of paper, the dots can grow without covering more of it.
    sheet_scale = 1000 * widest / _WIDEST_GAP / (_SHEET_WIDTH * zoom**2)
    grown = f"{dot.size()} * sqrt({sheet_scale:.6g} / @map_scale)"
    size = f"clamp({dot.size()}, {grown}, {max(LARGEST_DOT * zoom, dot.size()):.2f})"
    needed = f"{_GAP / 1000} * {size} * @map_scale"
    has_room = f"coalesce({rank} <= 0 OR {widest} / {_SHRINK:.5f} ^ {rank} >= {needed}, true)"
    keys = QgsSymbolLayer.Property
    for key, rule in ((keys.PropertyLayerEnabled, has_room), (keys.PropertySize, size)):
        dot.symbolLayer(0).setDataDefinedProperty(key, QgsProperty.fromExpression(rule))


def hides_dots(layer: QgsVectorLayer, scale: float) -> bool:
    """Whether the layer's style leaves any dot out at this scale."""
    context = layer.createExpressionContext()
    context.lastScope().setVariable("map_scale", scale)
    for symbol in layer.renderer().symbols(QgsRenderContext())[:1]:
        rules = symbol.symbolLayer(0).dataDefinedProperties()
        has_room = QgsProperty(rules.property(QgsSymbolLayer.Property.PropertyLayerEnabled))
        for row in layer.getFeatures() if has_room.isActive() else ():
            context.setFeature(row)
            if not has_room.valueAsBool(context, True)[0]:
                return True
    return False
