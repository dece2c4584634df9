import json

import pytest


@pytest.mark.slow
def test_a_density_is_chosen_applied_and_found_again_in_the_desktop(desktop, survey):
    seen = desktop("slider_tour.py", TOUR_SURVEY=json.dumps(survey))
    assert seen["size"] == [1366, 740]
    assert seen["dragged"] == pytest.approx(2.0, abs=0.01)
    assert seen["best"] == pytest.approx(survey["DENSITY"], abs=0.1)
    assert seen["applied"][-1] == "singlebandpseudocolor" and len(seen["applied"]) == 3
    assert seen["tree"][0][0].startswith(f"Bouguer {seen['best']:.3f}".removesuffix("0"))
    assert seen["reopened"] == pytest.approx([round(seen["best"], 3), 0], abs=1e-4)
    assert seen["overlays"] == [1, 0, 0, 1, 0]
