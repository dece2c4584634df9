import re

import numpy as np
import pytest

from support import falaetsche, hill
from support.layers import Log, column, points, refusal, report_text, reproject, rows, run
from support.tables import FALAETSCHE, OLD_G_OVER_NEW, read_table

# Müller's results as printed: each value with its error, so that their rounding is known.
PUBLISHED = {
    (1, 0.30845): (0.132, "density 2.52 0.01, A -106.97 0.04, B0 1.43 0.11, B2 -0.38 0.05"),
    (1, None): (
        0.130,
        "density 2.61 0.08, A -107.89 0.75, B0 1.43 0.11, B1 0.3117 0.0026, B2 -0.33 0.07",
    ),
    (2, None): (
        0.087,
        "density 2.48 0.07, A -106.61 0.68, B0 1.56 0.15, B1 0.3088 0.0024, B2 -0.90 0.19, "
        "C0 -0.34 0.31, C1 0.65 0.93, C2 1.18 0.33, C3 0.27 0.14, C4 1.41 0.71",
    ),
    (3, None): (
        0.088,
        "density 2.50 0.08, A -106.80 0.75, B0 1.79 0.27, B1 0.3097 0.0026, B2 -0.72 0.22, C0 "
        "-0.21 0.85, C1 -1.7 3.6, C2 1.61 0.89, C3 -0.72 0.80, C4 -0.37 1.12, D0 -2.23 1.79, D1 "
        "-0.7 5.4, D2 6.4 5.4, D3 -0.59 1.74, D4 0.02 0.77, D5 3.80 3.65, D6 -1.44 1.37",
    ),
}
TABLE = read_table(FALAETSCHE)


def terms(result):
    return {row["term"]: row for row in rows(result["COEFFICIENTS"])}


def changed(keep=slice(None), **columns):
    fields = {name: TABLE[name] for name in TABLE.dtype.names} | columns
    fields = {name: np.asarray(values, object)[keep] for name, values in fields.items()}
    return points(fields["easting"], fields["northing"], falaetsche.CRS, **fields)


@pytest.mark.slow
@pytest.mark.parametrize(("degree", "gradient"), PUBLISHED)
def test_muellers_four_cases(qgis_app, degree, gradient):
    unit_error, printed = PUBLISHED[degree, gradient]
    result = falaetsche.fit(DEGREE=degree, FIXED_GRADIENT=gradient)
    found, worst = terms(result), 0
    assert result["UNIT_ERROR"] == pytest.approx(unit_error, abs=0.001)
    assert result["DENSITY"] == found["density"]["value"]
    for name, value, error in map(str.split, printed.split(",")):
        allowed = float(error) / 10 + 0.5 * 10.0 ** -len(value.partition(".")[2])
        misses = found[name]["value"] - float(value), found[name]["error"] - float(error)
        worst = max(worst, np.abs(misses).max() / allowed)
    print(f"Degree {degree}, gradient {gradient}: {worst:.0%} of the tolerance is used")
    assert worst <= 1


@pytest.mark.slow
def test_muellers_residuals_budget_and_regional_gradient(qgis_app):
    result = falaetsche.fit(DEGREE=3, GRAVITY_ERROR=0.023, TERRAIN_ERROR=0.008)
    residual = column(result["OUTPUT"], "residual")
    print(f"Residuals within {np.abs(residual - TABLE['residual_deg3']).max():.4f} mGal")
    assert residual == pytest.approx(TABLE["residual_deg3"], abs=0.005)
    assert column(result["OUTPUT"], "fitted") + residual == pytest.approx(TABLE["gravity"])
    assert result["MEASUREMENT_ERROR"] == pytest.approx(0.030, abs=0.001)
    assert result["REST_ERROR"] == pytest.approx(0.081, abs=0.002)
    assert result["GRADIENT"] == pytest.approx(1.2, abs=0.05)
    assert result["AZIMUTH"] == pytest.approx(360 - 36, abs=2)
    assert abs(terms(result)["B1"]["r_density"]) > 0.95


@pytest.mark.slow
def test_the_degree_chosen_is_the_one_beyond_which_mueller_gained_nothing(qgis_app):
    result = falaetsche.fit()
    assert result["DEGREE"] == 2
    assert result["DENSITY"] == pytest.approx(2.48 * OLD_G_OVER_NEW, abs=0.01)
    assert re.search(r"2 10 0.086 2.48 ± 0.07 0\.0\d\d used", report_text(result["REPORT"]))


@pytest.mark.slow
@pytest.mark.parametrize("degree", [{}, {"DEGREE": 2}])
def test_the_report_says_when_its_error_is_not_the_formal_one(qgis_app, degree):
    waves = 0.3 * np.sin(TABLE["easting"] / 100)
    options = {"INPUT": changed(gravity=TABLE["gravity"] + waves), **degree}
    words = "larger than the formal error"
    assert words in report_text(falaetsche.fit(**options)["REPORT"])
    assert words not in report_text(falaetsche.fit(FIXED_DENSITY=2.5, **options)["REPORT"])


