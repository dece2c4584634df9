"""Latitude and longitude on a map's frame."""

from __future__ import annotations

import math

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLineSymbol,
    QgsPointXY,
)

from ...core.basics.arrays import FloatArray
from ...core.numerics.ellipsoid import mean_longitude
from ..text import INK

NAME, AT_THE_FOOT = "Latitude and longitude", "Latitudes at the foot"
_SIXTIETHS = 1, 2, 5, 10, 15, 20, 30
_STEPS = (  # seconds of arc
    *(0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5),
    *(unit * count for unit in (1, 60, 3600) for count in _SIXTIETHS),
)
_SPACING = 36.0  # mm
# Without a shift of its own, here 1 mm, PROJ would leave out that of the map's datum too.
_FROM_180 = "PROJ:+proj=longlat +ellps=WGS84 +towgs84=0,0,0.001 +pm=180 +no_defs"
_NEAR_ANTIMERIDIAN = 179.0
_SAMPLES = 9  # along each side of the map
_STRAIGHT, _UPRIGHT = 5.0, 40.0  # degrees by which the meridians may lean


def fit_graticule(grid: QgsLayoutItemMapGrid, item: QgsLayoutItemMap, zoom: float) -> None:
    """To the place that the map shows now."""
    longitude, latitude = _places(item)
    if np.isnan(longitude).all():
        grid.setEnabled(False)
        return
    middle = mean_longitude(longitude[np.isfinite(longitude)])
    east = (longitude - middle + 180) % 360 - 180
    # QGIS cannot draw a grid across the edge of its CRS, so that edge is moved to Greenwich.
    meridian = 180 if np.nanmax(np.abs(middle + east)) > _NEAR_ANTIMERIDIAN else 0
    grid.setCrs(QgsCoordinateReferenceSystem(_FROM_180 if meridian else "EPSG:4326"))
    cell = np.array([item.rect().height(), item.rect().width()]) / zoom / (_SAMPLES - 1)
    east_up, east_right = np.gradient(east, *cell)
    steps = _step(np.hypot(east_up, east_right)), _step(np.hypot(*np.gradient(latitude, *cell)))
    grid.setIntervalX(steps[0] / 3600)
    grid.setIntervalY(steps[1] / 3600)
    across = _label(f"(@grid_number + {meridian + 540}) % 360 - 180", steps[0], "EW")
    along = _label("@grid_number", steps[1], "NS")
    grid.setAnnotationExpression(f"if(@grid_axis = 'x', {across}, {along})")
    _choose_sides(grid, np.nanmax(np.degrees(np.abs(np.arctan2(east_up, east_right)))), zoom)
    if np.nanmax(east) - np.nanmin(east) > 180:
        _spare_the_pole(grid, item, float(np.copysign(90, np.nanmean(latitude))))


def fit_foot(foot: QgsLayoutItemMapGrid, graticule: QgsLayoutItemMapGrid) -> None:
    """A curved parallel may miss the left side. Inside the frame, it is clear of the longitudes."""
    kind = QgsLayoutItemMapGrid
    bottom, modes = kind.BorderSide.Bottom, kind.DisplayMode
    shown = graticule.annotationDisplay(kind.BorderSide.Left), graticule.annotationDisplay(bottom)
    has_lines = graticule.enabled() and graticule.style() == kind.GridStyle.Solid
    foot.setEnabled(has_lines and shown == (modes.LatitudeOnly, modes.LongitudeOnly))
    foot.setCrs(graticule.crs())
    foot.setIntervalX(graticule.intervalX())
    foot.setIntervalY(graticule.intervalY())
    foot.setAnnotationExpression(graticule.annotationExpression())
    foot.setFrameStyle(kind.FrameStyle.NoFrame)
    foot.setAnnotationDisplay(modes.LatitudeOnly, bottom)
    foot.setAnnotationPosition(kind.AnnotationPosition.InsideMapFrame, bottom)


