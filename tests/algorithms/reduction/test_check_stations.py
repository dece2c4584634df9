import re

import numpy as np
import pytest
from qgis.core import QgsRenderContext

from gravimetry.api.suspects import check_stations
from support.desktop import run_as_task
from support.hills_survey import CRS, REGION, Hills, dem, dem_file, ground
from support.layers import Log, column, points, refusal, report_text, reproject, rows, run

pytestmark = pytest.mark.slow
PLANTED = {10: "height", 20: "position", 30: "gravity"}


@pytest.fixture(scope="module")
def hills_dem(tmp_path_factory):
    return dem_file(tmp_path_factory.mktemp("hills") / "dem.tif", offset=31)


@pytest.fixture
def hills():
    return Hills(150).spoilt()


def causes(result):
    found = enumerate(rows(result["OUTPUT"]))
    return {at: row["reason"].partition(":")[0] for at, row in found if row["suspect"]}


def test_the_output_the_report_and_the_library_agree(hills, hills_dem):
    hills.station[10], log = "<b>=1+1", Log()
    result = run("checkstations", log, INPUT=hills.layer(), DEM=hills_dem)
    assert causes(result) == PLANTED and result["SUSPECTS"] == 3 and not log.warnings
    found = check_stations(
        hills.x, hills.y, hills.anomaly, height=hills.height, dem=dem(), region=REGION
    )
    assert column(result["OUTPUT"], "score") == pytest.approx(found.score, abs=0.01)
    assert isinstance(rows(result["OUTPUT"])[0]["rank"], int)
    assert any("median of 31." in text for text in log.infos)
    text = report_text(result["REPORT"])
    assert "3 of 150 stations are suspects" in text and "<b>=1+1" in text
    assert found.reason[10] in text
    assert log.steps == sorted(log.steps)


def test_stations_in_degrees_give_the_same_suspects(hills, hills_dem):
    x, y = reproject(hills.x, hills.y, CRS, "EPSG:4326")
    layer = points(x, y, "EPSG:4326", height=hills.height, bouguer_c=hills.anomaly)
    assert causes(run("checkstations", INPUT=layer, DEM=hills_dem)) == PLANTED


def test_the_terrain_corrections_dem_diff_serves_for_the_dem(hills):
    layer = hills.layer(dem_diff=ground(hills.x, hills.y) - hills.height)
    assert causes(run("checkstations", INPUT=layer)) == PLANTED


def test_with_no_dem_and_no_complete_anomaly_it_says_what_it_cannot_tell(hills):
    log, layer = Log(), hills.layer(bouguer_c=np.nan * hills.x, bouguer_s=hills.anomaly)
    result = run("checkstations", log, INPUT=layer)
    assert causes(result)[30] == "gravity, height or position"
    assert '"bouguer_s" is checked' in log.warnings[0]
    assert "cannot be told apart" in log.warnings[1]
    assert log.warnings[1] in report_text(result["REPORT"])


def test_a_dem_of_another_place_is_named(hills, hills_dem):
    hills.x += 50_000
    run("checkstations", log := Log(), INPUT=hills.layer(), DEM=hills_dem)
    assert 'No station lies on the DEM "dem"' in log.warnings[0]


def test_excluded_and_incomplete_rows_stay_and_influence_nothing(hills, hills_dem):
    hills.anomaly[[5, 6]] = 9999, np.nan
    hills.station[5], log = "S7", Log()
    layer = hills.layer(exclude=np.arange(150) == 5)
    result = run("checkstations", log, INPUT=layer, DEM=hills_dem)
    assert causes(result) == PLANTED
    assert np.flatnonzero(np.isnan(column(result["OUTPUT"], "rank"))).tolist() == [5, 6]
    assert "station S6" in log.warnings[0] and "excluded" in report_text(result["REPORT"])


def test_a_checked_shapefile_can_be_checked_again(hills, hills_dem, tmp_path):
    first = run("checkstations", INPUT=hills.layer(), DEM=hills_dem, OUTPUT=str(tmp_path / "a.shp"))
    second = run("checkstations", INPUT=first["OUTPUT"], DEM=hills_dem)
    assert causes(first) == causes(second) == PLANTED
    assert list(rows(first["OUTPUT"])[0]) == list(rows(second["OUTPUT"])[0])


@pytest.mark.parametrize(
    ("x", "y", "suspects"),
    [
        ([5000] * 9, range(4000, 4900, 100), 0),
        ([5000, 5100, 5000, 5100], [5000, 5000, 5100, 5100], 0),
        ([*range(4000, 4900, 100)] * 2, [5000] * 18, 9),
    ],
)
def test_a_line_four_stations_and_a_doubled_survey_get_a_report(hills_dem, x, y, suspects):
    result = run("checkstations", INPUT=Hills(places=(x, list(y))).layer(), DEM=hills_dem)
    assert result["SUSPECTS"] == suspects and "Stations by rank" in report_text(result["REPORT"])


def test_a_dem_needs_the_stations_heights(hills, hills_dem):
    layer = points(hills.x, hills.y, CRS, bouguer_c=hills.anomaly)
    assert 'no field "height"' in refusal("checkstations", INPUT=layer, DEM=hills_dem)


def test_the_demos_buried_bodies_are_not_taken_for_mistakes(survey):
    reduced = run("bouguermap", **survey, CELL_SIZE=400)["OUTPUT"]
    assert run("checkstations", INPUT=reduced, DEM=survey["DEM"])["SUSPECTS"] <= 1


def test_each_cause_has_its_symbol_on_the_map(hills, hills_dem, project):
    run_as_task("checkstations", INPUT=hills.layer(), DEM=hills_dem, OUTPUT="TEMPORARY_OUTPUT")
    (layer,) = project.mapLayers().values()
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    colours = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        (symbol,) = renderer.symbolsForFeature(feature, context)
        colours.append(symbol.color().name())
    renderer.stopRender(context)
    assert [row for row, colour in enumerate(colours) if colours.count(colour) == 1] == [*PLANTED]


def test_a_grids_cross_validation_names_the_bad_station_and_not_its_neighbour():
    """A station beyond a close pair is predicted along their false gradient."""
    x, y = (np.ravel(axis) for axis in np.meshgrid(*[np.arange(3000, 9001, 500)] * 2))
    hills = Hills(places=([*x, 9150, 9500], [*y, 6000, 6000]))
    log, bad = Log(), len(x)
    hills.raise_gravity(bad)
    checked = run("grid", log, INPUT=hills.layer(), CROSS_VALIDATE=True, CELL_SIZE=100)["CHECKED"]
    assert np.abs(column(checked, "cv_error")).argmax() != bad
    assert np.flatnonzero(column(checked, "suspect")).tolist() == [bad]
    name, size = re.search(r"worst: station (\w+), by (.+)\)", log.warnings[0]).groups()
    assert name == f"S{bad}" and float(size) == pytest.approx(5, abs=0.3)


def test_a_grid_leaves_an_excluded_station_out(hills):
    marks = np.isin(np.arange(150), [*PLANTED])
    result = run("grid", INPUT=hills.layer(exclude=marks), CROSS_VALIDATE=True, CELL_SIZE=400)
    assert np.isnan(column(result["CHECKED"], "cv_error")).tolist() == marks.tolist()
    assert result["CV_RMS"] < 0.3
