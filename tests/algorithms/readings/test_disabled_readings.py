"""Readings that are disabled or marked in their files, and the tilts."""

import numpy as np
import pytest

from gravimetry import api
from support.layers import Log, column, rows, run
from support.tables import REFERENCE

FILES = {path.stem: path.read_text("utf-8") for path in (REFERENCE / "readings").iterdir()}
FILES["cg3"] = (
    "SCINTREX V5.0 AUTOGRAV / Field Mode\nLine: 1. Grid: 0. Job: 1. Date: 22/06/05 Operator: 1.\n"
    + "".join(
        f"{n}. 4120.5{n}* 0.02 -1.2 0.4 -0.8 0.01 60 0 08:1{n}:00\n" for n in (1, 2, 3, 7, 8, 9)
    )
)
BOOK = "station,minutes,reading,exclude\nA,0,150,\nB,10,160,0\nC,20,170,windy\nA,30,150,1\n"


@pytest.fixture
def saved(tmp_path):
    def save(lines, name="f.txt"):
        (tmp_path / name).write_bytes("\r\n".join(lines).encode())
        return str(tmp_path / name)

    return save


def imported(path, log=None, **options):
    return rows(run("importreadings", log, INPUT=path, **options)["OUTPUT"])


def marked(kind, mark="#", index=-3):
    lines = FILES[kind].splitlines()
    lines[index] = mark + lines[index]
    return lines


@pytest.mark.parametrize("mark", ["#", "# ", "!"])
@pytest.mark.parametrize("kind", FILES)
def test_a_disabled_reading_arrives_as_it_would_have_but_for_its_mark(saved, kind, mark):
    expected, lines = imported(saved(FILES[kind].splitlines())), marked(kind, mark)
    assert [row["exclude"] for row in expected] == [0] * 6
    expected[-3]["exclude"] = 1
    found = imported(saved(lines))
    assert found == expected and isinstance(found[0]["exclude"], int)
    assert (found[-3]["file"], found[-3]["file_line"]) == ("f.txt", len(lines) - 2)


@pytest.mark.parametrize("kind", FILES)
def test_an_absurd_disabled_reading_changes_nothing_else(saved, kind):
    lines, log, plain_log = marked(kind), Log(), Log()
    for old, new in (("4133.95", "9.95"), ("13:40", "03:40"), ("745.2", "9000"), ("#7", "#1")):
        lines[-3] = lines[-3].replace(old, new)
    found = imported(saved(lines), log)
    lines[-3] = ""
    assert [row for row in found if not row["exclude"]] == imported(saved(lines), plain_log)
    assert len(found) == 6 and log.warnings == plain_log.warnings


@pytest.mark.parametrize("kind", FILES)
def test_a_comment_with_numbers_is_no_reading(saved, kind):
    lines = [*FILES[kind].splitlines(), "# wind of 12 to 15 m/s from 10:30, at 7 and 12"]
    result = run("importreadings", INPUT=saved(lines))
    assert (result["COUNT"], result["DAMAGED"]) == (6, 0)


@pytest.mark.parametrize("order", [1, -1])
def test_a_reading_disabled_in_one_of_two_dumps_is_excluded(saved, order):
    paths = [saved(marked("cg5"), "1.txt"), saved(FILES["cg5"].splitlines(), "2.txt")][::order]
    result = run("importreadings", INPUT=paths[0], MORE_FILES=paths[1:])
    assert column(result["OUTPUT"], "exclude").tolist() == [0, 0, 0, 1, 0, 0]
    assert result["REPEATED"] == 6


def test_a_line_that_is_disabled_and_typed_again_is_used(saved):
    lines = marked("burris")
    lines.insert(-2, lines[-3].replace("#7", "8"))
    found = [(row["station"], row["exclude"]) for row in imported(saved(lines))]
    assert found[3:5] == [("7", 1), ("8", 0)]


def test_a_field_books_own_marks_are_carried_over(saved):
    assert [row["exclude"] for row in imported(saved(BOOK.splitlines()))] == [0, 0, 1, 1]


def test_an_excluded_reading_may_be_outside_the_dial_table(saved):
    table = saved(["100 104 1.04", "200 208 1.05"], "dial.txt")
    found = imported(saved([*BOOK.splitlines(), "#D,40,9150,"]), DIAL_TABLE=table)
    assert [row["reading"] for row in found[-2:]] == [pytest.approx(156), None]


def test_an_excluded_reading_may_have_any_instrument_height(saved):
    book = ["station,minutes,reading,inst_h,exclude", "A,0,150,0.2,0", "B,9,160,215,1"]
    assert [row["inst_h"] for row in imported(saved(book))] == [0.2, 215]


def test_tilts_are_read_where_the_file_has_them(saved):
    header = "/Station Date Time CorrGrav X Y"
    cg6 = [header, "A 2022-03-03 03:00:00 3000.1 -1.2 0.4"]
    for lines in (FILES["cg3"].splitlines(), FILES["cg5"].splitlines(), cg6):
        assert {(row["tilt_x"], row["tilt_y"]) for row in imported(saved(lines))} == {(-1.2, 0.4)}
    assert imported(saved(FILES["burris"].splitlines()))[0]["tilt_x"] is None


def test_the_library_returns_disabled_readings_only_if_asked(saved):
    path = saved(marked("burris"))
    with pytest.warns(UserWarning, match='left out: 1 .first: line 4 of "f.txt"'):
        assert api.read_readings(path)["station"].tolist() == ["1", "1", "12", "1", "1"]
    kept = api.read_readings(path, keep_excluded=True)
    assert np.flatnonzero(kept["exclude"]).tolist() == [3] and kept["height"][3] == 745.2