def _spare_the_pole(grid: QgsLayoutItemMapGrid, item: QgsLayoutItemMap, latitude: float) -> None:
    """QGIS labels a line that ends inside the map there, as if it were on the nearest side."""
    modes, sides = QgsLayoutItemMapGrid.DisplayMode, QgsLayoutItemMapGrid.BorderSide
    to_map = QgsCoordinateTransform(grid.crs(), item.crs(), item.layout().project())
    try:
        pole, view = to_map.transform(QgsPointXY(0, latitude)), item.extent()
    except QgsCsException:
        return
    if not view.contains(pole):
        return
    to_left, to_bottom = pole.x() - view.xMinimum(), pole.y() - view.yMinimum()
    nearest = min(to_left, to_bottom, view.width() - to_left, view.height() - to_bottom)
    for side, distance in ((sides.Left, to_left), (sides.Bottom, to_bottom)):
        is_clear = distance > nearest + view.height() / 100
        grid.setAnnotationDisplay(modes.LongitudeOnly if is_clear else modes.HideAll, side)
        grid.setFrameDivisions(modes.LongitudeOnly if is_clear else modes.HideAll, side)


def _choose_sides(grid: QgsLayoutItemMapGrid, lean: float, zoom: float) -> None:
    """Ticks alone do for straight meridians. Those that fan out need their lines."""
    kind = QgsLayoutItemMapGrid
    styles, modes, sides = kind.GridStyle, kind.DisplayMode, kind.BorderSide
    grid.setEnabled(True)
    grid.setStyle(styles.Solid if lean > _STRAIGHT else styles.FrameAnnotationsOnly)
    line = QgsLineSymbol.createSimple({"color": INK, "width": str(0.1 * zoom)})
    line.setOpacity(0.35)
    grid.setLineSymbol(line)
    for side, usual in ((sides.Left, modes.LatitudeOnly), (sides.Bottom, modes.LongitudeOnly)):
        # Around a pole, or on a turned map, the meridians leave by every side.
        shown = modes.ShowAll if lean > _UPRIGHT else usual
        grid.setAnnotationDisplay(shown, side)
        grid.setFrameDivisions(shown, side)


def _places(item: QgsLayoutItemMap) -> tuple[FloatArray, FloatArray]:
    """Longitude and latitude on a lattice over the map, from its foot up. NaN off the globe."""
    view, degrees = item.extent(), QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(item.crs(), degrees, item.layout().project())
    places = np.full((2, _SAMPLES, _SAMPLES), np.nan)
    for row, y in enumerate(np.linspace(view.yMinimum(), view.yMaximum(), _SAMPLES)):
        for column, x in enumerate(np.linspace(view.xMinimum(), view.xMaximum(), _SAMPLES)):
            try:
                place = transform.transform(QgsPointXY(x, y))
            except QgsCsException:
                continue
            places[:, row, column] = place.x(), place.y()
    return places[0], places[1]


def _step(degrees_per_millimetre: FloatArray) -> float:
    known = degrees_per_millimetre[degrees_per_millimetre > 0]
    wanted = 3600 * _SPACING * float(np.median(known)) if known.size else _STEPS[-1]
    return min(_STEPS, key=lambda step: abs(math.log(step / wanted)))


def _label(degrees: str, step: float, letters: str) -> str:
    """An expression for such as 122°45′W, with the parts that the step or the value needs."""
    decimals = max(0, -math.floor(math.log10(step)))
    per_second = 10**decimals
    minute, degree = 60 * per_second, 3600 * per_second
    seconds = f"lpad(to_int(floor(@n % {minute} / {per_second})), 2, '0')"
    if decimals:
        seconds += f" || '.' || lpad(to_int(@n % {per_second}), {decimals}, '0')"
    text = (
        f"to_int(floor(@n / {degree})) || '°' || "
        f"if({step} < 3600 OR @n % {degree} > 0, "
        f"lpad(to_int(floor(@n % {degree} / {minute})), 2, '0') || '′', '') || "
        f"if({step} < 60 OR @n % {minute} > 0, {seconds} || '″', '') || "
        f"if(@n % {180 * degree} = 0, '', if({degrees} > 0, '{letters[0]}', '{letters[1]}'))"
    )
    return f"with_variable('n', round(abs({degrees}) * {degree}), {text})"
