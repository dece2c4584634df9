"""What each example puts in the project, and the dialog that it leads to."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsBilinearRasterResampler,
    QgsHillshadeRenderer,
    QgsMapLayer,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.basics.optional_packages import require_package
from ...ui.station_styles import style_station_values

_SHIPPED = Path(__file__).parents[2] / "examples"


class Input(NamedTuple):
    parameter: str
    file: str
    name: str
    load: Callable[[Path, str], QgsMapLayer]


class Example(NamedTuple):
    command: str  # in the menu
    name: str  # of its group in the project
    folder: str
    page: str  # of the manual
    write_files: Callable[[Path], object]
    inputs: tuple[Input, ...]  # from the top of the map down
    algorithm: str
    settings: Callable[[], dict[str, Any]]
    outputs: dict[str, str]  # file names by parameter


def _write_survey(folder: Path) -> None:
    require_package("scipy")
    from .survey import write_survey

    write_survey(folder)


def _survey_settings() -> dict[str, Any]:
    require_package("scipy")
    from .survey import DENSITY, RADIUS

    title = "Complete Bouguer anomaly of the demo survey"
    return {"DENSITY": DENSITY, "RADIUS": RADIUS, "TITLE": title}


def _copy_shipped(name: str, folder: Path) -> None:
    for path in (_SHIPPED / name).glob("*.csv"):
        shutil.copyfile(path, folder / path.name)


def _coloured_by_gravity(layer: QgsVectorLayer) -> QgsVectorLayer:
    if layer.fields().lookupField("gravity") >= 0:
        values = [row["gravity"] for row in layer.getFeatures('"gravity" IS NOT NULL')]
        style_station_values(layer, "gravity", np.array(values, float))
    return layer


def _stations(path: Path, name: str) -> QgsVectorLayer:
    return _coloured_by_gravity(QgsVectorLayer(str(path), name, "ogr"))


def _shaded_dem(path: Path, name: str) -> QgsRasterLayer:
    layer = QgsRasterLayer(str(path), name, "gdal")
    if layer.isValid():
        layer.setRenderer(QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 45))
        layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
        layer.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())
    return layer


def _text_layer(options: str, path: Path, name: str) -> QgsVectorLayer:
    source = f"{path.as_uri()}?type=csv&{options}"
    return _coloured_by_gravity(QgsVectorLayer(source, name, "delimitedtext"))


DEMO_SURVEY = Example(
    command="Open the demo survey",
    name="Demo survey",
    folder="demo",
    page="docs/first-map",
    write_files=_write_survey,
    inputs=(
        Input("INPUT", "survey.gpkg", "Demo stations", _stations),
        Input("DEM", "hills.tif", "Demo DEM", _shaded_dem),
    ),
    algorithm="bouguermap",
    settings=_survey_settings,
    outputs={
        "OUTPUT": "stations.gpkg",
        "GRID": "bouguer.tif",
        "CONTOURS": "contours.gpkg",
        "MAP": "map.pdf",
    },
)
_FALAETSCHE = Example(
    command="The Falätsche: density from a harmonic fit",
    name="Falätsche example",
    folder="falaetsche",
    page="docs/falaetsche",
    write_files=partial(_copy_shipped, "falaetsche"),
    inputs=(
        Input(
            "INPUT",
            "stations.csv",
            "Falätsche stations",
            partial(_text_layer, "xField=easting&yField=northing&crs=EPSG:21781"),
        ),
    ),
    algorithm="harmonicfit",
    settings=lambda: {
        "DEGREE": 3,
        "ORIGIN": "13",
        "TERRAIN_FIELD": "terrain_unit",
        "TERRAIN_DENSITY": 1,
        "KNOWN_FIELD": "lake",
        "PLATE": "square",
        "SQUARE": "660000,700000,223000,263000 [EPSG:21781]",
        "DATUM": 500,
    },
    outputs={
        "OUTPUT": "stations.gpkg",
        "COEFFICIENTS": "coefficients.gpkg",
        "FIT": "fit.json",
        "REPORT": "fit.html",
    },
)
_HILS = Example(
    command="The Hils profile: densities of a 2D section",
    name="Hils example",
    folder="hils",
    page="docs/hils",
    write_files=partial(_copy_shipped, "hils"),
    inputs=(
        Input("PROFILE", "profile.csv", "Hils profile", partial(_text_layer, "geomType=none")),
        Input("BODIES", "bodies.csv", "Hils bodies", partial(_text_layer, "wktField=wkt")),
    ),
    algorithm="sectiondensities",
    settings=dict,
    outputs={"OUTPUT": "fitted.gpkg", "REPORT": "densities.html"},
)
WORKED_EXAMPLES = _FALAETSCHE, _HILS
