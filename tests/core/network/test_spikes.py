"""Spikes in real and in simulated readings. `scripts/test -rP` prints the figures."""

from dataclasses import replace

import numpy as np
import pytest

from gravimetry import api
from gravimetry.core.network.adjustment import NetworkSettings, meter_errors
from gravimetry.core.network.readings import ReadingLimits, Survey
from gravimetry.core.network.setups import Readings, numbered
from gravimetry.core.network.survey import adjust_survey
from gravimetry.core.network.verdicts import Source, Verdict, listed

SETTINGS = NetworkSettings()


def survey_of(station, time, value, meter=None):
    none, nothing = np.zeros(len(station), int), np.full(len(station), np.nan)
    meter = none if meter is None else meter
    readings = Readings(station, meter, none, time, value, nothing, none > 0)
    counts = station.max() + 1, meter.max() + 1
    return Survey(
        readings, none > 0, nothing, nothing, 1200, none + 14_400, *counts, ReadingLimits()
    )


def changed(survey, rows, by):
    value = survey.readings.value.copy()
    value[rows] += by
    return replace(survey, readings=replace(survey.readings, value=value))


def gravity(result):
    return result.adjustment.findings.solution.gravity


def loops(repeats, seed=0, route=(0, 1, 2, 3, 0, 1, 2, 3, 0)):
    station = np.repeat(route, repeats)
    time = 1800 * np.arange(len(route)).repeat(repeats) + 30 * (np.arange(len(station)) % repeats)
    noise = np.random.default_rng(seed).normal(0, 0.003, len(station))
    return survey_of(station, time, 7.0 * station + time * 1e-5 + noise)


@pytest.mark.slow
def test_a_hundred_spikes_in_the_usgs_files(data):
    surveys = []
    for path in sorted((data / "readings" / "usgs").glob("B*")) + [
        data / "readings" / "usgs" / "CG-6_TestData.dat"
    ]:
        found = api.read_readings(path)
        seconds = found["time"].astype("datetime64[s]").astype(float)
        surveys.append(survey_of(numbered(found["station"].tolist())[1], seconds, found["reading"]))
    clean = [adjust_survey(survey, None, SETTINGS) for survey in surveys]
    sizes = np.array([len(result.setup) for result in clean])
    random, named, moves = np.random.default_rng(14), 0, []
    for file in random.choice(len(surveys), 100, p=sizes / sizes.sum()):
        row, size = random.integers(sizes[file]), random.uniform(0.1, 1) * random.choice([-1, 1])
        result = adjust_survey(changed(surveys[file], row, size), None, SETTINGS)
        named += result.verdict[row] == Verdict.SPIKE and not result.is_used[row]
        moves.append(np.abs(gravity(result) - gravity(clean[file])).max())
    lost = sum(np.count_nonzero(~result.is_used) for result in clean)
    print(f"{named} named; largest move {max(moves):.4f} mGal; clean: {lost} of {sizes.sum()} lost")
    assert named >= 95 and max(moves) < 0.002 and lost < 0.01 * sizes.sum()


@pytest.mark.parametrize("size", [0.1, -3, 900])
@pytest.mark.parametrize("repeats", [3, 4, 12])
def test_a_spike_is_found_at_either_end_and_in_the_middle(size, repeats):
    survey = loops(repeats)
    for row in 4 * repeats + np.array([0, 1, repeats - 1]):
        result = adjust_survey(changed(survey, row, size), None, SETTINGS)
        assert np.flatnonzero(~result.is_used).tolist() == [row]
        assert not result.setups.follows_tare.any()


@pytest.mark.parametrize("first", [17, 18, 19])
def test_a_range_reset_is_no_spike_even_before_the_last_reading(first):
    result = adjust_survey(changed(loops(4), slice(first, None), 50), None, SETTINGS)
    assert result.is_used.all() and result.setups.is_reset.sum() == 1
    assert gravity(result) == pytest.approx([0, 7, 14, 21], abs=0.01)


