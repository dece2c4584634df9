"""Making the slider's preview, with the code of the algorithms whose results it stands for."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessingFeedback

from ...algorithms.adapters.crs import MetricMap
from ...algorithms.adapters.dem_input import FIRST_BAND, read_dem
from ...algorithms.base import GravimetryAlgorithm
from ...algorithms.density.estimate_density import EstimateDensity
from ...algorithms.given import Given
from ...algorithms.maps.contours import Contours
from ...algorithms.maps.grid import Grid
from ...algorithms.reduction.bouguer_anomaly import BouguerAnomaly, Job
from ...algorithms.steps.maps import contour_step, grid_step
from ...core.basics.arrays import FloatArray
from ...core.basics.errors import Cancelled, InputError
from ...core.contours.shapes import refined
from ...core.density.relief_methods import Trend, estimate_density
from ...core.numerics.lattice import Lattice
from ...ui.survey.density.preview import DensityPreview, Mark, slider_steps
from .density_settings import Settings, Values

_QUANTITIES = {"bouguer_c": "Complete Bouguer anomaly", "bouguer_s": "Simple Bouguer anomaly"}
_RELIEF_TENSION = 0.25
_NOTABLE = 0.01  # mGal


class Preparation(GravimetryAlgorithm):
    """It takes the parameters of "Bouguer anomaly", and adds its preview to `found`."""

    ID, TITLE, GROUP, SUMMARY = "densitypreview", "Preview of the density slider", "", ""

    def __init__(self, settings: Settings, found: list[DensityPreview]) -> None:
        super().__init__()
        self._settings, self._found = settings, found

    def createInstance(self) -> Preparation:
        return Preparation(self._settings, self._found)

    def parameters(self) -> list[Any]:
        return BouguerAnomaly().parameters()

    def _process(self, given: Given) -> dict[str, Any]:
        """A refusal is no failure here, and QGIS would announce a failed task."""
        given.log.warn(*self._settings.warnings)
        try:
            self._found.append(_preview(given, self._settings))
        except (InputError, Cancelled) as refusal:
            given.log.report_error(str(refusal))
        return {}


def _preview(given: Given, settings: Settings) -> DensityPreview:
    # Imported late: without scipy the dock still opens, and says how to get it.
    from ...algorithms.steps.maps.family_step import grid_densities
    from ...core.gridding.minimum_curvature import minimum_curvature

    log, progress, field = given.log, given.progress, settings.gridding["VALUE_FIELD"]
    gridding = grid_step.read_settings(_given_to(Grid(), settings.gridding, given), FIRST_BAND)
    contouring = contour_step.read_settings(_given_to(Contours(), settings.contouring, given))
    marks = _estimates(given)
    job = BouguerAnomaly().read(given)
    stations, height, present = job.stations, job.observations.height, job.reduction.density
    marks.append(Mark("This layer", present, None, "The density that the layer was reduced with."))
    densities = slider_steps(marks)

    chart, points = grid_step.place_stations(gridding, stations, height)
    anomalies = np.array([_reduced(job, density)[field] for density in densities[[0, -1]].tolist()])
    used = stations.usable & np.isfinite(anomalies[0])
    stations.warn_of_gaps("left out")
    stored = stations.named_numbers(field)
    gap = np.nan_to_num(np.abs(stored - _reduced(job, present)[field])[used]).max(initial=0)
    if gap > _NOTABLE:
        log.warn(
            f'Reduced again at {present:g} g/cm³, the stations differ from "{field}" '
            f"by up to {gap:,.2f} mGal. They were edited, or reduced with other settings."
        )
    places, anomalies, height = points[used, :2], anomalies[:, used], height[used]
    plan, grids = grid_densities(
        gridding, chart, points[used], anomalies, densities, progress.part(0.4, 0.85)
    )
    relief = minimum_curvature(
        places, height, plan.lattice, progress.part(0.85, 0.95), _RELIEF_TENSION
    )
    relief = np.where(plan.wanted, relief, np.nan)
    drawn = grids.pairs
    if contouring.is_smooth:
        drawn = np.array([[refined(end)[0] for end in pair] for pair in grids.pairs])
    return DensityPreview(
        quantity=_QUANTITIES[field],
        present=present,
        marks=marks,
        chart=chart,
        layer_crs=stations.crs,
        lattice=plan.lattice,
        grids=grids,
        drawn=drawn,
        interval=contouring.interval,
        major_every=contouring.major_every,
        stations=places,
        anomalies=anomalies,
        heights=height,
        excluded=points[stations.excluded, :2],
        station_relief=relief,
        ground=_ground(_given_to(Grid(), settings.relief, given), chart, plan.lattice, relief),
    )


def _given_to(algorithm: GravimetryAlgorithm, values: Values, given: Given) -> Given:
    """Its messages would repeat those of the reduction, and are dropped."""
    algorithm.initAlgorithm()
    return Given(algorithm, values, given.context, QgsProcessingFeedback(False))


def _reduced(job: Job, density: float) -> dict[str, FloatArray]:
    terrain = np.zeros(len(job.stations)) if job.unit_terrain is None else job.unit_terrain
    reduction = replace(job.reduction, density=density)
    return job.observations.reduced(terrain, reduction)


def _estimates(given: Given) -> list[Mark]:
    algorithm = EstimateDensity()
    own = _given_to(algorithm, given.values, given)
    try:
        found = estimate_density(algorithm.read(own).survey)
    except InputError as refusal:
        given.log.warn(f"No estimate is marked. {refusal}")
        return []
    best = "Parasnis's density"
    best += ", with a regional trend removed" if found.trend is Trend.TAKEN_OFF else ""
    named = [
        ("Best estimate", found.best, f"{best}. Its error allows for correlated residuals."),
        ("Nettleton", found.nettleton, "The anomaly does not correlate with the height."),
        ("Jung", found.jung, "The anomaly does not correlate with the Bouguer plate."),
        (
            "Parasnis",
            found.parasnis,
            "The regression of the free-air anomaly on the Bouguer effect.",
        ),
    ]
    return [Mark(name, x.value, x.error, tip) for name, x, tip in named if x is not None]


def _ground(
    given: Given, chart: MetricMap, lattice: Lattice, otherwise: FloatArray
) -> FloatArray | None:
    """The DEM where the grid is not blank. It is only shown, so the preview can do without."""
    if not given.has("DEM"):
        return None
    wanted, ground = np.isfinite(otherwise), otherwise.copy()
    places = np.column_stack([axis[wanted] for axis in np.broadcast_arrays(*lattice.centres())])
    try:
        heights = grid_step.ground_on(read_dem(given), chart)(places)
    except InputError:
        return None
    ground[wanted] = np.where(np.isnan(heights), otherwise[wanted], heights)
    return None if np.isnan(heights).all() else ground
