import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem

from demo_readings import START, as_text
from support.layers import Log, column, opened, points, refusal, report_text, rows, run, table

TRUE = {"A": 0, "B": 5, "C": -3, "D": 11}


def readings(route, minutes=None, extra=0, **fields):
    minutes = 30 * np.arange(len(route)) if minutes is None else np.array(minutes)
    value = np.array([3000 + TRUE[name.upper()] for name in route]) + minutes / 1000 + extra
    east = [ord(name.upper()) * 100.0 for name in route]
    fields = {
        "station": list(route),
        "time": as_text(START + 60 * minutes),
        "corrected": value,
        **fields,
    }
    return points(np.add(east, 5e5), np.square(east) % 700 + 5e6, "EPSG:32632", **fields)


def gravity(layer, log=None, **options):
    result = run("adjustnetwork", log, INPUT=layer, **options)
    return {row["station"]: row["gravity"] for row in rows(result["OUTPUT"])}


@pytest.mark.slow
@pytest.mark.parametrize("method", ["least_squares", "classical"])
def test_drift_goes_and_repeats_become_one_set_up(qgis_app, method):
    layer = readings(
        "AaBCCDBA", [0, 2, 30, 60, 61, 90, 120, 150], height=[7, 7, 1, 2, None, 3, 1, 7]
    )
    log = Log()
    result = run(
        "adjustnetwork",
        log,
        INPUT=layer,
        METHOD=method,
        BASES=table(station=["a", "Z"], gravity=[980_000, 1]),
    )
    assert column(result["OUTPUT"], "gravity") == pytest.approx(
        980_000 + np.array([*TRUE.values()]), abs=1e-6
    )
    assert column(result["OUTPUT"], "height").tolist() == [7, 1, 2, 3]
    assert column(result["SETUPS"], "readings").tolist() == [2, 1, 2, 1, 1, 1]
    assert column(result["SETUPS"], "drift")[-1] == pytest.approx(0.149)
    assert column(result["TIES"], "observed") == pytest.approx([5, -8, 14, -6, -5], abs=1e-6)
    assert next(result["TIES"].getFeatures()).geometry().asPolyline()[1].x() == 506_600
    assert not log.warnings and "4 stations" in report_text(result["REPORT"])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["least_squares", "classical"])
def test_the_error_of_a_station_halfway_between_two_base_readings(qgis_app, method):
    bases = table(station=["A"], gravity=[0], sd=[0.02])
    result = run("adjustnetwork", INPUT=readings("ABA"), METHOD=method, BASES=bases)
    assert column(result["OUTPUT"], "gravity_sd") == pytest.approx(
        [0.02, np.sqrt(0.02**2 + 1.5 * 0.01**2)]
    )


@pytest.mark.slow
def test_the_classical_drift_bends_at_each_base_reading(qgis_app):
    layer, log = readings("ABACAD", extra=np.array([0, 0.05, 0.1, 0, -0.1, -0.13])), Log()
    assert gravity(layer, log, METHOD="classical") == pytest.approx(TRUE)
    assert '"D" is not between two base station readings' in log.warnings[0]


@pytest.mark.slow
def test_a_polynomial_drift_and_one_that_a_loop_cannot_show(qgis_app):
    curved = readings("ABCADBA", extra=0.01 * np.arange(7) ** 2)
    assert gravity(curved, DRIFT_DEGREE=2) == pytest.approx(TRUE, abs=1e-6)
    assert gravity(readings("ABCDA"), DRIFT_DEGREE=3) == pytest.approx(TRUE, abs=1e-6)
    log = Log()
    result = run("adjustnetwork", log, INPUT=readings("ABC"))
    assert column(result["OUTPUT"], "gravity_sd")[2] == pytest.approx(np.hypot(0.02, 0.01 * 2**0.5))
    assert "drift is not known" in log.warnings[0]


@pytest.mark.slow
def test_loops_from_pauses_and_fields_tares_and_range_resets(qgis_app):
    step = np.array([0, 0, 0, 40, 40, 40, 40])
    assert gravity(readings("ABAACDA", [0, 30, 60, 900, 930, 960, 990], step)) == pytest.approx(
        TRUE, abs=1e-6
    )
    assert gravity(readings("ABAACDA", extra=step, loop=list("1112222"))) == pytest.approx(
        TRUE, abs=1e-6
    )
    assert gravity(readings("ABACBDA", extra=step, tare=[0, 0, 0, 1, 0, 0, 0])) == pytest.approx(
        TRUE, abs=1e-6
    )
    log = Log()
    assert gravity(readings("ABCCDBA", [0, 30, 60, 65, 90, 120, 150], step), log) == pytest.approx(
        TRUE, abs=1e-6
    )
    assert 'at "C" ("survey", feature 4; +40.005 mGal). The jump is treated as' in log.warnings[0]


@pytest.mark.slow
def test_instrument_height_and_pressure_are_reduced(qgis_app):
    tripod = np.array([0.2, 0.5, 0.1, 0.3, 0.2])
    pressure = np.array([1013.25, 1003.25, 898.75, 1023.25, 1013.25])
    layer = readings(
        "ABCDA",
        extra=-0.3086 * tripod + [0, 0.003, 0, -0.003, 0],
        inst_h=tripod,
        pressure=pressure,
        height=[0, 0, 1000, 0, 0],
    )
    assert gravity(layer) == pytest.approx(TRUE, abs=2e-5)


