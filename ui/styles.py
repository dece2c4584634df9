"""How grids and contours look, in the project and on the sheet alike."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    Qgis,
    QgsBilinearRasterResampler,
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsLabeling,
    QgsLineSymbol,
    QgsMarkerLineSymbolLayer,
    QgsMarkerSymbol,
    QgsNullSymbolRenderer,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleBandPseudoColorRenderer,
    QgsSymbolLayer,
    QgsTextBackgroundSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from .colour_scale import ANOMALY_COLOURS, ColourScale
from .crowding import metres_per_map_unit
from .text import INK, number_expression, number_text, text_format

MAJOR_WIDTH, MINOR_WIDTH = 0.3, 0.12  # mm
# As text: QGIS 3.22 reads a saved category back as text, which then matches no number.
CONTOUR_CLASS = 'to_string(to_int("major" + 2 * "ticks"))'
LEAST_LETTERED = 2.0  # mm across a high or a low
_PROMINENT = 30  # so many highs and lows get their letter at that size
_UTMOST = 5  # and so many of the highest and of the lowest
_LEAST_SLIGHT = 5.0  # mm across any other
_LEAST_TICKED = 7.0  # mm round a low; the ticks of a smaller one would meet, and look like a cross
_ENOUGH_MAJORS = 5  # to read the map by; with fewer, the other contours are labelled too


def colour_ramp(
    colours: Sequence[str] = ANOMALY_COLOURS, opacity: float = 1
) -> QgsGradientColorRamp:
    """With an opacity, as the colours look on white."""
    rgb = 1 - opacity * (1 - np.array([QColor(colour).getRgbF()[:3] for colour in colours]))
    shown = [QColor.fromRgbF(*colour) for colour in rgb.tolist()]
    stops = [
        QgsGradientStop(index / (len(shown) - 1), colour) for index, colour in enumerate(shown)
    ]
    return QgsGradientColorRamp(shown[0], shown[-1], False, stops[1:-1])


def style_grid(layer: QgsRasterLayer, scale: ColourScale) -> None:
    limits, colours = (float(scale.levels[0]), float(scale.levels[-1])), colour_ramp(scale.colours)
    ramp = QgsColorRampShader(*limits, colour_ramp(scale.colours))
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(
                level, colours.color(scale.place(level)), number_text(level)
            )
            for level in scale.levels.tolist()
        ]
    )
    shader = QgsRasterShader(*limits)
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader)
    renderer.setClassificationMin(limits[0])
    renderer.setClassificationMax(limits[1])
    layer.setRenderer(renderer)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())


def contour_symbol(width: float) -> QgsLineSymbol:
    return QgsLineSymbol.createSimple({"color": INK, "width": str(width), "joinstyle": "round"})


def ticked_symbol(width: float, zoom: float) -> QgsLineSymbol:
    # Offset as markers: an offset of the whole ring would lose parts of it.
    tick = {"name": "line", "size": 0.7 * zoom, "offset": f"0,{-0.35 * zoom}"}
    tick |= {"outline_color": INK, "outline_width": 0.15 * zoom}
    symbol, ticks = contour_symbol(width * zoom), QgsMarkerLineSymbolLayer(True, 1.8 * zoom)
    ticks.setSubSymbol(QgsMarkerSymbol.createSimple({k: str(v) for k, v in tick.items()}))
    symbol.appendSymbolLayer(ticks)
    return symbol


def style_contours(layer: QgsVectorLayer, zoom: float = 1) -> None:
    """The lower side is to each line's left."""
    millimetres = f"{1000 * metres_per_map_unit(layer.crs()):g} * length($geometry)"
    has_room = f"{millimetres} > {_LEAST_TICKED * zoom:.2f} * @map_scale"
    categories = []
    for major, name, width in ((1, "Major contour", MAJOR_WIDTH), (0, "Contour", MINOR_WIDTH)):
        for has_ticks in (0, 1):
            symbol = ticked_symbol(width, zoom) if has_ticks else contour_symbol(width * zoom)
            if has_ticks:
                symbol.symbolLayer(1).setDataDefinedProperty(
                    QgsSymbolLayer.Property.PropertyLayerEnabled,
                    QgsProperty.fromExpression(has_room),
                )
            categories.append(
                QgsRendererCategory(
                    str(major + 2 * has_ticks),
                    symbol,
                    f"{name} around a low" if has_ticks else name,
                )
            )
    layer.setRenderer(QgsCategorizedSymbolRenderer(CONTOUR_CLASS, categories))

    labels = QgsPalLayerSettings()
    level = number_expression('"level"', 9)
    majors = {line["level"] for line in layer.getFeatures('"major" = 1')}
    labels.fieldName = f'if("major", {level}, NULL)' if len(majors) >= _ENOUGH_MAJORS else level
    labels.isExpression = True
    labels.setFormat(_on_a_tag(6.5 * zoom))
    labels.placement = QgsPalLayerSettings.Placement.Line
    labels.repeatDistance = 80 * zoom
    labels.lineSettings().setPlacementFlags(QgsLabeling.LinePlacementFlag.OnLine)
    labels.thinningSettings().setMinimumFeatureSize(14 * zoom)
    labels.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.Priority, QgsProperty.fromExpression('3 + 6 * "major"')
    )
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def style_extremes(layer: QgsVectorLayer, zoom: float = 1) -> None:
    """Only the letters: the most prominent of those that would not hide their whole closure."""
    layer.setRenderer(QgsNullSymbolRenderer())
    labels = QgsPalLayerSettings()
    rows = list(layer.getFeatures())
    closures = sorted((row["closure"] for row in rows), reverse=True) or [0.0]
    tests = [f'"closure" >= {closures[: round(_PROMINENT * zoom)][-1]!r}']
    for kind, sign in (("H", 1), ("L", -1)):
        # A blank or the grid's edge may cut their closure short.
        if values := sorted(sign * row["value"] for row in rows if row["kind"] == kind):
            tests.append(
                f"""("kind" = '{kind}' AND {sign} * "value" >= {values[-_UTMOST:][0]!r})"""
            )
    # The more one zooms in, the more of the slighter ones have room.
    least = f"if({' OR '.join(tests)}, {LEAST_LETTERED * zoom:.2f}, {_LEAST_SLIGHT * zoom:.2f})"
    labels.fieldName = f'if(1000 * "outer" > {least} * @map_scale, "kind", NULL)'
    labels.isExpression, labels.priority = True, 10
    labels.dataDefinedProperties().setProperty(
        QgsPalLayerSettings.Property.Priority,
        QgsProperty.fromExpression(f'9 + "closure" / {closures[0] or 1!r}'),
    )
    labels.setFormat(_haloed(8 * zoom))
    labels.placement = getattr(Qgis, "LabelPlacement", QgsPalLayerSettings.Placement).OverPoint
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def style_bands(layer: QgsVectorLayer) -> None:
    limits = sorted({(band["low"], band["high"]) for band in layer.getFeatures()})
    ramp = colour_ramp()
    categories = []
    for index, (low, high) in enumerate(limits):
        fill = QgsFillSymbol.createSimple({"outline_style": "no"})
        fill.setColor(ramp.color((index + 0.5) / len(limits)))
        label = f"{number_text(float(f'{low:.6g}'))} to {number_text(float(f'{high:.6g}'))}"
        categories.append(QgsRendererRange(low, high, fill, label))
    layer.setRenderer(QgsGraduatedSymbolRenderer('("low" + "high") / 2', categories))


def _on_a_tag(size: float) -> QgsTextFormat:
    """The tag breaks the line well before the number, or a minus sign would continue it."""
    lettering, tag = text_format(size, bold=True), QgsTextBackgroundSettings()
    tag.setEnabled(True)
    tag.setSize(QSizeF(0.1 * size, -0.02 * size))
    tag.setRadii(QSizeF(0.13 * size, 0.13 * size))
    tag.setFillColor(QColor("white"))
    tag.setOpacity(0.9)
    lettering.setBackground(tag)
    return lettering


def _haloed(size: float) -> QgsTextFormat:
    lettering = text_format(size, bold=True)
    halo = lettering.buffer()
    halo.setEnabled(True)
    halo.setSize(0.093 * size)
    halo.setColor(QColor("white"))
    halo.setOpacity(0.9)
    lettering.setBuffer(halo)
    return lettering
