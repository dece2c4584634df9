"""The degrees on the frame, read from the printed page and checked with PROJ."""

import re
import subprocess

import numpy as np
import pytest
from qgis.core import QgsRasterLayer

from gravimetry.ui.colour_scale import ColourScale
from gravimetry.ui.sheet.content import SheetContent, SheetLayers
from gravimetry.ui.sheet.layout import build_sheet
from support.layers import reproject
from support.shortcuts import export_draft
from survey_files import write_grid

pytestmark = pytest.mark.slow

WORD = re.compile(r'xMin="(.+?)" yMin="(.+?)" xMax="(.+?)" yMax="(.+?)">(.*°.*)</word>')
ANGLE = re.compile(r"(\d+)°(?:([0-5]\d)′)?(?:([0-5]\d(?:\.\d+)?)″)?([NSEW]?)")


def labels_on_the_frame(project, folder, crs, centre, width):
    """Each label, and the longitude and latitude of the frame beside it, and 0.3 mm further on."""
    x, y = reproject(*centre, "EPSG:4326", crs)
    place = x - width / 2, width / 9, 0, y + width / 3, 0, -width / 9
    grid = QgsRasterLayer(write_grid(folder / "g.tif", np.ones((6, 9)), place, crs))
    content = SheetContent("Title", "mGal", ColourScale(np.linspace(0, 2, 33)), [])
    layout = build_sheet(project, SheetLayers(project.addMapLayer(grid)), content)
    layout.setName("Map")
    project.layoutManager().addLayout(layout)
    assert project.write(str(folder / "p.qgz")) and project.read(str(folder / "p.qgz"))
    layout = project.layoutManager().layoutByName("Map")
    export_draft(layout, str(folder / "m.pdf"))
    item = layout.referenceMap()
    frame, view = item.mapRectToScene(item.rect()), item.extent()
    words = subprocess.check_output(["pdftotext", "-bbox", folder / "m.pdf", "-"], text=True)
    for *corners, text in WORD.findall(words):
        across, down = np.array(corners, float).reshape(2, 2).mean(axis=0) * 25.4 / 72
        is_left = across < frame.left() and down < frame.bottom()
        is_at_the_foot = down > frame.bottom() - (3 if text[-1] in "NS" else 0)
        assert is_left or is_at_the_foot, f"{text} lies inside the map"
        near = np.array([-0.3, 0.3])
        right, up = (
            (0 * near, frame.bottom() - down + near)
            if is_left
            else (across - frame.left() + near, 0 * near)
        )
        unit = view.width() / frame.width()
        ends = view.xMinimum() + right * unit, view.yMinimum() + up * unit
        yield text, is_left, reproject(*ends, crs, "EPSG:4326")


def degrees_of(text):
    *parts, letter = ANGLE.fullmatch(text).groups("0")
    value = sum(float(part) / 60**power for power, part in enumerate(parts))
    assert bool(letter) == (value not in (0, 180))
    return -value if letter in ("S", "W") else value


@pytest.mark.parametrize(
    ("crs", "centre", "width"),
    [
        ("EPSG:32610", (-122.7, 38.8), 60e3),
        ("EPSG:32631", (0, 0), 1e3),
        ("EPSG:32755", (147.3, -42.9), 30),
        ("EPSG:32760", (180, -17), 80e3),
        ("EPSG:3141", (179.999, -17), 2e3),  # Fiji 1956, which lies 400 m from WGS 84
        ("EPSG:3035", (10, 52), 3500e3),
        ("EPSG:3832", (-175, -20), 5000e3),
    ],
)
def test_each_label_stands_where_its_meridian_or_parallel_meets_the_frame(
    project, tmp_path, crs, centre, width
):
    found = list(labels_on_the_frame(project, tmp_path, crs, centre, width))
    found = [label for label in found if label[1] or label[0][-1] not in "NS"]
    for text, is_left, (longitude, latitude) in found:
        assert text[-1] not in ("EW" if is_left else "NS")
        before, after = ((latitude if is_left else longitude) - degrees_of(text) + 180) % 360 - 180
        assert before < 0 < after, text
    on_the_left = sum(is_left for _, is_left, _ in found)
    assert 3 <= on_the_left <= 8 and 3 <= len(found) - on_the_left <= 10


def test_a_map_of_the_pole_has_longitudes_on_its_frame_only(project, tmp_path):
    found = list(labels_on_the_frame(project, tmp_path, "EPSG:5042", (180, -89.5), 900e3))
    assert len(found) >= 2
    for text, _, (longitude, _) in found:
        assert np.prod((longitude - degrees_of(text) + 180) % 360 - 180) < 0


def test_a_parallel_that_misses_the_left_side_is_labelled_at_the_foot(project, tmp_path):
    found = list(labels_on_the_frame(project, tmp_path, "EPSG:3577", (132, -27.5), 3500e3))
    at_the_foot = {
        text: ends[1] for text, is_left, ends in found if text[-1] == "S" and not is_left
    }
    assert set(at_the_foot) - {text for text, is_left, _ in found if is_left}
    assert all(np.prod(ends - degrees_of(text)) < 0 for text, ends in at_the_foot.items())
