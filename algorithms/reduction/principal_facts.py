"""gravimetry:principalfacts"""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

from ...core.basics.errors import InputError
from ...core.basics.names import quoted
from ...core.formats.facts.csv_file import csv_bytes
from ...core.formats.facts.gdf2_files import encoded_texts, gdf2_files
from ...core.formats.facts.table import FactsTable
from ...core.formats.facts.xlsx_file import xlsx_bytes
from ...core.formats.tables.aseg_gdf2 import beside
from ...core.formats.tables.facts_layout import CRS, NOT_STATED
from ...core.saving.staging import cannot_write
from ...ui.records import facts_of
from .. import declare
from ..adapters.stations import Stations
from ..base import GravimetryAlgorithm
from ..given import Given
from ..log import Log, Notes
from ..steps import shared_parameters
from ..steps.facts.columns import fitting_decimals, table_columns
from ..steps.facts.header import header_of, warn_of_linear_shift
from ..steps.facts.survey import Survey, read_survey
from ..steps.statements import STATEMENTS, read_date, record_statements
from ..writer import Writer

_ONE_FILE = {".xlsx": xlsx_bytes, ".csv": csv_bytes}
_GDF2 = ".dat", ".dfn"
_MOST_DECIMALS = 6


class Job(NamedTuple):
    survey: Survey
    title: str
    stated: dict[str, str]  # by heading
    decimals: int | None


