"""Spikes, limits, marks and the meters' weights. `scripts/test -rP` prints the figures."""

import re

import numpy as np
import pytest

from support.layers import Log, column, opened, refusal, report_text, rows, run, table
from support.readings import GRAVITY, ROUTE, joined, readings_layer, survey_columns, without
from support.tables import REFERENCE


def adjusted(columns, log=None, **parameters):
    layer = readings_layer(columns) if isinstance(columns, dict) else columns
    return run("adjustnetwork", log, INPUT=layer, READINGS="memory:", **parameters)


def gravity(result):
    return {row["station"]: row["gravity"] for row in rows(result["OUTPUT"])}


def left_out(result):
    found = enumerate(rows(result["READINGS"]))
    return {number: row["left_out"] for number, row in found if row["left_out"]}


def with_spike(row, size, **survey):
    columns = survey_columns(**survey)
    columns["corrected"][row] += size
    return columns


@pytest.mark.slow
def test_the_spike_in_line_12_is_named_and_moves_nothing(data, tmp_path):
    source = data / "readings" / "usgs" / "B44_2017-12-05.txt"
    spiked = tmp_path / source.name
    spiked.write_text(source.read_text().replace("16:05:03 2769.297", "16:05:03 2769.597"))
    log = Log()
    clean, result = (
        adjusted(run("importreadings", INPUT=str(path))["OUTPUT"], log) for path in (source, spiked)
    )
    assert left_out(clean) == {} and left_out(result) == {11: "spike"} and result["REJECTED"] == 1
    assert gravity(result) == pytest.approx(gravity(clean), abs=0.0002)
    assert all(column(result["SETUPS"], "used"))
    named = '"B44_2017-12-05.txt", line 12'
    assert any(f"{named} is a spike of +0.30" in text for text in log.warnings)
    assert f"{named} rg26" in report_text(result["REPORT"])


@pytest.mark.slow
def test_the_readings_rejected_in_riga_are_those_that_its_publisher_skipped(data):
    folder = data / "readings" / "riga"
    lines = (folder / "2010-03-17_G191.par").read_text().splitlines()
    skipped = {int(line.split()[0][1:]) - 1 for line in lines if line.startswith("s")}
    layer = run("importreadings", INPUT=str(folder / "2010-03-17_G191.obs"))["OUTPUT"]
    spikes = {row for row, why in left_out(adjusted(layer)).items() if why == "spike"}
    assert spikes == skipped and len(skipped) == 2


@pytest.mark.slow
@pytest.mark.parametrize(("row", "size", "repeats"), [(7, 0.1, 5), (9, -40, 5), (4, 0.3, 2)])
def test_a_spike_gives_the_result_without_that_reading(row, size, repeats):
    """Of two readings, the other visits to the station say which is wrong."""
    columns = with_spike(row, size, repeats=repeats)
    result = adjusted(columns)
    assert left_out(result) == {row: "spike"}
    assert gravity(result) == pytest.approx(gravity(adjusted(without(columns, row))), abs=1e-7)
    assert column(result["READINGS"], "residual")[row] == pytest.approx(size, abs=0.01)


@pytest.mark.slow
def test_two_readings_that_nothing_decides_between_get_a_wide_error():
    log = Log()
    result = adjusted(with_spike(2, 0.3, route="ABACA", repeats=2), log)
    assert any('differ at "B" ("M1.txt", line 3; +0.30' in text for text in log.warnings)
    stations = {row["station"]: row for row in rows(result["OUTPUT"])}
    assert left_out(result) == {} and stations["B"]["remeasure"] == "readings differ"
    assert abs(stations["B"]["gravity"] - GRAVITY["B"]) < 2 * stations["B"]["gravity_sd"]
    assert stations["C"]["gravity_sd"] < 0.02


@pytest.mark.slow
def test_a_spike_is_named_but_used_if_outliers_are_to_stay():
    log = Log()
    result = adjusted(with_spike(7, 0.3), log, LEAVE_OUT=False, FIND_TARES=False)
    assert left_out(result) == {} and result["REJECTED"] == 0
    assert gravity(result)["B"] - GRAVITY["B"] > 0.02
    assert any("line 8" in text and "It is used" in text for text in log.warnings)


@pytest.mark.slow
def test_limits_reject_by_tilt_scatter_and_time_and_name_the_lines():
    columns, log = survey_columns(), Log()
    number = np.arange(55)
    columns |= {"tilt_x": np.where(number == 8, -30, 2), "tilt_y": np.where(number == 9, 21, 20)}
    columns["sd"] = np.where(number == 14, 0.2, 0.01)
    result = adjusted(columns, log, MAX_TILT=20, MAX_SD=0.1, SETTLING=120)
    early = {int(row): "settling time" for row in number[number % 5 < 2]}
    expected = early | {8: "tilt", 9: "tilt", 14: "standard deviation"}
    assert left_out(result) == expected and result["REJECTED"] == 25
    same = adjusted(without(columns, list(expected)))
    assert gravity(result) == pytest.approx(gravity(same), abs=1e-7)
    said = " ".join(log.infos)
    assert '2 of 55 readings: "M1.txt", lines 9–10.' in said and '"M1.txt", line 15.' in said
    assert '"M1.txt", lines 1–2, 6–7, 11–12' in said


