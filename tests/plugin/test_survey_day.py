"""The survey dock in the desktop, under real mouse events, and its project in the next desktop."""

import pytest

from support.layers import column, run
from support.readings import readings_layer, survey_columns


@pytest.mark.slow
def test_the_algorithm_gives_the_docks_values_after_exclude_undo_save_and_reopen(desktop, tmp_path):
    columns, path = survey_columns(), str(tmp_path / "readings.gpkg")
    columns["corrected"][12] += 0.015  # too little for the test for spikes
    run("native:savefeatures", INPUT=readings_layer(columns), OUTPUT=path)
    first, second = (desktop("survey_day.py", READINGS=path) for _ in range(2))

    assert first["help"].endswith("/manual/docs/survey-dock.html")
    start, clicked, boxed = (first[step] for step in ("start", "clicked", "boxed"))
    assert [x["excluded"] for x in (start, clicked, boxed)] == [[], [12], [12, *range(30, 40)]]
    assert start["gravity"]["C"] - clicked["gravity"]["C"] > 0.001
    assert boxed["test"] != clicked["test"]
    assert first["undone"] == first["saved"] == clicked
    assert second["reopened"] == clicked | {"is shown": True} and second["tab"] == 2
    assert second["algorithm"]["gravity"] == clicked["gravity"]
    assert f"= {second['algorithm']['chi-square']:.2f}," in clicked["test"]
    assert [row for row, mark in enumerate(column(path, "exclude")) if mark == 1] == [12]
    assert run("adjustnetwork", INPUT=path)["CHI_SQUARE"] == second["algorithm"]["chi-square"]
