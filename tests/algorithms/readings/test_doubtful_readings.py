"""Meter files and field books that leave something unsaid."""

import random
import re
import shutil
from datetime import datetime, timedelta

import numpy as np
import pytest

from gravimetry.core.tides.evidence import tide_evidence
from gravimetry.core.tides.longman import longman_tide
from support.layers import Log, column, opened, points, refusal, rows, run, table
from support.tables import REFERENCE

FILES = {path.stem: path.read_text("utf-8") for path in (REFERENCE / "readings").iterdir()}
START = datetime(2022, 3, 3, 3)
ROUTE = "ABCABCABCA"
TRUE = {"A": 0, "B": 1, "C": 2}
PLACE = {"LONGITUDE": 100, "LATITUDE": 5}


@pytest.fixture
def saved(tmp_path, qgis_app):
    def save(content, name="f.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content, encoding="utf-8")
        return str(tmp_path / name)

    return save


def imported(path, log=None, **options):
    return run("importreadings", log, INPUT=path, **options)["OUTPUT"]


def gravity(layer, log=None, **options):
    found = run("adjustnetwork", log, INPUT=layer, **options)["OUTPUT"]
    return {row["station"]: row["gravity"] for row in rows(found)}


def day(is_applied, route=ROUTE, minutes=55):
    """Station, time, reading and tide."""
    for step, name in enumerate(route):
        moment = START + timedelta(minutes=minutes * step)
        seconds = (moment - datetime(1970, 1, 1)).total_seconds()
        tide = float(longman_tide(np.array(seconds), np.array(100), np.array(5)))
        yield name, moment, 3000 + TRUE[name] + step / 500 - (0 if is_applied else tide), tide


def bare_cg5(*given, **options):
    return "".join(
        f"1.000 {TRUE[name] + 1}.000 20.0 {value:.3f} 0.01 0.1 0.2 0.5 {tide:.3f} 60 0 "
        f"{moment:%H:%M:%S} 44294.3 0.0 {moment:%Y/%m/%d}\n"
        for name, moment, value, tide in day(*given, **options)
    )


def book(heading, *given, **options):
    lines = (f"{n},{moment},{value:.3f}\n" for n, moment, value, _ in day(*given, **options))
    return f"station,time (UTC),{heading}\n{''.join(lines)}"


@pytest.mark.slow
@pytest.mark.parametrize("is_applied", [True, False])
@pytest.mark.parametrize("write", [bare_cg5, lambda state: book("gravity", state)])
def test_the_repeat_visits_show_whether_the_tide_was_applied(saved, write, is_applied):
    layer = run("tidecorrection", INPUT=imported(saved(write(is_applied))), **PLACE)["OUTPUT"]
    assert list(gravity(layer).values()) == pytest.approx([0, 1, 2], abs=0.001)


@pytest.mark.parametrize("is_applied", [True, False])
def test_if_they_cannot_the_user_is_asked(saved, is_applied):
    log, path = Log(), saved(bare_cg5(is_applied, "ABC", minutes=240))
    layer = imported(path, log)
    assert "TIDE_APPLIED" in log.warnings[-1] and np.isnan(column(layer, "tide_done")).all()
    assert "TIDE_APPLIED" in refusal("tidecorrection", INPUT=layer, **PLACE)
    answer = {"TIDE_APPLIED": "yes" if is_applied else "no"}
    for options in ({"INPUT": layer, **answer}, {"INPUT": imported(path, **answer)}):
        found = column(run("tidecorrection", **options, **PLACE)["OUTPUT"], "corrected")
        assert found == pytest.approx([3000, 3001.002, 3002.004], abs=0.0015)


def test_readings_that_contradict_their_mark_draw_a_warning(saved):
    for is_applied in (True, False):
        log = Log()
        run("tidecorrection", log, INPUT=imported(saved(book("dial", is_applied))), **PLACE)
        assert ["flagged otherwise" in w for w in log.warnings] == [True] * is_applied


@pytest.mark.slow
def test_the_test_of_the_tide_is_never_wrong_on_simulated_days():
    chance, verdicts = np.random.default_rng(5), []
    for _ in range(1000):
        count, is_applied = chance.integers(3, 25), bool(chance.integers(2))
        station = chance.integers(0, chance.integers(2, 12), count)
        time = 1.6e9 + chance.uniform(0, 3e7) + np.cumsum(chance.uniform(600, 3000, count))
        tide = longman_tide(time, chance.uniform(-180, 180), chance.uniform(-65, 65))
        drift = chance.normal(0, 0.03) * (time - time[0]) / 3600
        value = 7.0 * station + drift + chance.normal(0, 0.008, count) - (0 if is_applied else tide)
        found = tide_evidence(list(map(str, station)), time, value, tide).is_applied
        verdicts.append(None if found is None else found == is_applied)
    print(f"right {verdicts.count(True)}, undecided {verdicts.count(None)}")
    assert False not in verdicts and verdicts.count(True) > 300


def test_a_cg6_with_no_flags_shows_its_tide_in_its_sums(saved):
    header = "/Station Date Time CorrGrav RawGrav TideCorr TiltCorr TempCorr DriftCorr\n"
    for value, done in ((3000.15, 1), (3000.1, 0)):
        path = saved(f"{header}A 2022-03-03 03:00:00 {value} 3000 0.05 0 0.1 0\n")
        assert column(imported(path), "tide_done").tolist() == [done]


@pytest.mark.parametrize("kind", FILES)
def test_every_line_is_accounted_for(saved, kind):
    lines, log = FILES[kind].splitlines(), Log()
    lines[-3], lines[-2] = "#" + lines[-3], lines[-2][:19]
    layer = imported(saved("\n".join(lines)), log, TIME_ZONE="UTC")
    assert [row["station"] for row in rows(layer)] == ["1", "1", "12", "7", "1"]
    total = sum(map(bool, lines))
    assert re.search(
        f"has {total} lines.* Read: 5; .*: 0; .*: {total - 6}; damaged: 1", log.infos[0]
    )
    assert f"exclude = 1: 1 (first: line {len(lines) - 2})" in log.infos[0]


@pytest.mark.parametrize("kind", FILES)
def test_readings_that_a_later_dump_repeats_are_taken_once(saved, kind):
    first, later = saved("\n".join(FILES[kind].splitlines()[:-2]), "1.txt"), saved(FILES[kind])
    result = run("importreadings", INPUT=first, MORE_FILES=[later, saved(FILES[kind], "copy")])
    assert (result["COUNT"], result["REPEATED"]) == (6, 10)
    found = rows(result["OUTPUT"])
    assert [row["file"] for row in found] == ["1.txt"] * 4 + ["f.txt"] * 2
    assert len({row["meter"] for row in found}) == 1


@pytest.mark.parametrize("kind", ["cg5", "cg6", "burris"])
def test_dumps_that_were_joined_into_one_file(saved, kind):
    result = run("importreadings", INPUT=saved(FILES[kind] * 2))
    assert (result["COUNT"], result["REPEATED"]) == (6, 6)


def test_equal_readings_that_are_no_copies_all_count(saved):
    days = [saved(f"station,minutes,dial\nA,0,5\nA,0,5\nB,9,{n}\n", f"{n}.csv") for n in (6, 7)]
    assert run("importreadings", INPUT=days[0], MORE_FILES=days[1:])["COUNT"] == 6
    other = saved(FILES["cg5"].replace("40001", "40002"), "other.txt")
    assert run("importreadings", INPUT=saved(FILES["cg5"]), MORE_FILES=[other])["COUNT"] == 12


def test_a_folder_twice_with_its_output_and_other_files_in_it(saved, tmp_path):
    folder = tmp_path / "days"
    saved(FILES["cg6"], "days/day10.dat"), saved(FILES["cg5"], "days/day2.txt")
    (
        saved("It rained.\n", "days/notes.txt"),
        saved("station,lon,lat\n1,10.7,47.2\n", "days/gnss.csv"),
    )
    (folder / "photo.jpg").write_bytes(random.Random(1).randbytes(9000))
    for _ in range(2):
        log = Log()
        layer = imported(str(folder), log, OUTPUT=str(folder / "all.csv"))
        assert [row["file"] for row in rows(layer)] == ["day2.txt"] * 6 + ["day10.dat"] * 6
        assert '"gnss.csv", "notes.txt", "photo.jpg"' in log.warnings[0]
    book = saved(FILES["typed"], "days/book.csv")
    assert "would overwrite" in refusal("importreadings", INPUT=str(folder), OUTPUT=book)
    assert (folder / "book.csv").read_text("utf-8") == FILES["typed"]
    shutil.rmtree(folder), folder.mkdir()
    assert "holds no file of readings" in refusal("importreadings", INPUT=str(folder))


@pytest.mark.parametrize("name", ["gnss.csv", "gnss.txt", "gnss"])
def test_positions_from_a_plain_table(saved, name):
    path = saved(
        "GNSS of June\nPunkt;Breite;Länge;Höhe (ft)\n1;47,25;10,74;1000\n12;47,26;10,76;0\n", name
    )
    log = Log()
    layer = imported(saved(FILES["cg5"]), log, STATIONS=path)
    assert next(layer.getFeatures()).geometry().asPoint().x() == 10.74
    assert column(layer, "height")[:3] == pytest.approx([304.8, 304.8, 0])
    assert 'no position for "7"' in log.warnings[0]


def test_positions_from_a_table_layer_in_a_projected_crs(saved):
    given = {"STATIONS": table(id=["1"], east=[5e5], north=[52e5], z1=[7]), "HEIGHT_FIELD": "z1"}
    assert "Choose their CRS" in refusal("importreadings", INPUT=saved(FILES["cg5"]), **given)
    layer = opened(imported(saved(FILES["cg5"]), CRS="EPSG:32632", **given))
    assert (layer.crs().authid(), rows(layer)[0]["height"]) == ("EPSG:32632", 7)


@pytest.mark.slow
def test_a_cg6s_heights_that_disagree_and_a_typed_sheets(saved):
    lines = FILES["cg6"].splitlines()
    for row, height in zip(range(-6, 0), (800, 800, 900, 750, 830, 790)):
        lines[row] = lines[row].replace("\t0.00\t", f"\t{height}\t")
    log = Log()
    assert np.isnan(column(imported(saved("\n".join(lines)), log), "height")).all()
    assert "by 40.0 m" in log.warnings[0]
    one_slip = FILES["typed"].replace("812.4,\n1,2022-06-06", "842.4,\n1,2022-06-06")
    stations = run("adjustnetwork", log, INPUT=imported(saved(one_slip)))["OUTPUT"]
    assert rows(stations)[0]["height"] == 812.4 and any("by 30.0 m" in w for w in log.warnings)


@pytest.mark.parametrize(
    ("times", "hours", "words"),
    [
        ("11:00 12:30 1:30 2:00", [11, 12.5, 13.5, 14], "afternoon"),
        ("22:00 23:30 0:30 1:00", [22, 23.5, 24.5, 25], "next day"),
        ("8:00 9:00 10:00 8:30 9:30 10:30", [8, 9, 10, 32.5, 33.5, 34.5], "next day"),
        ("8:00 9:00 8:50 10:00", [8, 9, 8 + 5 / 6, 10], "in the order of their times"),
    ],
)
def test_times_that_run_backwards(saved, times, hours, words):
    route, log = "ABAACA" if len(hours) == 6 else "ABCA", Log()
    text = "station,time,dial\n" + "".join(f"{n},{t},1\n" for n, t in zip(route, times.split()))
    assert column(imported(saved(text), log), "minutes") == pytest.approx(np.multiply(hours, 60))
    assert words in log.warnings[0]


def test_times_that_run_backwards_for_no_clear_reason_need_an_answer(saved):
    path = saved("station,time,dial\nA,8:00,1\nB,15:00,2\nC,9:00,3\nA,16:00,1\n")
    assert "TIME_ORDER" in refusal("importreadings", INPUT=path)
    for order, third in (("unsorted", 9), ("next_day", 33), ("afternoon", 21)):
        assert column(imported(path, TIME_ORDER=order), "minutes")[2] == 60 * third


def test_a_typed_sheets_split_angles(saved):
    path = saved(
        "station,time,dial,lat_deg,lat_minuts,lon_deg,lon_minuts\nA,8:00,1,36,30,-105,15\n"
    )
    assert list(next(imported(path).getFeatures()).geometry().asPoint()) == [-105.25, 36.5]


def test_format_overrules_the_shape_of_the_rows(saved):
    path, columns = saved(FILES["burris"]), "station, -, -, date, time, -, reading"
    log = Log()
    assert column(imported(path, log, COLUMNS=columns), "reading")[0] == 4120.512
    assert "is not used" in log.warnings[0]
    assert column(imported(path, COLUMNS=columns, FORMAT="typed"), "reading")[0] == 4100
    assert "no usable reading" in refusal("importreadings", INPUT=path, FORMAT="cg6")


def test_a_cg3_dump(saved):
    text = (
        "SCINTREX V7.2  AUTOGRAV / Field Mode  R7.21\n  Ser No:  193.\n"
        "Line:  1.  Grid:  1.  Job:  1.  Date: 04/06/09  Operator:  1.\n"
        "GCAL.2:  0.0  Deg.Lat.:  43.94\nTEMPCO.:  -0.12mGal/mK  Deg.Long.:  -5.484\n"
        "Drift const.:  0.  GMT Difference:  -2.hr\n  Date: 04/06/08  On-Line Tilt Corrected\n"
        "Station  Grav.  SD.  Tilt x  Tilt y  Temp.  E.T.C.  Dur  # Rej  Time\n"
        "  12.  4120.515* 0.021  -3.  5.  -1.20  0.034  60  0  08:12:33\n"
    )
    (row,) = rows(imported(saved(text)))
    assert [row[name] for name in ("station", "meter", "reading", "tide_lon", "tide_done")] == [
        *("12", "CG-3 193", 4120.515, 5.484, 1)
    ]
    assert row["time"].toUTC().toString("yyyy-MM-dd hh:mm") == "2004-06-09 06:12"


def network(names, east, **fields):
    count = len(names)
    fields = {"minutes": range(count), "corrected": [TRUE[name[0]] for name in names], **fields}
    return points(np.add(east, 5e5), [52e5] * count, "EPSG:32632", station=names, **fields)


@pytest.mark.slow
def test_a_network_with_no_repeats_or_with_two_stations_of_one_name(qgis_app):
    log = Log()
    gravity(network(["A1", "B", "C", "A2"], [0, 500, 900, 3]), log)
    assert "No station is visited twice" in log.warnings[-1] and '"A1", "A2"' in log.warnings[-1]
    gravity(network(list("ABCA"), [0, 500, 900, 3000]), log := Log())
    assert "disagree in position" in log.warnings[0]


@pytest.mark.slow
def test_loop_labels_on_first_rows_in_a_layer(qgis_app):
    layer = network(
        list("ABAACA"),
        [0, 1, 0, 0, 2, 0],
        loop=["x", "", "", "y", "", ""],
        corrected=[0, 1, 0, 9, 11, 9],
    )
    assert gravity(layer) == pytest.approx(TRUE, abs=1e-9)


@pytest.mark.slow
def test_a_scale_far_from_one(qgis_app):
    layer, log = network(list("ABCBA"), [0, 1, 2, 1, 0]), Log()
    options = {"FIT_SCALE": True, "BASES": table(station=["A", "C"], gravity=[0, 2000])}
    assert "BASE_UNIT" in refusal("adjustnetwork", INPUT=layer, **options)
    assert (
        gravity(layer, log, BASE_UNIT="ugal", **options) == pytest.approx(TRUE) and not log.warnings
    )
    gravity(layer, log, FIT_SCALE=True, BASES=table(station=["A", "C"], gravity=[0, 2.4]))
    assert "is 1.2, far from 1" in log.warnings[0]


def test_a_cg6s_typed_position_that_is_left_from_another_place(saved):
    lines, log = [line for line in FILES["cg6"].splitlines() if line[0] in "/1"], Log()
    text = "\n".join(lines).replace("\n12\t", "\n1\t").replace("\t0.00\t", "\t100.00\t")
    layer = imported(saved(text), log)
    assert next(layer.getFeatures()).geometry().asPoint().x() == 10.7404
    assert (
        np.isnan(column(layer, "height")).all()
        and "position entered in the meter" in log.warnings[0]
    )


def test_a_row_with_three_readings_and_its_time_in_two_columns(saved):
    path = saved(
        "ponto;leitura 1;leitura 2;leitura 3;hora;minuto;h_instrumento\n"
        "1;2381.74;2381.75;2381.79;9;5;0.21\n2;2194.87;;2194.85;12;46;0.25\n"
    )
    layer = imported(path)
    assert column(layer, "reading") == pytest.approx([2381.76, 2194.86])
    assert column(layer, "minutes").tolist() == [545, 766]
    assert column(layer, "inst_h").tolist() == [0.21, 0.25]


@pytest.mark.parametrize(
    ("header", "start"),
    [("", "Old mill"), ("ID,MARK,", "1,Old mill"), (",Site,", "0,Old mill"), ("Ort,", "Old mill")],
)
def test_the_names_in_a_cg5_table(saved, header, start):
    columns = (
        "LAT,LONG,ALT.,GRAV.,SD.,TILTX,TILTY,TEMP,TIDE,DUR,REJ,TIME,DEC.TIME+DATE,TERRAIN,DATE\n"
    )
    line = f"{start},47.00001,12.0,600,5000.0,0.01,0,0,0.5,0,60,0,08:00:00,44294.3,0,5/20/2021"
    (found,) = imported(saved(header + columns + line if header else line)).getFeatures()
    assert (found["station"], found["reading"], found.geometry().asPoint().x()) == (
        "Old mill",
        5000,
        12,
    )


def test_numbered_days_and_times_with_no_colon(saved):
    path = saved("day,station,time,dial\n1,A,830,1\n,B,1015,2\n2,A,900,1\n")
    assert "time (hhmm)" in refusal("importreadings", INPUT=path)
    layer = imported(path, COLUMNS="day, station, time (hhmm), dial")
    assert column(layer, "minutes").tolist() == [510, 615, 1440 + 540]


def test_a_meters_file_that_is_read_as_a_typed_sheet_gets_no_second_tide(saved):
    columns, log = "-, station, -, reading, -, -, -, -, tide, -, -, time, -, -, date", Log()
    path = saved("/\tLONG:\t100.0 E\n/\tTide Correction: YES\n" + bare_cg5(True))
    layer = imported(path, log, FORMAT="typed", COLUMNS=columns)
    assert any("TIDE_APPLIED" in warning for warning in log.warnings)
    layer = run("tidecorrection", INPUT=layer, **PLACE)["OUTPUT"]
    assert list(gravity(layer).values()) == pytest.approx([0, 1, 2], abs=0.001)


@pytest.mark.parametrize("has_column_line", [True, False])
def test_a_cg5_dump_with_remarks_and_a_station_in_32_bits(saved, has_column_line):
    text = FILES["cg5"].replace("  12.0000000", "   3.0999999") + "It began to rain at 3 o'clock.\n"
    text = text.replace("2022/06/06", "2022/06/06 base, 200 m from the road")
    log = Log()
    layer = imported(saved(text if has_column_line else re.sub("/---.*", "", text)), log)
    assert [row["station"] for row in rows(layer)] == ["1", "1", "3.1", "7", "1", "1"]
    assert [row["note"] for row in rows(layer)][-2:] == [None, "base, 200 m from the road"]
    assert not log.warnings


def test_a_first_station_in_32_bits_is_no_longitude(saved):
    (found,) = imported(saved(bare_cg5(True, "A").replace(" 1.000 ", " 4.0100002 "))).getFeatures()
    assert (found["station"], found.hasGeometry()) == ("4.01", False)


def test_a_cg5_whose_clock_seems_to_be_on_local_time(saved):
    log = Log()
    imported(saved(FILES["cg5"].replace("10.7500000 E", "75.0 W")), log, TIME_ZONE="-05:00")
    assert "TIME_ZONE) is not used" in log.warnings[0] and "about +5" in log.warnings[1]


def test_tabs_that_only_line_the_columns_up(saved):
    text = "station\ttime\tdial\tsd\nA\t8:00\t3000.5\t0.01\nB\t9:00\t\t3010\t0.02\n"
    assert column(imported(saved(text)), "reading").tolist() == [3000.5, 3010]


@pytest.mark.parametrize("options", [{}, {"COLUMNS": "station, time, dial"}])
def test_a_licence_in_the_folder_is_left_out(saved, tmp_path, options):
    saved("Terms of 2021\n\nThese conditions:\nSee https://example.org for more\n", "days/LICENSE")
    saved("A 8:00 3000\nB 9:00 3010\n", "days/book.txt")
    assert run("importreadings", INPUT=str(tmp_path / "days"), **options)["COUNT"] == 2