@pytest.mark.slow
def test_limits_that_cannot_work_say_so():
    log, columns = Log(), survey_columns()
    result = adjusted(columns, log, MAX_TILT=10, SETTLING=9000)
    assert (column(result["SETUPS"], "readings") == 1).all()
    assert any("MAX_TILT" in text and "55 of 55" in text for text in log.warnings)
    layer = readings_layer(columns | {"sd": np.full(55, 0.05)})
    assert "widen the limits" in refusal("adjustnetwork", INPUT=layer, MAX_SD=0.01)


@pytest.mark.slow
def test_excluded_readings_setups_and_stations_stay_in_the_outputs():
    columns, log = survey_columns(), Log()
    out = [1, *range(5, 10), *np.flatnonzero(columns["station"] == "D")]
    columns["corrected"][out] += 500 * np.arange(len(out))
    result = adjusted(columns | {"exclude": np.isin(np.arange(55), out) * 1}, log)
    assert left_out(result) == dict.fromkeys(sorted(out), "excluded") and not result["REJECTED"]
    same = adjusted(without(columns, out))
    assert gravity(result) == pytest.approx(gravity(same) | {"D": None}, abs=1e-7)
    assert result["CHI_SQUARE"] == pytest.approx(same["CHI_SQUARE"])
    assert column(result["OUTPUT"], "exclude").tolist() == [0, 0, 0, 1, 0]
    setups = rows(result["SETUPS"])
    assert "".join(row["station"] for row in setups) == ROUTE
    assert [number for number, row in enumerate(setups) if row["exclude"]] == [1, 3, 8]
    assert [row["readings"] for row in setups[:3]] == [4, 0, 5]
    assert any("16 of 55" in text and "excluded" in text for text in log.infos)
    assert [text for text in log.warnings if '"D"' in text] == [
        'All readings at "D" are excluded or rejected, so no gravity is given.'
    ]


@pytest.mark.slow
def test_excluding_the_first_setup_does_not_move_the_datum():
    result = adjusted(survey_columns() | {"exclude": (np.arange(55) < 5) * 1})
    assert gravity(result) == pytest.approx(GRAVITY, abs=0.005)


@pytest.mark.slow
def test_a_tare_marked_on_an_excluded_reading_still_counts():
    columns, number = survey_columns(), np.arange(55)
    columns["corrected"][25:] += 0.4
    marks = {"tare": (number == 25) * 1, "exclude": (number // 5 == 5) * 1}
    result = adjusted(columns | marks, FIND_TARES=False, LEAVE_OUT=False, DRIFT_DEGREE=1)
    assert np.nansum(column(result["SETUPS"], "tare")) == 1
    assert np.nanmax(np.abs(column(result["SETUPS"], "residual"))) < 0.003


@pytest.mark.slow
def test_a_base_with_no_reading_left_is_named():
    columns, log = survey_columns(), Log()
    columns["exclude"] = (columns["station"] == "A") * 1
    both = table(station=["A", "B"], gravity=[100, 100 + GRAVITY["B"]])
    assert gravity(adjusted(columns, log, BASES=both))["C"] == pytest.approx(92.5, abs=0.005)
    assert any('"A"' in text and "known gravity there is not used" in text for text in log.warnings)
    alone = {"INPUT": readings_layer(columns), "BASES": table(station=["A"], gravity=[100])}
    assert "Restore one of them" in refusal("adjustnetwork", **alone)


@pytest.mark.slow
def test_a_noisy_meter_gets_little_weight_and_the_report_lists_the_gravity():
    good, poor = (
        survey_columns(ROUTE * 3, 1, seed, scatter, name)
        for seed, scatter, name in ((1, 0.004, "good"), (2, 0.06, "poor"))
    )
    weighted, equal = (adjusted(joined(good, poor), WEIGH_METERS=on) for on in (True, False))
    misses = [max(abs(g - GRAVITY[s]) for s, g in gravity(x).items()) for x in (weighted, equal)]
    assert misses[0] < 0.006 < misses[1]
    assert column(weighted["METERS"], "setup_sd") == pytest.approx([0.004, 0.06], rel=0.3)
    assert column(equal["METERS"], "weight").tolist() == [1, 1]
    text = report_text(weighted["REPORT"]).replace("\N{MINUS SIGN}", "-")
    for row in rows(weighted["OUTPUT"]):
        assert f"{row['station']} {row['gravity']:.4f} {row['gravity_sd']:.4f}" in text


@pytest.mark.slow
def test_a_tare_and_a_bad_setup_are_named_by_file_line_and_size():
    columns, log = survey_columns(ROUTE + ROUTE[1:], 2), Log()
    columns["corrected"][26:] += 0.4
    columns["corrected"][6:8] -= 0.2
    adjusted(columns, log)
    said = " ".join(log.warnings)
    assert re.search(r'before the set-up at "D" \("M1.txt", line 27; \+0.4[01]\d mGal\)', said)
    assert re.search(r'outlier at "D" \("M1.txt", line 7; -0.(19|20)\d mGal\)', said)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_a_run_that_erases_saved_marks_names_them(tmp_path, suffix):
    book, path = str(REFERENCE / "readings" / "cg6.dat"), str(tmp_path / f"readings{suffix}")
    layer = opened(run("importreadings", INPUT=book, OUTPUT=path)["OUTPUT"])
    row = list(layer.getFeatures())[1]
    layer.dataProvider().changeAttributeValues({row.id(): {row.fieldNameIndex("exclude"): 1}})
    del layer
    logs = Log(), Log()
    for log in logs:
        run("importreadings", log, INPUT=book, OUTPUT=path)
    lost = [[text for text in log.warnings if "excluded rows" in text] for log in logs]
    assert f'"cg6.dat", line {row["file_line"]}.' in lost[0][0] and not lost[1]