@pytest.mark.slow
def test_terms_are_left_out_pruned_and_fixed(qgis_app):
    assert set(terms(falaetsche.fit(DEGREE=2, LEAVE_OUT="c0; C1 c3,C4"))) == {
        *("A", "B0", "B1", "B2", "C2", "density")
    }
    pruned = terms(falaetsche.fit(DEGREE=3, PRUNE=True))
    higher = [row for name, row in pruned.items() if name[0] in "CD"]
    assert 0 < len(higher) < 12 and all(abs(row["value"]) > 2 * row["error"] for row in higher)
    free = falaetsche.fit(DEGREE=2)
    held = falaetsche.fit(DEGREE=2, FIXED_DENSITY=free["DENSITY"])
    assert terms(held)["density"]["fixed"] == 1
    assert terms(held)["C2"]["value"] == pytest.approx(terms(free)["C2"]["value"])


@pytest.mark.slow
def test_neither_the_origin_nor_the_crs_changes_the_density(qgis_app):
    longitude, latitude = reproject(
        TABLE["easting"], TABLE["northing"], falaetsche.CRS, "EPSG:4326"
    )
    fields = {name: TABLE[name] for name in TABLE.dtype.names}
    moved = falaetsche.fit(
        INPUT=points(longitude, latitude, "EPSG:4326", **fields),
        SQUARE=f"{falaetsche.MASSES['SQUARE']} [{falaetsche.CRS}]",
        DEGREE=2,
    )
    usual, centred = falaetsche.fit(DEGREE=2), falaetsche.fit(DEGREE=2, ORIGIN=None)
    assert centred["DENSITY"] == pytest.approx(usual["DENSITY"], abs=1e-9)
    for name, tolerance in (("DENSITY", 1e-4), ("GRADIENT", 1e-3), ("AZIMUTH", 0.05)):
        assert moved[name] == pytest.approx(usual[name], abs=tolerance)


@pytest.mark.slow
def test_a_blunder_is_flagged_by_name_and_a_weight_takes_its_pull_away(qgis_app):
    is_bad, names = TABLE["station"] == 20, [f"<b>{n:.0f}$" for n in TABLE["station"]]
    stations = changed(gravity=TABLE["gravity"] + 2 * is_bad, sd=0.02 + 99 * is_bad, station=names)
    log, options = Log(), {"DEGREE": 2, "ORIGIN": None}
    result = falaetsche.fit(log, INPUT=stations, **options)
    assert (column(result["OUTPUT"], "outlier") == is_bad).all()
    assert "worst: <b>20$" in log.warnings[-1] and "<b>20$" in report_text(result["REPORT"])
    weighted = falaetsche.fit(INPUT=stations, SD_FIELD="sd", **options)
    without = falaetsche.fit(INPUT=changed(~is_bad), **options)
    assert weighted["DENSITY"] == pytest.approx(without["DENSITY"], abs=1e-5)


@pytest.mark.slow
def test_a_station_with_no_terrain_correction_keeps_its_row(qgis_app):
    log, lacks = Log(), TABLE["station"] == 3
    stations = changed(terrain_unit=np.where(lacks, np.nan, TABLE["terrain_unit"]))
    output = falaetsche.fit(log, INPUT=stations)["OUTPUT"]
    assert all((np.isnan(column(output, name)) == lacks).all() for name in ("fitted", "outlier"))
    assert "Results cannot be computed for 1 of 35 stations" in log.warnings[0]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"keep": slice(15)}, {"DEGREE": 3}, "17 unknowns, which 15 stations cannot"),
        ({"keep": slice(1)}, {}, "at least 6"),
        ({"height": 0 * TABLE["height"] + 600, "terrain_unit": [0] * 35}, {}, "flat ground"),
        ({"northing": TABLE["easting"] - 437_000}, {}, "lie on one line"),
        ({"terrain_unit": [0] * 35}, {"PLATE": "flat"}, "Fix the gradient"),
        ({"terrain_unit": [0] * 35}, {"PLATE": "cap"}, "cannot"),
        ({}, {"ORIGIN": "99"}, 'No usable station is named "99"'),
        ({}, {"LEAVE_OUT": "C9"}, '"C9" is not a term'),
        ({}, {"FIXED_GRADIENT": 308.6}, "mGal/m"),
        ({}, {"FIXED_DENSITY": 2670}, "kg/m³"),
    ],
)
def test_what_cannot_be_determined_is_named(qgis_app, columns, options, message, tmp_path):
    outputs = {"FIT": str(tmp_path / "f.json"), "OUTPUT": str(tmp_path / "o.gpkg")}
    parameters = falaetsche.MASSES | options | outputs
    assert message in refusal("harmonicfit", INPUT=changed(**columns), **parameters)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_the_fitted_density_feeds_the_reduction(qgis_app):
    density = falaetsche.fit()["DENSITY"]
    masses = {"NORMAL_GRAVITY": "linear", **falaetsche.MASSES}
    reduced = run("bougueranomaly", INPUT=falaetsche.stations(), DENSITY=density, **masses)
    assert np.std(column(reduced["OUTPUT"], "bouguer_c")) < 0.5


@pytest.mark.slow
def test_the_density_of_a_hill_of_prisms_is_found_over_a_hidden_mass(qgis_app):
    fitted = run("harmonicfit", INPUT=hill.survey(), PLATE="flat")["DENSITY"]
    assert fitted == pytest.approx(hill.DENSITY, abs=0.015)
