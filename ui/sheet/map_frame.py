"""The map on a sheet, with its coordinate frame, scale bar and north arrow."""

from __future__ import annotations

import base64
import math
import re
from collections.abc import Sequence

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCoordinateReferenceSystem,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsMapLayer,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
)
from qgis.PyQt.QtGui import QColor

from ...core.basics.round_numbers import round_step
from ..crowding import metres_per_map_unit
from ..text import INK, number_expression, text_format, text_width
from . import graticule
from .content import SheetLayers
from .page import Box, Page

_ROUND_SCALES = (1, 1.1, 1.25, 1.4, 1.5, 1.75, 2, 2.25, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 7.5, 8, 9, 10)
_BARS = ((1, 2), (1.5, 3), (2, 2), (3, 3), (4, 2), (6, 3), (8, 2))  # length and segments
_TICK_SPACING = 32.0  # mm
_KILOMETRES_FROM = 50_000  # metres between ticks
_LETTERING, _FINE_PRINT = 7.0, 6.0  # points
_SPACE = "\N{NO-BREAK SPACE}"
_GREY = "#555555"
_COORDINATES = "Coordinates"
_NORTH_ARROW = f"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 60 120">
<g stroke="{INK}" stroke-linejoin="round"><path d="M20 27V4L40 27V4" fill="none" stroke-width="4"/>
<path d="M30 38L12 116L30 98Z" fill="{INK}" stroke-width="2"/>
<path d="M30 38L48 116L30 98Z" fill="white" stroke-width="2"/></g></svg>"""


def fitting_scale(layer: QgsMapLayer, box: Box, zoom: float) -> float:
    """The denominator of the largest round scale at which the layer fits the box."""
    extent = layer.extent()
    per_millimetre = max(extent.width() / box.width, extent.height() / box.height)
    exact = 1000 / zoom * per_millimetre * metres_per_map_unit(layer.crs())
    decade = 10.0 ** math.floor(math.log10(exact))
    return next(scale * decade for scale in _ROUND_SCALES if scale * decade >= exact)


def add_map(page: Page, box: Box) -> QgsLayoutItemMap:
    item, zoom, sides = QgsLayoutItemMap(page.layout), page.zoom, QgsLayoutItemMapGrid.BorderSide
    page.place(item, "Map", box)
    item.setFrameEnabled(True)
    item.setFrameStrokeColor(QColor(INK))
    item.setFrameStrokeWidth(QgsLayoutMeasurement(0.3 * zoom))
    item.setLabelMargin(QgsLayoutMeasurement(zoom))
    _add_ticks(
        item, graticule.NAME, (sides.Left, sides.Bottom), text_format(_LETTERING * zoom), zoom
    )
    muted = text_format(_FINE_PRINT * zoom)
    muted.setColor(QColor(_GREY))
    _add_ticks(item, _COORDINATES, (sides.Top, sides.Right), muted, zoom)
    _add_ticks(item, graticule.AT_THE_FOOT, (sides.Bottom,), muted, zoom)
    return item


def _add_ticks(
    item: QgsLayoutItemMap,
    name: str,
    shown: Sequence[QgsLayoutItemMapGrid.BorderSide],
    lettering: QgsTextFormat,
    zoom: float,
) -> None:
    kind = QgsLayoutItemMapGrid
    grid, sides, flags = kind(name, item), kind.BorderSide, kind.FrameSideFlag
    grid.setStyle(kind.GridStyle.FrameAnnotationsOnly)
    grid.setFrameStyle(kind.FrameStyle.ExteriorTicks)
    grid.setFrameWidth(1.3 * zoom)
    grid.setFramePenSize(0.2 * zoom)
    grid.setFramePenColor(lettering.color())
    grid.setAnnotationEnabled(True)
    grid.setAnnotationTextFormat(lettering)
    grid.setAnnotationFrameDistance(0.8 * zoom)
    grid.setAnnotationFormat(kind.AnnotationFormat.CustomFormat)
    for side, flag in (
        (sides.Left, flags.FrameLeft),
        (sides.Right, flags.FrameRight),
        (sides.Top, flags.FrameTop),
        (sides.Bottom, flags.FrameBottom),
    ):
        grid.setFrameSideFlag(flag, side in shown)
        if side not in shown:
            grid.setAnnotationDisplay(kind.DisplayMode.HideAll, side)
    for side in (sides.Left, sides.Right):
        grid.setAnnotationDirection(kind.AnnotationDirection.Vertical, side)
    item.grids().addGrid(grid)


def show_layers(
    page: Page, item: QgsLayoutItemMap, layers: SheetLayers, scale: float | None
) -> float:
    """Centred on the grid, and in its CRS. Returns the scale's denominator."""
    box, crs, centre = page.box_of(item), layers.grid.crs(), layers.grid.extent().center()
    scale = scale or fitting_scale(layers.grid, box, page.zoom)
    per_length = page.zoom * scale / 1000 / metres_per_map_unit(crs)
    x = centre.x()
    y = centre.y()
    half_width = box.width * per_length / 2
    half_height = box.height * per_length / 2
    item.setCrs(crs)
    item.setFollowVisibilityPreset(False)
    item.setLayers(layers.stacked)
    item.setKeepLayerSet(True)
    item.zoomToExtent(
        QgsRectangle(x - half_width, y - half_height, x + half_width, y + half_height)
    )
    interval = round_step(_TICK_SPACING * per_length, (1, 2, 2.5, 5))
    for grid in item.grids().asList():
        if grid.name() == graticule.NAME:
            graticule.fit_graticule(grid, item, page.zoom)
        elif not grid.crs().isValid() and grid.units() == QgsLayoutItemMapGrid.GridUnit.MapUnit:
            grid.setIntervalX(interval)
            grid.setIntervalY(interval)
        if grid.name() == _COORDINATES:
            grid.setAnnotationExpression(_coordinate_label(crs, interval, per_length))
    by_name = {grid.name(): grid for grid in item.grids().asList()}
    if graticule.NAME in by_name and graticule.AT_THE_FOOT in by_name:
        graticule.fit_foot(by_name[graticule.AT_THE_FOOT], by_name[graticule.NAME])
    item.updateBoundingRect()
    page.layout.setReferenceMap(item)
    return scale


