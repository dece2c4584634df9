"""The report of the reference-plane method."""

from __future__ import annotations

from collections.abc import Sequence

from ...core.basics.arrays import FloatArray
from ...core.density.reference_plane import PlaneDensity
from .. import figures
from ..report import Report, fixed


def plane_report(
    layer: str,
    found: PlaneDensity,
    plane: FloatArray,
    plane_mass: FloatArray,
    warnings: Sequence[str],
    exclusion_note: str,
) -> bytes:
    report = Report(f"Rock density on a reference plane: {layer}")
    report.result(f"{found.density} g/cm³, if no body lies under the relief")
    report.paragraph(
        "A harmonic polynomial continues the Bouguer anomaly upward to a horizontal plane above "
        "the ground. At this density, the anomaly on the plane does not correlate with the "
        "attraction of the topography. The value after ± is the standard error."
    )
    report.remark(exclusion_note)
    report.warnings(warnings)
    rows = [
        ("Level of the plane", fixed(plane[0, 2], 1), "m"),
        (
            "Part of the topography's attraction that the polynomial reproduces",
            fixed(100 * found.followed, 0),
            "%",
        ),
        ("Standard deviation of unit weight", fixed(found.unit_error, 3), "mGal"),
    ]
    report.table(("Result", "Value", "Unit"), rows)

    figure, panels = figures.new_figure(3.0, 1, 2, sharey=True)
    east, north = (plane - plane.mean(axis=0))[:, :2].T / 1000
    maps = (
        (plane_mass, "viridis", "Topographic effect at 1 g/cm³"),
        (found.anomaly, "RdYlBu_r", "Bouguer anomaly, mean removed"),
    )
    for axes, (values, ramp, title) in zip(panels, maps):
        figures.add_colour_bar(axes, axes.tricontourf(east, north, values, 12, cmap=ramp), "mGal")
        axes.set_aspect("equal")
        figures.label_axes(axes, "East (km)", "North (km)" if axes is panels[0] else "", title)
    report.figure(
        figure,
        "The attraction of the topography and the Bouguer anomaly on the plane, within the "
        "stations' convex hull. Distances are from its centre.",
    )
    return report.encode()
