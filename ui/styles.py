"""How grids, contours and stations look, in the project and on the sheet alike."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import (
    Qgis,
    QgsBilinearRasterResampler,
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsCoordinateReferenceSystem,
    QgsExpression,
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
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QSizeF
from qgis.PyQt.QtGui import QColor

from ..core.basics.arrays import FloatArray
from ..core.basics.exclusion import EXCLUDE
from ..core.basics.round_numbers import multiples, round_step
from .colour_scale import ANOMALY_COLOURS, MAGNITUDE_COLOURS, ColourScale, colour_range
from .crowding import LARGEST_DOT, metres_per_map_unit, thin_dots
from .records import steps_of
from .station_crosses import CROSS_LABEL, cross_symbol, cross_when_marked, is_marked, with_crosses
from .text import INK, number_expression, number_text, text_format

MAJOR_WIDTH, MINOR_WIDTH = 0.3, 0.12  # mm
# As text: QGIS 3.22 reads a saved category back as text, which then matches no number.
CONTOUR_CLASS = 'to_string(to_int("major" + 2 * "ticks"))'
DOT_OPACITY = 0.7
LEAST_LETTERED = 2.0  # mm across a high or a low
_PROMINENT = 30  # so many highs and lows get their letter at that size
_UTMOST = 5  # and so many of the highest and of the lowest
_LEAST_SLIGHT = 5.0  # mm across any other
_LEAST_TICKED = 7.0  # mm round a low; the ticks of a smaller one would meet, and look like a cross
_STATION_CLASSES = 8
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