def _coordinate_label(crs: QgsCoordinateReferenceSystem, interval: float, per_mm: float) -> str:
    """An expression for such as "500 km E". Next to a corner, spaces push it along the frame."""
    value, unit = "@grid_number", QgsUnitTypes.toAbbreviatedString(crs.mapUnits())
    if unit == "m" and interval >= _KILOMETRES_FROM:
        value, unit = "@grid_number / 1000", "km"
    turned = re.search(r"\+axis=(\w\w)", crs.toProj())  # westings and southings
    across, up = tuple(turned[1].upper()) if turned else ("E", "N")
    text = (
        f"{number_expression(value, 3)} || ' {unit} ' || if(@grid_axis = 'x', '{across}', '{up}')"
    )
    offset = "(@grid_number - if(@grid_axis = 'x', x(@map_extent_center), y(@map_extent_center)))"
    side = "if(@grid_axis = 'x', @map_extent_width, @map_extent_height)"
    room = f"({side} / 2 - abs({offset})) / {per_mm}"
    digit, space = (text_width(letter * 10, _FINE_PRINT) / 10 for letter in ("0", _SPACE))
    count = f"to_int(max(0, (length(@text) * {digit:.3f} - 2 * max(0, {room})) / {space:.3f}))"
    spaces = f"rpad('', {count}, '{_SPACE}')"
    pushed = f"if({offset} > 0, concat(@text, {spaces}), concat({spaces}, @text))"
    return f"with_variable('text', {text}, {pushed})"


def add_scale_and_north(
    page: Page, item: QgsLayoutItemMap, box: Box, scale: float, paper: str
) -> None:
    arrow = QgsLayoutItemPicture(page.layout)
    # Embedded, so that a saved project does not depend on where the plugin lies.
    arrow.setPicturePath("base64:" + base64.b64encode(_NORTH_ARROW.encode()).decode())
    page.place(arrow, "North arrow", Box(box.right - 7, box.top, 7, box.height))
    arrow.setLinkedMap(item)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)

    bar, width = QgsLayoutItemScaleBar(page.layout), box.width - 9
    bar.setStyle("Single Box")
    bar.setHeight(1.5 * page.zoom)
    bar.setLabelBarSpace(page.zoom)
    bar.setBoxContentSpace(0)
    bar.setTextFormat(text_format(_LETTERING * page.zoom))
    page.add(bar, "Scale bar")
    fit_scale_bar(page, bar, item, width, scale)
    bar.attemptMove(QgsLayoutPoint(box.left * page.zoom, (box.top + 2) * page.zoom))
    page.add_text(
        "Scale", f"1 : {scale:,.0f} on {paper}", (box.left, box.top + 9), width, _LETTERING
    )


def fit_scale_bar(
    page: Page, bar: QgsLayoutItemScaleBar, item: QgsLayoutItemMap, width: float, scale: float
) -> None:
    longest = (width - 6) * page.zoom * scale / 1000
    decade = 10.0 ** math.floor(math.log10(longest))
    length, segments = max((m * decade, n) for m, n in _BARS if m * decade <= longest)
    numbers = QgsBasicNumericFormat()
    numbers.setDecimalSeparator(".")  # like the rest of the sheet, whatever the locale
    numbers.setShowThousandsSeparator(False)
    bar.setNumericFormat(numbers)
    bar.setLinkedMap(item)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceMeters)
    in_kilometres = length >= 1000
    bar.setMapUnitsPerScaleBarUnit(1000 if in_kilometres else 1)
    bar.setUnitLabel("km" if in_kilometres else "m")
    bar.setNumberOfSegmentsLeft(0)
    bar.setNumberOfSegments(segments)
    bar.setUnitsPerSegment(length / segments)
    bar.attemptResize(bar.minimumSize())
