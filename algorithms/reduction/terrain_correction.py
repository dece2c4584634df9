"""gravimetry:terraincorrection"""

from __future__ import annotations

from functools import partial
from typing import Any

from ...ui.records import Step
from ...ui.station_styles import style_station_values
from .. import declare
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.features import write_with_results
from ..adapters.stations import Stations
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.terrain import parameters as terrain_parameters
from ..steps.terrain import step as terrain_step
from ..steps.terrain.step import CorrectedTerrain, TerrainJob
from ..writer import Writer


class TerrainCorrection(GravimetryAlgorithm):
    ID = "terraincorrection"
    TITLE = "Terrain correction"
    GROUP = "Reduction"
    TAGS = ("topographic", "dem", "hammer zones", "bullard c", "bouguer", "bathymetry")
    SUMMARY = (
        "Computes the gravity terrain correction of each station from digital elevation models "
        "(DEMs)."
    )
    HELP = (
        "Hills above a station and valleys below it both lower its gravity. The terrain "
        "correction (Bullard C) restores that amount. It is summed directly from the DEM, in "
        "place of Hammer zones. The stations and the DEM may each be in any CRS, since true "
        "ground distances are used.",
        "The output adds <b>terrain</b> (mGal), <b>terr_rho</b> (the density used), "
        "<b>dem_diff</b> (DEM minus station height, m) and <b>coverage</b> (the fraction of the "
        "area within the radius that the DEM covers, 0 to 1). A large dem_diff often marks a "
        "wrong position or height.",
        "The advanced parameters add sea and lakes, a near zone surveyed in the field, results by "
        "distance zone, variable rock density, and the standard deviation of the correction.",
        'Pass the output to "Bouguer anomaly", which rescales the correction to any density.',
    )
    NUMBER_OUTPUTS = (("VOIDS", "Number of DEM void cells filled"),)

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.stations("Gravity stations as points, in any CRS."),
            shared_parameters.height_field(),
            shared_parameters.exclude_field(),
            terrain_parameters.dem_parameter(),
            terrain_parameters.more_dems_parameter(),
            terrain_parameters.radius_parameter(),
            shared_parameters.density(),
            *terrain_step.all_rare_parameters(),
            declare.vector_output(
                "OUTPUT",
                "Terrain-corrected stations",
                "Every input row, with terrain, terr_rho, dem_diff and coverage added.",
            ),
        ]

    def read(self, given: Given) -> TerrainJob:
        ground = terrain_step.read_ground(given, given.number("DENSITY"))
        stations = Stations(given, given.progress.part(0, 0.05))
        return terrain_step.read_full_job(given, ground, stations, stations.heights())

    def compute(self, job: TerrainJob, log: Log) -> CorrectedTerrain:
        log.begin(terrain_step.STAGE)
        terrain = terrain_step.correct_for_terrain(job, log.progress.part(0.05, 0.92))
        log.add(terrain.notes)
        job.stations.warn_of_gaps()
        return terrain

    def write(self, job: TerrainJob, terrain: CorrectedTerrain, out: Writer) -> dict[str, Any]:
        progress = out.log.progress.part(0.92, 1)
        output = write_with_results(out, job.stations, terrain.fields, progress)
        style = partial(style_station_values, field="terrain", values=terrain.result.correction)
        style_on_arrival(out, [Arrival(output, style)])
        return {"OUTPUT": output, "VOIDS": terrain.result.filled_voids}

    def density_used(self, job: TerrainJob, steps: list[Step]) -> float:
        return job.ground.settings.density