class PrincipalFacts(GravimetryAlgorithm):
    ID = "principalfacts"
    TITLE = "Export principal facts"
    GROUP = "Reduction"
    TAGS = ("excel", "xlsx", "csv", "aseg", "gdf2", "table", "deliverable", "client", "archive")
    SUMMARY = "Writes the table of principal facts for a client, as XLSX, CSV or ASEG-GDF2."
    HELP = (
        "Each station has its coordinates, height and observed gravity, every correction and "
        "anomaly that the layer holds, and their standard deviations.",
        "A header states the coordinate system, the datums, the formulas and the density. It is "
        'taken from the layer\'s record. What is not known is written as "not stated".',
        "Excluded stations and those without results stay in the table, and are marked. "
        '"Import stations" reads each of the formats back, with no parameters.',
    )

    def parameters(self) -> list[declare.Parameter]:
        return [
            declare.stations(
                'Usually the output of "Bouguer anomaly" or "Bouguer map".', declare.ANY_TABLE
            ),
            *(
                declare.text(
                    name,
                    heading,
                    f"For the header, such as {example}. If empty, the layer's record is used.",
                )
                for name, (heading, example) in STATEMENTS.items()
            ),
            declare.text("DATE", "Date", "For the header. If empty, it is today's."),
            declare.fields(
                "FIELDS", "Other fields to add", "They follow the errors, under their own names."
            ),
            *declare.advanced(
                declare.text("TITLE", "Title", 'If empty, it is "Gravity principal facts".'),
                declare.count(
                    "DECIMALS",
                    "Decimals of values in mGal",
                    f"From 1 to {_MOST_DECIMALS}. If empty, it is 3, or 4 for a microgravity "
                    "survey. The decimals of coordinates and heights follow it.",
                ),
                declare.field(
                    "STATION_FIELD",
                    "Station name",
                    "If empty, a field such as station or name is used, or else row numbers.",
                    optional=True,
                ),
                declare.field(
                    "GRAVITY_FIELD",
                    "Gravity (mGal)",
                    'If empty, it is the field that the reduction used, or else "gravity".',
                    optional=True,
                ),
                declare.field(
                    "HEIGHT_FIELD",
                    "Height (m above sea level)",
                    'If empty, it is what the reduction used, or else "height" or the Z values.',
                    optional=True,
                ),
                shared_parameters.exclude_field(),
            ),
            declare.file_output(
                "OUTPUT",
                "Principal facts",
                "The ending chooses the format: .xlsx, .csv, or .dat or .dfn for ASEG-GDF2. That "
                "is a set of four files: .dat, .dfn, .des and .met.",
                [*_ONE_FILE, *_GDF2],
            ),
        ]

    def read(self, given: Given) -> Job:
        given.check_output_file("OUTPUT", [*_ONE_FILE, *_GDF2])
        _spare_other_data(Path(given.outputs.destination("OUTPUT").name))
        decimals = given.optional_integer("DECIMALS")
        if decimals is not None and not 1 <= decimals <= _MOST_DECIMALS:
            raise InputError(
                f"{given.label('DECIMALS')} is {decimals}. Give 1 to {_MOST_DECIMALS}."
            )
        record_statements(given)
        stated = facts_of([*given.origin.steps, {"facts": given.log.facts}])
        stated["Date"] = read_date(given)
        survey = read_survey(given, Stations(given, given.progress.part(0, 0.4)))
        title = given.text("TITLE").strip() or "Gravity principal facts"
        return Job(survey, title, stated, decimals)

    def compute(self, job: Job, log: Log) -> FactsTable:
        survey, notes = job.survey, Notes()
        decimals = job.decimals or fitting_decimals(survey)
        columns = table_columns(survey, decimals, notes)
        header = header_of(survey, columns, job.stated, notes)
        warn_of_linear_shift(survey, decimals, notes)
        log.info(
            f"The table has {len(survey.excluded):,} stations and {len(columns)} columns, with "
            f"{decimals} decimals for values in mGal."
        )
        if survey.numbers.keys().isdisjoint(("free_air", "bouguer_s", "bouguer_c")):
            log.warn('The stations have no anomalies. To add them, run "Bouguer anomaly" first.')
        log.add(notes)
        _warn_of_unstated(header, log)
        return FactsTable(job.title, header, columns, survey.places.projection)

    def write(self, job: Job, table: FactsTable, out: Writer) -> dict[str, Any]:
        suffix, progress = Path(out.path("OUTPUT")).suffix, out.log.progress.part(0.6, 1)
        if as_bytes := _ONE_FILE.get(suffix.lower()):
            return {"OUTPUT": out.save("OUTPUT", as_bytes(table, progress))}
        if encoded := encoded_texts(table):
            out.log.warn(
                f"ASEG-GDF2 holds only plain ASCII, so {len(encoded):,} of the texts are written "
                f'as in a URL (first: "{encoded[0]}"). "Import stations" restores them.'
            )
        files = gdf2_files(table, progress)
        with out.outputs.writing("OUTPUT") as staged:
            for ending, content in files.items():
                cased = ending.upper() if suffix.isupper() else ending
                path = Path(staged).with_suffix(suffix if ending == suffix.lower() else cased)
                path.write_bytes(content)
        return {"OUTPUT": out.path("OUTPUT")}


def _spare_other_data(path: Path) -> None:
    """Gravimeters also write .dat files, and nobody is asked before a side file is replaced."""
    records = beside(path, ".dat") if path.suffix.lower() == ".dfn" else None
    if records is not None and not path.exists():
        cause = f'it would replace "{records.name}", which is not an ASEG-GDF2 file'
        raise cannot_write(path, cause, "Choose another name.")


def _warn_of_unstated(header: dict[str, str], log: Log) -> None:
    unstated = [heading for heading, text in header.items() if text.startswith(NOT_STATED)]
    typed = {heading: name for name, (heading, _) in STATEMENTS.items() if heading in unstated}
    if typed:
        log.warn(
            f'The header says "{NOT_STATED}" for {", ".join(map(log.label, typed.values()))}. Give '
            "them before you hand the table on."
        )
    if others := [heading for heading in unstated if heading not in typed]:
        remedy = (
            "Give the stations points with a CRS."
            if CRS in others
            else "To state it, run that step with this plugin, and export its output."
        )
        log.warn(
            f'The header says "{NOT_STATED}" for {quoted(others)}, since neither the layer nor its '
            f"record tells. {remedy}"
        )