@pytest.mark.parametrize("row", range(18))
def test_a_mistyped_digit_in_one_of_two_readings_spoils_no_other_station(row):
    survey = loops(2)
    clean, result = (adjust_survey(x, None, SETTINGS) for x in (survey, changed(survey, row, 10)))
    assert gravity(result) == pytest.approx(gravity(clean), abs=0.005)


def test_two_readings_at_a_station_seen_once_are_doubted_and_not_taken_for_a_reset():
    result = adjust_survey(changed(loops(2, route=(0, 1, 2, 3, 0)), 5, 10), None, SETTINGS)
    assert result.is_divided.tolist() == [0, 0, 1, 0, 0] and not result.setups.is_reset.any()
    assert gravity(result)[[1, 3]] == pytest.approx([7, 21], abs=0.01)


def test_a_reset_and_the_reset_back_are_both_kept():
    survey = changed(loops(2, route=(0, 1, 2, 3, 0)), slice(3, 7), 50)
    result = adjust_survey(survey, None, SETTINGS)
    assert result.setups.is_reset.sum() == 2
    assert gravity(result) == pytest.approx([0, 7, 14, 21], abs=0.02)


@pytest.mark.parametrize("size", [0.3, 5])
def test_a_tare_is_found_in_a_survey_with_few_repeats(size):
    survey = loops(1, route=(0, 1, 2, 3, 1, 4, 2, 0, 5, 4, 3, 2, 5, 0))
    result = adjust_survey(changed(survey, slice(10, None), size), None, SETTINGS)
    assert np.flatnonzero(result.adjustment.findings.follows_found_tare).tolist() == [10]
    assert gravity(result) == pytest.approx(7 * np.arange(6), abs=0.02)


def test_a_long_drifting_record_loses_only_its_spike():
    time = 60.0 * np.arange(600)
    value = 0.5 * time / time[-1] + np.random.default_rng(3).normal(0, 0.002, 600)
    survey = changed(survey_of(np.zeros(600, int), time, value), 300, 0.1)
    assert np.flatnonzero(~adjust_survey(survey, None, SETTINGS).is_used).tolist() == [300]


def test_the_order_of_the_rows_does_not_matter():
    survey = changed(loops(4), 9, 0.2)
    order = np.random.default_rng(5).permutation(36)
    mixed = survey_of(*(getattr(survey.readings, x)[order] for x in ("station", "time", "value")))
    result = adjust_survey(mixed, None, SETTINGS)
    assert order[~result.is_used].tolist() == [9]
    assert gravity(result) == pytest.approx(gravity(adjust_survey(survey, None, SETTINGS)))


@pytest.mark.slow
@pytest.mark.parametrize("errors", [(0.005, 0.05), (0.01, 0.01)])
def test_weighted_meters_give_honest_errors_and_keep_the_noisy_meters_setups(errors):
    route, scores, found, outliers = np.tile(np.arange(8), 5), [], [], 0
    station, meter = np.tile(route, 2), np.repeat([0, 1], len(route))
    time = np.tile(600.0 * np.arange(len(route)), 2)
    for seed in range(40):
        noise = np.random.default_rng(seed).normal(0, np.array(errors)[meter])
        result = adjust_survey(survey_of(station, time, station + noise, meter), None, SETTINGS)
        scores += (
            (gravity(result) - np.arange(8))[1:] / result.adjustment.gravity_error[1:]
        ).tolist()
        found.append(meter_errors(result.adjustment))
        outliers += result.adjustment.findings.is_outlier.sum()
    print(f"scores {np.std(scores):.2f}; scatter {np.mean(found, axis=0)}; {outliers} outliers")
    assert 0.8 < np.std(scores) < 1.2 and outliers < 8
    assert np.mean(found, axis=0) == pytest.approx(errors, rel=0.1)


def test_lines_are_listed_by_file_in_runs():
    sources = [Source("b", "line", 2), *(Source("a", "line", n) for n in (9, 3, 4, 5))]
    assert listed(sources) == '"a", lines 3–5, 9; "b", line 2'
