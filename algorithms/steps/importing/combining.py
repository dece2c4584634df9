"""From the files of one import to one table of readings, in mGal and UTC."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....core.basics.errors import InputError
from ....core.basics.exclusion import EXCLUDE
from ....core.formats.meters.combining import (
    FIRST_COLUMNS,
    SCALE_RANGE,
    has_field_book,
    joined,
    mark_tide,
    name_and_scale,
    sound_columns,
)
from ....core.formats.meters.cumulative import mark_repeats
from ....core.formats.meters.dial_table import DialTable, read_dial_tables
from ....core.formats.meters.file import ReadingsFile
from ....core.tides.evidence import TideApplied, tide_evidence
from ...adapters.table_files import read_sheets
from ...given import Given
from ...log import Labels, Log
from .imported import Imported
from .positions import PositionSettings, locate
from .reading_files import log_file


@dataclass(frozen=True)
class CombineSettings:
    scale: float
    meter: str  # the name for files that state none
    dial_tables: list[DialTable]
    names_with_line: bool
    tide_applied: TideApplied
    time_shift: float  # s
    positions: PositionSettings

    @classmethod
    def read(cls, given: Given) -> CombineSettings:
        low, high = SCALE_RANGE
        if not low <= (scale := given.number("SCALE")) <= high:
            raise InputError(
                f"{given.label('SCALE')} is {scale:g}. Give the mGal per unit of the readings, "
                f"from {low:g} to {high:g}."
            )
        sheets = read_sheets(given.log, given.path("DIAL_TABLE")) if given.has("DIAL_TABLE") else {}
        return cls(
            scale=scale,
            meter=given.text("METER").strip(),
            dial_tables=[t for name, rows in sheets.items() for t in read_dial_tables(rows, name)],
            names_with_line=given.flag("NAME_WITH_LINE"),
            tide_applied=given.choice("TIDE_APPLIED", TideApplied),
            time_shift=3600 * given.number("TIME_SHIFT"),
            positions=PositionSettings.read(given),
        )


def combine_files(settings: CombineSettings, files: Sequence[ReadingsFile], log: Log) -> Imported:
    mark_repeats(files)
    if settings.dial_tables and not has_field_book(files):
        log.warn("The dial table is not used, since these meters record their readings in mGal.")
    name_and_scale(files, settings.meter, settings.dial_tables, settings.scale)
    if settings.names_with_line:
        for texts in (file.texts for file in files):
            pairs = zip(texts["line"], texts["station"])
            texts["station"] = [f"{line}/{name}" if line else name for line, name in pairs]
    for file in files:
        _settle_tide(file, settings.tide_applied, log.label)
        log_file(log, file)
    columns = joined([sound_columns(file) for file in files], settings.time_shift)
    x, y, crs = locate(settings.positions, files, columns["station"].tolist(), columns, log)
    del columns["x"], columns["y"]
    first = {name: columns[name] for name in (*FIRST_COLUMNS, "tide_meter")}
    last = {name: columns.pop(name) for name in ("h_meter", "tilt_x", "tilt_y", EXCLUDE)}
    if count := last[EXCLUDE].sum():
        log.facts["Excluded readings"] = f"{count:,} of {len(x):,}"
    return Imported(first | columns | last, x, y, crs)


def _settle_tide(file: ReadingsFile, stated: TideApplied, label: Labels) -> None:
    """As the user says, or the file, or else the readings. It may stay unknown."""
    if not (unknown := mark_tide(file, stated)).any():
        return
    done, tide = file.numbers["tide_done"], file.numbers["tide_meter"]
    time, reading = (np.where(unknown, file.numbers[name], np.nan) for name in ("time", "reading"))
    is_one_meter = len(set(file.texts["meter"])) == 1
    evidence = tide_evidence(file.texts["station"], time, reading, tide) if is_one_meter else None
    if evidence is not None and evidence.is_applied is not None:
        done[np.isnan(done)] = evidence.is_applied
        file.notes.append(
            "The file does not state whether the tide correction was applied; its repeat visits "
            "show it."
        )
    else:
        file.warnings.append(
            "The file does not say whether the tide correction was applied. If you know, set "
            f'{label("TIDE_APPLIED")}; otherwise "Tide correction" will test the repeat visits, '
            "and stop if it needs the answer."
        )
