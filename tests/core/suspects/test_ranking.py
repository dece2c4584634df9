"""Simulated surveys with known mistakes, through the library's function."""

import numpy as np
import pytest

from gravimetry.api.suspects import check_stations
from gravimetry.core.basics.errors import Cancelled, GravimetryWarning, InputError
from gravimetry.core.basics.progress import Progress
from gravimetry.core.suspects.ranking import rank_stations
from gravimetry.core.suspects.survey import Survey
from support.hills_survey import REGION, SIDE, WEST, Hills, dem, ground

DEM = dem()
LINE = np.linspace(1500, 10_500, 80)
LAYOUTS = {
    "scattered": None,
    "grid": np.meshgrid(LINE[::6], LINE[::6]),
    "profile": (LINE, 0.5 * LINE + 2000),
    "lines": np.meshgrid(LINE, LINE[::25]),
}


def check(hills, heights=DEM):
    known = {"height": hills.height, "gravity": hills.gravity, "station": hills.station}
    on = {} if heights is None else {"dem": heights, "region": REGION}
    return check_stations(hills.x, hills.y, hills.anomaly, **known, **on)


def causes(found):
    return {int(row): found.reason[row].partition(":")[0] for row in np.flatnonzero(found.suspect)}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_clean_survey_has_hardly_a_suspect(layout, seed):
    found = check(Hills(seed=seed, places=LAYOUTS[layout]))
    assert found.suspect.sum() <= 1
    assert sorted(found.rank) == list(range(1, len(found.rank) + 1))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_mistake_is_named_and_no_neighbour_is_blamed(layout, seed):
    found = check(Hills(seed=seed, places=LAYOUTS[layout]).spoilt())
    assert causes(found) == {10: "height", 20: "position", 30: "gravity"}
    assert found.misfit[[10, 30]] == pytest.approx([5.9, 5], abs=0.4)
    assert found.dem_misfit[[10, 30]] == pytest.approx([-30, 0], abs=4)


def test_two_bad_neighbours_are_both_found():
    hills = Hills()
    nearest = int(np.hypot(hills.x - hills.x[30], hills.y - hills.y[30]).argsort()[1])
    hills.raise_gravity(30)
    hills.raise_gravity(nearest, 3)
    assert causes(check(hills)) == {30: "gravity", nearest: "gravity"}


def test_a_datum_offset_changes_nothing():
    hills = Hills().spoilt()
    plain, shifted = check(hills), check(hills, DEM + 47)
    assert shifted.score == pytest.approx(plain.score, abs=0.01)
    assert shifted.reason.tolist() == plain.reason.tolist()


def test_the_order_of_the_rows_does_not_matter():
    hills = Hills().spoilt()
    forwards = check(hills)
    vars(hills).update({name: values[::-1] for name, values in vars(hills).items()})
    assert check(hills).score[::-1] == pytest.approx(forwards.score, abs=1e-4)


@pytest.mark.parametrize("gradient", [0.1119, -0.02])
def test_a_free_air_anomaly_or_a_wrong_density_serves_too(gradient):
    hills = Hills()
    hills.anomaly += gradient * hills.height
    hills.spoilt().anomaly[10] += gradient * 30
    assert causes(check(hills)) == {10: "height", 20: "position", 30: "gravity"}


def test_with_no_dem_the_cause_is_left_open():
    found = check(Hills().spoilt(), None)
    assert {causes(found)[row] for row in (10, 30)} == {"gravity, height or position"}
    assert np.isnan(found.dem_misfit).all()


def test_a_station_off_the_dem_is_still_compared_with_its_neighbours():
    hills, western = Hills().spoilt(), DEM.copy()
    western[:, int((hills.x[30] - WEST) / SIDE * len(DEM)) - 3 :] = np.nan
    with pytest.warns(GravimetryWarning, match="off `dem`"):
        found = check(hills, western)
    assert found.reason[30].startswith("gravity, height or position: anomaly 5.")
    assert set(causes(found)) <= {10, 20, 30}