def test_the_calibration_line(qgis_app):
    sd = 0.431 / 2**0.5
    line = table(
        station=["Low", "High"],
        minutes=[0, 30],
        reading=[2000, 3005.406],
        sd=[sd, sd],
        tide_done=[1, 1],
    )
    bases = table(station=["Low", "High"], gravity=[980_000, 980_084.15])
    result = run(
        "adjustnetwork", INPUT=line, BASES=bases, FIT_SCALE=True, DRIFT_DEGREE=0, SETUP_ERROR=0.0001
    )
    print(f"{result['SCALE']:.6f} ± {result['SCALE_ERROR']:.6f}")
    assert (round(result["SCALE"], 5), round(result["SCALE_ERROR"], 5)) == (0.08370, 0.00004)
    assert "one meter and one base" in refusal("adjustnetwork", INPUT=line, FIT_SCALE=True)


@pytest.mark.slow
def test_a_part_with_no_tie_is_named_and_keeps_its_rows(qgis_app):
    log = Log()
    result = run("adjustnetwork", log, INPUT=readings("ABACDC", [0, 30, 60, 900, 930, 960]))
    assert np.isnan(column(result["OUTPUT"], "gravity")).tolist() == [False, False, True, True]
    assert np.isnan(column(result["SETUPS"], "residual")).sum() == 3
    assert log.warnings[0].startswith('"C", "D": this part of the network has no tie to a base')
    assert "was measured" in refusal(
        "adjustnetwork", INPUT=readings("ABA"), BASES=table(station=["Q"], gravity=[1])
    )


@pytest.mark.slow
def test_two_visits_that_disagree_are_both_flagged_and_a_third_decides(qgis_app):
    for route, used, expected in (("ACABACABACA", 11, 5.1), ("ACABACABACABA", 12, 5)):
        result = run(
            "adjustnetwork",
            INPUT=readings(route, extra=0.2 * (np.arange(len(route)) == 3)),
            DRIFT_DEGREE=1,
        )
        station = rows(result["OUTPUT"])[2]
        assert column(result["SETUPS"], "used").sum() == used
        assert (
            station["gravity"] == pytest.approx(expected, abs=0.01)
            and "outlier" in station["remeasure"]
        )


def test_levelling_spreads_a_misclosure_along_its_line(qgis_app):
    ends = {"from": ["M1", "1.0", "2", "1", "3", "X"], "to": ["1", "2", "M2", "3", "2", "Y"]}
    sections = table(**ends, dh=[1, 2, 3.06, 5, -3, 1], length=[1000, 2000, 2000, 1000, 1000, 5])
    log = Log()
    marks = table(station=["M1", "M2"], height=[100, 106])
    places = points([1, 2], [3, 4], "EPSG:32632", station=[1, 2])
    result = run("adjustlevelling", log, INPUT=sections, BENCHMARKS=marks, STATIONS=places)
    # The two ways from 1 to 2 weigh as 1 km together, so the line is 4 km long.
    assert column(result["OUTPUT"], "height") == pytest.approx(
        [100, 100.985, 102.97, 106, 105.9775, np.nan, np.nan], nan_ok=True
    )
    assert column(result["SECTIONS"], "residual")[:3] == pytest.approx([0.015, 0.015, 0.03])
    assert list(rows(result["MISCLOSURES"])[0].values()) == pytest.approx(
        ["M1 – 1 – 2 – M2", 5000, 0.06]
    )
    assert [row.hasGeometry() for row in result["OUTPUT"].getFeatures()][:4] == [
        False,
        True,
        True,
        False,
    ]
    assert any('"X", "Y": this part of the network has no tie' in w for w in log.warnings)
    assert any("0.060 m exceed the tolerance" in w for w in log.warnings)


def test_levelling_keeps_positions_on_a_local_grid(qgis_app):
    mine = QgsCoordinateReferenceSystem.fromWkt(
        'LOCAL_CS["Mine",LOCAL_DATUM["Mine",0],UNIT["foot",0.3048],AXIS["E",EAST],AXIS["N",NORTH]]'
    )

    def given(second_visit):
        x = [5100, 5300, 5300 + second_visit]
        places = points(x, [10030, 10400, 10400], "EPSG:32632", station=["1", "2", "2"])
        places.setCrs(mine)
        return {
            "INPUT": table(**{"from": ["1"], "to": ["2"]}, dh=[1.0], length=[100.0]),
            "BENCHMARKS": table(station=["1"], height=[5.0]),
            "STATIONS": places,
        }

    layer = opened(run("adjustlevelling", **given(16))["OUTPUT"])  # 4.9 m: the same place
    found = [tuple(feature.geometry().asPoint()) for feature in layer.getFeatures()]
    assert found == [(5100, 10030), (5300, 10400)]
    assert "Two different positions" in refusal("adjustlevelling", **given(17))
