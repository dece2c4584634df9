"""gravimetry:regionalresidual"""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

from ...core.basics.errors import InputError
from ...ui.colour_scale import ANOMALY_COLOURS
from ...ui.station_styles import style_station_values
from .. import declare
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.features import write_with_results
from ..adapters.grid_output import GridOutput, deliver_grids
from ..adapters.rasters import check_raster_outputs
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.maps import separation
from ..steps.maps.separation import GridAnomaly, Separated, StationAnomaly
from ..writer import Writer


class Job(NamedTuple):
    settings: separation.RegionalSettings
    anomaly: StationAnomaly | GridAnomaly


class RegionalResidual(GravimetryAlgorithm):
    ID = "regionalresidual"
    TITLE = "Separate regional and residual"
    RESULT = "Regional and residual"
    GROUP = "Maps"
    TAGS = ("trend", "polynomial", "detrend", "low-pass", "upward continuation", "local anomaly")
    SUMMARY = (
        "Splits an anomaly, at stations or on a grid, into a smooth regional field and a residual."
    )
    HELP = (
        "Stations get the fields <b>regional</b> and <b>residual</b>. A grid gives two grids. The "
        "two parts always add up to the input.",
        "The separation is not unique: no method can tell which part of the field is regional. A "
        "robust polynomial is the least affected by the local anomaly that you want to isolate.",
        "The log gives the mean gradient of the regional field, and its azimuth.",
    )
    NUMBER_OUTPUTS = (
        ("GRADIENT", "Regional gradient (mGal/km)"),
        ("AZIMUTH", "Azimuth of the regional gradient (°)"),
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.source(
                "INPUT",
                "Stations",
                "Points with an anomaly. Give either stations or an anomaly grid.",
                declare.POINTS,
                optional=True,
            ),
            declare.field(
                "VALUE_FIELD",
                "Anomaly (mGal)",
                "The field of the stations that is to be separated. It is not used with a grid.",
                "bouguer_c",
                optional=True,
            ),
            shared_parameters.exclude_field(),
            declare.raster(
                "GRID",
                "Anomaly grid",
                "A grid of an anomaly in mGal, as an alternative to the stations.",
                optional=True,
            ),
            declare.choice(
                "METHOD",
                "Method for the regional field",
                "polynomial fits a trend surface. gradient uses a plane with a gradient that you "
                "give. upward uses the upward continuation of the field. lowpass keeps its long "
                "wavelengths.",
                ("polynomial", "gradient", "upward", "lowpass"),
            ),
            declare.count(
                "DEGREE",
                "Degree of the polynomial",
                "The degree of the trend surface, from 0 to 6. Degree 1 is a plane.",
                1,
                lowest=0,
            ),
            declare.flag(
                "ROBUST",
                "Robust fit",
                "Large residuals get less weight in the fit of the polynomial, so local anomalies "
                "distort it less.",
                False,
            ),
            declare.number(
                "GRADIENT",
                "Regional gradient (mGal/km)",
                "The slope of the regional plane. Only the method gradient uses it.",
                decimals=4,
            ),
            declare.number(
                "AZIMUTH",
                "Azimuth of the regional gradient (°)",
                "The direction in which the regional plane rises, clockwise from true north. Only "
                "the method gradient uses it.",
                0,
                1,
            ),
            declare.number(
                "HEIGHT",
                "Upward continuation height (m)",
                "Only the method upward uses it. If empty, it is about a tenth of the width of "
                "the survey.",
                decimals=0,
            ),
            declare.number(
                "WAVELENGTH",
                "Cut-off wavelength (m)",
                "The method lowpass passes half the amplitude at this wavelength, and more at "
                "longer ones. If empty, it is about half the width of the survey.",
                decimals=0,
            ),
            declare.vector_output(
                "OUTPUT",
                "Separated stations",
                "Every input row, with the fields regional and residual. It is written only "
                "if the input is stations.",
            ),
            declare.raster_output(
                "REGIONAL", "Regional grid", "This grid is written only if the input is a grid."
            ),
            declare.raster_output(
                "RESIDUAL", "Residual grid", "This grid is written only if the input is a grid."
            ),
        ]

    def read(self, given: Given) -> Job:
        if given.has("INPUT") == given.has("GRID"):
            raise InputError(f"Give either {given.label('INPUT')} or {given.label('GRID')}.")
        settings = separation.read_settings(given)
        if given.has("INPUT"):
            return Job(settings, StationAnomaly.read(given))
        check_raster_outputs(given, "RESIDUAL", "REGIONAL")
        return Job(settings, GridAnomaly.read(given))

    def compute(self, job: Job, log: Log) -> Separated:
        parts = separation.separate(job.settings, job.anomaly, log.progress.part(0.2, 0.8))
        log.add(parts.notes)
        log.progress(0.8)
        return parts

    def write(self, job: Job, parts: Separated, out: Writer) -> dict[str, Any]:
        numbers = {"GRADIENT": parts.gradient, "AZIMUTH": parts.azimuth}
        if isinstance(job.anomaly, GridAnomaly):
            grids = {
                "RESIDUAL": GridOutput(job.anomaly.spread(parts.residual), "residual"),
                "REGIONAL": GridOutput(job.anomaly.spread(parts.regional), "regional"),
            }
            return {**deliver_grids(out, grids), **numbers}
        stations = job.anomaly.stations
        residual = stations.spread(parts.residual)
        fields = {"regional": stations.spread(parts.regional), "residual": residual}
        output = write_with_results(out, stations, fields, out.log.progress.part(0.8, 1))
        style = partial(
            style_station_values, field="residual", values=residual, colours=ANOMALY_COLOURS
        )
        style_on_arrival(out, [Arrival(output, style)])
        return {"OUTPUT": output, **numbers}