def test_one_of_five_stations_is_found():
    hills = Hills(places=([5000, 5200, 5000, 5200, 5100], [5000, 5000, 5200, 5200, 5090]))
    assert not check(hills).suspect.any()
    hills.raise_height(1)
    found = check(hills)
    assert list(causes(found)) == [1] and found.reason[1].startswith("height")


def test_too_few_positions_are_refused():
    with pytest.raises(InputError, match="4 or more positions are needed, and there is 1"):
        check(Hills(places=([5000] * 6, [5000] * 6)))


def test_a_level_field_with_no_noise_has_no_suspect():
    x, y = LAYOUTS["grid"]
    assert not check_stations(x, y, 0 * x, height=0 * x).suspect.any()


def copy_row(hills, source, target, *names):
    for name in names:
        getattr(hills, name)[target] = getattr(hills, name)[source]


def test_each_kind_of_duplicate_is_named_once():
    hills = Hills()
    copy_row(hills, 1, 101, "x", "y", "height", "gravity", "anomaly", "station")
    copy_row(hills, 102, 2, "x", "y", "height", "gravity", "anomaly")
    hills.raise_gravity(2, 2)
    copy_row(hills, 3, 103, "station")
    copy_row(hills, 4, 104, "height", "gravity", "anomaly")
    hills.raise_gravity(106, hills.gravity[105] - hills.gravity[106])
    copy_row(hills, 105, 106, "gravity")
    found = check(hills)
    assert causes(found) == dict.fromkeys([2, 101, 103, 104, 106], "duplicate")
    assert found.reason[101] == "duplicate: same position and anomaly as station S1"
    assert "same position as station S102, anomaly 2.0 mGal above it" in found.reason[2]
    away = np.hypot(hills.x[3] - hills.x[103], hills.y[3] - hills.y[103])
    assert found.reason[103] == f"duplicate: same name as a station {away:,.0f} m away"
    assert "same gravity and height as station S4" in found.reason[104]
    assert "same gravity as station S105" in found.reason[106]
    assert sorted(found.rank[[101, 103]]) == [4, 5]  # they do the map no harm


def test_a_base_with_many_visits_does_not_crowd_out_the_neighbours():
    hills = Hills()
    for row in range(100, 140):
        copy_row(hills, 99, row, "x", "y", "height", "gravity", "anomaly")
    hills.raise_gravity(99)
    found = check(hills)
    assert found.rank[99] == 1 and (found.score >= 5).sum() == 1


def test_names_that_count_within_each_line_are_no_duplicates():
    hills = Hills(places=LAYOUTS["lines"])
    hills.station = np.arange(len(hills.x)) % len(LINE)
    assert not check(hills).suspect.any()


@pytest.mark.slow
def test_values_that_match_by_chance_are_no_duplicates():
    hills = Hills(4000)
    hills.height, hills.gravity = hills.height.round(), hills.gravity.round(1)
    assert len(set(zip(hills.height, hills.gravity))) < 3900
    assert check(hills).suspect.sum() <= 2


def test_of_two_close_stations_far_from_others_both_are_named():
    x, y = (np.ravel(axis) for axis in LAYOUTS["grid"])
    hills = Hills(places=([*x, x[0] - 1400, x[0] - 1390], [*y, y[0] - 1400, y[0] - 1410]))
    hills.anomaly[-2:] += 1.5, -1.5
    hills.height = ground(hills.x, hills.y)
    named = " ".join(f"S{row} {found}" for row, found in enumerate(check(hills).reason) if found)
    assert f"S{len(x)}" in named and f"S{len(x) + 1}" in named


def test_missing_values_are_left_out_and_the_shape_is_kept():
    x, y = LAYOUTS["grid"]
    values = 0.001 * x
    values[2, 3], values[5, 5] = np.nan, 30
    with pytest.warns(GravimetryWarning, match="1 of 196 stations"):
        found = check_stations(x, y, values)
    assert (found.rank[2, 3], found.rank[5, 5], found.reason[2, 3]) == (0, 1, "")


def test_cancel_stops_the_check():
    hills, seen = Hills(), []
    survey = Survey(np.column_stack([hills.x, hills.y]), hills.anomaly)
    with pytest.raises(Cancelled):
        rank_stations(survey, Progress(seen.append, lambda: len(seen) > 1))
