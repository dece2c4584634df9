"""gravimetry:adjustlevelling"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ...core.basics.errors import InputError
from ...core.basics.names import plain_name, quoted
from ...core.basics.optional_packages import require_package
from ...core.network.setups import Bases, numbered
from .. import declare
from ..adapters.features import write_points, write_table, write_with_results
from ..adapters.table import Table
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log
from ..steps import shared_parameters
from ..steps.importing import known_places
from ..steps.importing.known_places import KnownPlaces, Places
from ..steps.network import bases
from ..writer import Writer

if TYPE_CHECKING:
    from ...core.network.levelling import Levelling, Sections


class Job(NamedTuple):
    table: Table
    names: list[str]
    sections: Sections
    marks: Bases
    km_error: float
    tolerance: float
    places: Places


class Result(NamedTuple):
    found: Levelling
    misclosures: dict[str, Any]  # as columns


class AdjustLevelling(GravimetryAlgorithm):
    ID = "adjustlevelling"
    TITLE = "Adjust levelling"
    RESULT = "Levelling"
    GROUP = "Readings"
    TAGS = (
        "heights",
        "leveling",
        "bench mark",
        "misclosure",
        "least squares",
        "benchmark",
        "elevation",
    )
    SUMMARY = "Computes station heights from levelled height differences and bench marks."
    HELP = (
        "Each row is one levelled section, with the stations <b>from</b> and <b>to</b>, the height "
        "difference <b>dh</b> and optionally the <b>length</b>. A least-squares adjustment "
        "distributes each misclosure along its line, in proportion to length.",
        "Every loop, and every line between two bench marks, is listed with its misclosure.",
        'If you give station positions, the output is a point layer that can serve as "Station '
        'positions" in "Import gravimeter readings".',
    )
    NUMBER_OUTPUTS = (
        ("MISCLOSURE", "Largest misclosure (m)"),
        ("CHI_SQUARE", "Chi-square"),
        ("FREEDOM", "Degrees of freedom"),
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.source(
                "INPUT",
                "Levelled sections",
                "A table with one row for each section between two stations.",
                declare.ANY_TABLE,
            ),
            declare.field(
                "FROM_FIELD",
                "From station",
                "The field with the name of the station where the section starts (backsight).",
                "from",
            ),
            declare.field(
                "TO_FIELD",
                "To station",
                "The field with the name of the station where the section ends (foresight).",
                "to",
            ),
            declare.field(
                "RISE_FIELD",
                "Height difference (m)",
                "The height of the end station minus that of the start station.",
                "dh",
            ),
            declare.field(
                "LENGTH_FIELD",
                "Section length (m)",
                "Sections are weighted by 1/length. If empty, each section counts as 1 km.",
                "length",
                True,
            ),
            shared_parameters.exclude_field(),
            *bases.parameters(
                "BENCHMARKS",
                "Bench marks",
                "A table of known heights, with the fields station, height and optionally sd. If "
                "empty, heights are relative to the first station.",
                "height",
                "m",
            ),
            *known_places.parameters(
                "A point layer, or a table of longitudes and latitudes. It is joined by station "
                "name. If empty, the output has no positions.",
                "STATION_",
            ),
            *declare.advanced(
                declare.number(
                    "TOLERANCE",
                    "Misclosure tolerance (m)",
                    "A larger misclosure gives a warning.",
                    0.05,
                ),
                declare.number(
                    "KM_ERROR",
                    "Standard deviation of 1 km of levelling (m)",
                    "The standard deviation of a section is this value times the square root of "
                    "its length in km.",
                    0.005,
                    4,
                ),
            ),
            declare.vector_output(
                "OUTPUT",
                "Heights",
                "One row for each station, with its adjusted height and the standard error "
                "height_sd.",
            ),
            declare.vector_output(
                "SECTIONS",
                "Adjusted sections",
                "Every input row, with its residual (m) and an outlier flag.",
                declare.ANY_TABLE,
            ),
            declare.vector_output(
                "MISCLOSURES",
                "Misclosures",
                "The route, length (m) and misclosure (m) of each loop and of each line between "
                "bench marks.",
                declare.ANY_TABLE,
            ),
        ]

    def read(self, given: Given) -> Job:
        require_package("scipy")
        from ...core.network.levelling import Sections

        if not (error := given.number("KM_ERROR")) >= 1e-5:
            raise InputError(
                f"{given.label('KM_ERROR')} is {error:g}. Give a positive value in metres, such as "
                "0.005."
            )
        table = Table(given, given.progress.part(0, 0.3), "INPUT", "sections")
        ends = np.array(
            [
                [plain_name(n) for n in table.required_texts(f"{end}_FIELD")]
                for end in ("FROM", "TO")
            ]
        ).T
        table.set_aside(
            np.char.lower(ends[:, 0]) == np.char.lower(ends[:, 1]), "from a station to itself"
        )
        rise, length = table.required("RISE_FIELD"), np.full(len(table), 1000.0)
        if table.has_chosen("LENGTH_FIELD"):
            length = table.required("LENGTH_FIELD")
            table.set_aside(length <= 0, "with no length")
        table.warn_of_gaps()
        names, numbers = numbered(ends[table.usable].ravel().tolist())
        marks = bases.read_bases(given, "BENCHMARKS", names) or Bases(
            np.zeros(1, int), np.zeros(1), np.zeros(1)
        )
        sections = Sections(
            numbers[::2], numbers[1::2], rise[table.usable], length[table.usable] / 1000
        )
        x, y = np.full((2, len(names)), np.nan)
        places = Places(x, y, x, QgsCoordinateReferenceSystem())
        if given.has("STATIONS"):
            places, notes = KnownPlaces.read(given, places.crs, with_heights=False).of(names)
            given.log.add(notes)
        return Job(table, names, sections, marks, error, given.number("TOLERANCE"), places)

    def compute(self, job: Job, log: Log) -> Result:
        from ...core.network.levelling import adjust_levelling

        names, progress = job.names, log.progress.part(0.3, 0.8)
        found = adjust_levelling(job.sections, job.marks, len(names), job.km_error, progress)
        (log.warn if found.test.is_too_large else log.info)(str(found.test))
        log.warn(*bases.untied_warnings(found.untied, names, "a bench mark"))
        routes = np.array(
            [" – ".join(names[s] for s in closure.route) for closure in found.misclosures], str
        )
        lengths = np.array([closure.length for closure in found.misclosures], float)
        sizes = np.array([closure.size for closure in found.misclosures], float)
        if (is_large := np.abs(sizes) > job.tolerance).any():
            log.warn(
                f"Misclosures of up to {np.abs(sizes).max():.3f} m exceed the tolerance, along "
                f"{quoted([route[:80] for route in routes[is_large]])}. Level those routes again."
            )
        return Result(found, {"route": routes, "length": 1000 * lengths, "misclosure": sizes})

    def write(self, job: Job, result: Result, out: Writer) -> dict[str, Any]:
        (found, misclosures), table, (x, y, _, crs) = result, job.table, job.places
        results = {
            "residual": table.spread(found.residual),
            "outlier": table.spread(found.is_outlier),
        }
        heights = {
            "station": np.array(job.names),
            "height": found.height,
            "height_sd": found.height_error,
        }
        return {
            "SECTIONS": write_with_results(out, table, results, output="SECTIONS"),
            "MISCLOSURES": write_table(out, "MISCLOSURES", misclosures),
            "OUTPUT": write_points(out, "OUTPUT", heights, x, y, crs),
            "MISCLOSURE": float(np.abs(misclosures["misclosure"]).max(initial=0)),
            "CHI_SQUARE": found.test.value,
            "FREEDOM": found.test.freedom,
        }
