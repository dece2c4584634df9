from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pyproj import Geod
from qgis.core import QgsLayoutExporter, QgsLayoutItem, QgsLayoutItemLabel, QgsRasterLayer
from qgis.PyQt.QtCore import QRectF

from gravimetry.ui.colour_scale import ColourScale, Stretch
from gravimetry.ui.run_group import RunGroup
from gravimetry.ui.sheet.content import PAPERS, SheetContent, SheetLayers
from gravimetry.ui.sheet.in_project import add_sheet
from gravimetry.ui.sheet.layout import build_sheet
from gravimetry.ui.styles import style_grid
from support.layers import reproject
from survey_files import write_grid

FACTS = [(f"Heading {n}", "Two lines of text, which tell how the map was made") for n in range(8)]
CONTENT = SheetContent("Title", "Anomaly (mGal)", ColourScale(np.linspace(-20, 30, 33)), FACTS)
CONTENT = replace(CONTENT, credits=[(heading, "A short statement") for heading in "ABCDEF"])
LONG = SheetContent(
    "A very long title " * 60,
    "Anomaly (mGal) " * 20,
    ColourScale.of(np.geomspace(1, 900), Stretch.EQUALISED),
    [*FACTS * 3, ("DEM", "x" * 900)],
    credits=[(heading, "A long statement " * 99) for heading in "ABCDEF"],
)
DOTS_PER_MM = 4


@pytest.fixture
def ramp(project, tmp_path):
    """Makes a grid that rises from −20 in the south to 30 in the north."""

    def make(shape=(50, 80), cell=100.0, crs="EPSG:32632", corner=(700_000, 5_200_000)):
        values = np.linspace(30, -20, shape[0])[:, None] + np.zeros(shape)
        geotransform = (corner[0], cell, 0, corner[1], 0, -cell)
        layer = QgsRasterLayer(write_grid(tmp_path / "ramp.tif", values, geotransform, crs))
        style_grid(project.addMapLayer(layer), CONTENT.colours)
        return layer

    return make


def box(item):
    return item.mapRectToScene(item.rect())


@pytest.mark.slow
@pytest.mark.parametrize("content", [LONG, *(replace(CONTENT, paper=paper) for paper in PAPERS)])
@pytest.mark.parametrize(
    ("shape", "cell", "is_landscape"),
    [((50, 80), 100, True), ((90, 20), 0.5, False), ((9, 400), 3000, True)],
)
def test_nothing_overlaps_or_leaves_the_page(project, ramp, content, shape, cell, is_landscape):
    grid = ramp(shape, cell)
    layout = build_sheet(project, SheetLayers(grid), content)
    page = layout.pageCollection().page(0).rect()
    assert (page.width() > page.height()) == is_landscape
    assert sorted(page.getRect()[2:])[::-1] == pytest.approx(PAPERS[content.paper])
    assert layout.referenceMap().extent().contains(grid.extent())
    items = [item for item in layout.items() if isinstance(item, QgsLayoutItem) and item.id()]
    for item in items:
        corners = box(item).topLeft(), box(item).bottomRight()
        assert all(map(page.adjusted(9, 9, -9, -9).contains, corners)), item.id()
    pictures = ("Map", "Colour bar", "Scale bar", "North arrow")
    solid = [
        item for item in items if isinstance(item, QgsLayoutItemLabel) or item.id() in pictures
    ]
    assert len(solid) > 25
    for one, other in combinations(solid, 2):
        inner = box(one).adjusted(0.01, 0.01, -0.01, -0.01)
        assert not inner.intersects(box(other)), (one.id(), other.id())


@pytest.mark.parametrize("stretch", Stretch)
def test_the_colour_bar_reads_the_maps_colours(project, ramp, stretch):
    grid, colours = ramp((51, 80)), ColourScale.of(np.linspace(0, 1) ** 1.5 * 50 - 20, stretch)
    style_grid(grid, colours)
    layout = build_sheet(project, SheetLayers(grid), replace(CONTENT, colours=colours))
    image = QgsLayoutExporter(layout).renderPageToImage(0, dpi=25.4 * DOTS_PER_MM)
    frame, extent = box(layout.referenceMap()), layout.referenceMap().extent()

    def colour(x, y):
        return np.array(image.pixelColor(int(x * DOTS_PER_MM), int(y * DOTS_PER_MM)).getRgb())

    for value in (-10, 0, 20):
        north = 5_200_000 - 100 * (30.5 - value)
        y = frame.top() + frame.height() * (extent.yMaximum() - north) / extent.height()
        label = layout.itemById(f"Value {value}".replace("-", "−"))
        on_bar = colour(box(layout.itemById("Colour bar")).center().x(), box(label).center().y())
        assert np.abs(colour(frame.center().x(), y) - on_bar).max() <= 5


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "corner"), [("EPSG:32632", (700_000, 5_200_000)), ("EPSG:2226", (6_000_000, 2_100_000))]
)
@pytest.mark.parametrize("paper", ["A4", "A1"])
def test_scale_and_north_are_true(project, ramp, crs, corner, paper):
    layout = build_sheet(
        project, SheetLayers(ramp(crs=crs, corner=corner)), replace(CONTENT, paper=paper)
    )
    item, bar = layout.referenceMap(), layout.itemById("Scale bar")
    extent = item.extent()
    x = extent.center().x()
    longitude, latitude = reproject(
        [x, x], [extent.yMinimum(), extent.yMaximum()], crs, "EPSG:4326"
    )
    azimuth, _, metres = Geod(ellps="WGS84").inv(
        longitude[0], latitude[0], longitude[1], latitude[1]
    )
    metres_per_mm = metres / box(item).height()
    assert (
        layout.itemById("Scale").text() == f"1 : {round(1000 * metres_per_mm, -2):,.0f} on {paper}"
    )
    assert layout.itemById("North arrow").pictureRotation() == pytest.approx(-azimuth, abs=0.02)

    # The bar as printed: the longest run of ink in any row, less the outline's width.
    region = QRectF(box(bar))
    image = QgsLayoutExporter(layout).renderRegionToImage(region, dpi=25.4 * 20)
    ink = [
        "".join("#" if image.pixelColor(i, j).value() < 128 else " " for i in range(image.width()))
        for j in range(image.height())
    ]
    printed = max(len(run) for row in ink for run in row.split()) / 20 - 0.3
    stated = bar.unitsPerSegment() * bar.numberOfSegments()
    assert printed * metres_per_mm == pytest.approx(stated, rel=0.01)


def test_a_second_sheet_does_not_replace_the_first(project, ramp):
    for _ in range(2):
        add_sheet(project, RunGroup("Run"), SheetLayers(ramp()), CONTENT)
    assert [layout.name() for layout in project.layoutManager().layouts()] == ["Title", "Title (2)"]
