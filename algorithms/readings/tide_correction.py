"""gravimetry:tidecorrection"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.basics.arrays import BoolArray, FloatArray
from ...core.basics.errors import InputError
from ...core.tides.correction import FACTOR_RANGE, TideReadings, Verdict, filled_places, tide_at
from ...core.tides.evidence import TideApplied
from ...core.tides.longman import (
    GRAVIMETRIC_FACTOR,
)
from ...ui.station_styles import show_excluded
from .. import declare
from ..adapters.arrival import Arrival, style_on_arrival
from ..adapters.features import write_with_results
from ..adapters.stations import Stations
from ..adapters.times import utc_column
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.importing.reading_fields import fields, tide_applied
from ..writer import Writer


@dataclass(frozen=True)
class Job:
    """The arrays have a value for each row."""

    readings: Stations
    factor: float
    is_zero_tide: bool
    survey: TideReadings
    height: FloatArray
    stated: TideApplied  # for all rows
    flags: FloatArray | None  # 1 if a row says that the tide is applied, 0 if not, NaN if silent


class TideCorrection(GravimetryAlgorithm):
    ID = "tidecorrection"
    TITLE = "Tide correction"
    GROUP = "Readings"
    TAGS = ("longman", "earth tide", "tidal correction", "zero tide", "moon", "sun", "utc")
    SUMMARY = "Corrects readings for the solid Earth tide, with the formulas of Longman (1959)."
    HELP = (
        "It adds the fields <b>tide</b>, the tide correction in mGal, and <b>corrected</b>, the "
        "corrected reading. A tide correction that the meter applied is subtracted first, so none "
        "is applied twice. If it is not known whether the meter applied one, the repeat visits are "
        "tested. If the test cannot decide and the difference matters, the run stops with a "
        "message.",
        "The computed tide is compared with the meter's own. If a wrong time zone or a wrong sign "
        "of the longitude explains a difference, the log says so.",
        "A reading with no position uses the longitude and latitude given here, or else the "
        "position set in the meter, or else the mean position of the other readings. The tide "
        "changes by about 0.002 mGal in 50 km.",
        "Excluded readings are corrected too, so that you can restore them later. They take no "
        "part in the tests.",
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.source(
                "INPUT",
                "Readings",
                'The output of "Import gravimeter readings".',
                declare.ANY_TABLE,
            ),
            declare.field(
                "READING_FIELD",
                "Reading (mGal)",
                "The field with the reading as the meter recorded it, including any tide "
                "correction of its own.",
                "reading",
            ),
            *fields("TIME"),
            shared_parameters.exclude_field(),
            *declare.advanced(
                *fields("METER_TIDE", "APPLIED", "METER", "HEIGHT"),
                tide_applied(
                    "yes and no take precedence over the tide flag field. auto follows that field, "
                    "and tests the repeat visits where it is empty."
                ),
                declare.number(
                    "LONGITUDE",
                    "Longitude (°)",
                    "It is used for readings with no position. East is positive.",
                    None,
                    4,
                    -180,
                ),
                declare.number(
                    "LATITUDE",
                    "Latitude (°)",
                    "It is used for readings with no position. North is positive.",
                    None,
                    4,
                    -90,
                ),
                declare.number(
                    "FACTOR",
                    "Gravimetric factor",
                    "The tide of a rigid Earth is multiplied by this factor, to allow for the "
                    "Earth's elastic deformation.",
                    GRAVIMETRIC_FACTOR,
                ),
                declare.flag(
                    "ZERO_TIDE",
                    "Zero-tide system (keep the permanent deformation)",
                    "Absolute gravity values use the zero-tide system, which keeps the Earth's "
                    "permanent tidal deformation. Relative meters remove the whole tide. The "
                    "difference matters only for ties over many degrees of latitude.",
                    False,
                ),
            ),
            declare.vector_output(
                "OUTPUT",
                "Tide-corrected readings",
                "Every input row, with the new fields tide and corrected (mGal).",
            ),
        ]

    def read(self, given: Given) -> Job:
        low, high = FACTOR_RANGE
        if not low <= (factor := given.number("FACTOR")) <= high:
            raise InputError(
                f"{given.label('FACTOR')} is {factor:g}. Give {low:g} to {high:g}; 1.16 is usual."
            )
        readings = Stations(given, given.progress.part(0, 0.4), noun="readings")
        if given.text("READING_FIELD").lower() == "corrected":
            raise InputError(
                'The field "corrected" already includes a tide correction. Choose the original '
                f"reading as {given.label('READING_FIELD')}."
            )
        reading, time = readings.required("READING_FIELD"), utc_column(readings, "TIME_FIELD")
        if np.isnan(time[~readings.excluded]).all():
            raise InputError(
                f"No reading has a date and a time of day in {given.label('TIME_FIELD')}. Import "
                "the readings again with a start date (START). Or adjust them without a tide "
                "correction: the drift correction absorbs most of the tide."
            )
        readings.set_aside(np.isnan(time), "with no date and time")
        places, of_meter = _places(given, readings), readings.optional("METER_TIDE_FIELD")
        stated = given.choice("TIDE_APPLIED", TideApplied)
        has_flags = stated is TideApplied.AUTO and readings.has_chosen("APPLIED_FIELD")
        flags = readings.optional("APPLIED_FIELD") if has_flags else None
        height = np.nan_to_num(readings.optional_heights())
        survey = TideReadings(
            stations=readings.named_texts("station"),
            meters=readings.texts("METER_FIELD"),
            files=readings.named_texts("file"),
            time=time,
            places=places,
            reading=reading,
            of_meter=of_meter,
            usable=readings.usable,
        )
        return Job(readings, factor, given.flag("ZERO_TIDE"), survey, height, stated, flags)

    def compute(self, job: Job, log: Log) -> dict[str, FloatArray]:
        longitude, latitude = job.survey.places
        tide = tide_at(
            job.survey.time, longitude, latitude, job.height, job.factor, job.is_zero_tide
        )
        is_applied = _is_applied(job, tide, log)
        corrected, warnings = job.survey.corrected(tide, is_applied)
        keeps_own = job.readings.excluded & is_applied & np.isnan(job.survey.of_meter)
        corrected[keeps_own] = job.survey.reading[keeps_own]
        log.warn(*warnings)
        job.readings.warn_of_gaps()
        return {"tide": tide, "corrected": corrected}

    def write(self, job: Job, fields: dict[str, FloatArray], out: Writer) -> dict[str, Any]:
        progress = out.log.progress.part(0.5, 1)
        output = write_with_results(out, job.readings, fields, progress, fills_excluded=True)
        style_on_arrival(out, [Arrival(output, show_excluded)])
        return {"OUTPUT": output}


def _is_applied(job: Job, tide: FloatArray, log: Log) -> BoolArray:
    if job.stated is not TideApplied.AUTO:
        return np.full(len(job.readings), job.stated is TideApplied.YES)
    is_applied, findings = job.survey.settle(tide, job.flags)
    parameter = log.label("TIDE_APPLIED")
    for verdict, text in findings:
        if verdict is Verdict.UNDECIDED:
            raise InputError(f"{text} Set {parameter} to yes or no.")
        if verdict is Verdict.SHOWN:
            log.info(text)
        elif verdict is Verdict.CONTRADICTED:
            log.warn(f"{text} If the flag is wrong, set {parameter}.")
        else:
            tell = log.warn if verdict is Verdict.DOUBTFUL else log.info
            tell(f"{text} If you know, set {parameter}.")
    return _with_excluded(job, is_applied)


def _with_excluded(job: Job, is_applied: BoolArray) -> BoolArray:
    """An excluded reading with no flag follows what was found for the others of its file."""
    if job.flags is None:
        return is_applied
    survey, is_unknown = job.survey, np.isnan(job.flags)
    sources = list(zip(survey.meters, survey.files))
    found = {sources[row]: is_applied[row] for row in np.flatnonzero(is_unknown & survey.usable)}
    for row in np.flatnonzero(is_unknown & job.readings.excluded):
        is_applied[row] = found.get(sources[row], np.isfinite(survey.of_meter[row]))
    return is_applied


def _places(given: Given, readings: Stations) -> FloatArray:
    typed = np.array(
        [[given.optional_number("LONGITUDE")], [given.optional_number("LATITUDE")]], float
    )
    set_in_meter = np.stack([readings.named_numbers(name) for name in ("tide_lon", "tide_lat")])
    places = np.stack(readings.known_longitude_latitude())
    remedy = f"Give {given.label('LONGITUDE')} and {given.label('LATITUDE')}."
    places, included = np.where(np.isnan(places).any(axis=0), typed, places), ~readings.excluded
    filled = filled_places(places, set_in_meter, remedy)
    filled[:, included] = filled_places(places[:, included], set_in_meter[:, included], remedy)
    return filled
