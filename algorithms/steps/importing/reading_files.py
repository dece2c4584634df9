"""The files of one import of readings: finding them, reading them, and accounting for each line."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....core.basics.errors import InputError
from ....core.basics.names import quoted
from ....core.formats.meters.combining import file_warnings, has_field_book
from ....core.formats.meters.file import NotReadings, ReadingsFile, ReadOptions, TimeOrder
from ....core.formats.meters.formats import Format, read_readings
from ....core.formats.tables.times import DateOrder
from ....ui.places import Place
from ...adapters.table_files import column_names, file_start, is_binary
from ...adapters.times import read_moment, read_zone
from ...given import Given
from ...log import Log
from . import text_parameters
from .text_parameters import TextFormat

_OWN_FIELD = re.compile(rb"\btide_done\b.*\bfile_line\b", re.DOTALL)


@dataclass(frozen=True)
class FileSettings:
    named: list[Path]  # files and folders
    text: TextFormat
    format: Format
    options: ReadOptions
    output: Place | None  # which must not be one of the files in a folder

    @classmethod
    def read(cls, given: Given) -> FileSettings:
        paths = [given.path("INPUT")]
        if given.has("MORE_FILES"):
            paths += map(Path, given.read(given.algorithm.parameterAsFileList, "MORE_FILES"))
        return cls(
            list(dict.fromkeys(path.resolve() for path in paths)),
            TextFormat.read(given),
            given.choice("FORMAT", Format),
            _read_options(given),
            given.outputs.destination("OUTPUT").place,
        )


def _read_options(given: Given) -> ReadOptions:
    return ReadOptions(
        given.choice("DATE_ORDER", DateOrder),
        read_zone(given, "TIME_ZONE"),
        column_names(given),
        read_moment(given, "START"),
        given.choice("TIME_ORDER", TimeOrder),
        text_parameters.angle_options(given),
        text_parameters.decimal_mark(given),
    )


def files_in(folder: Path) -> list[Path]:
    """With day 2 before day 10. Hidden files and folders are left out."""

    def order(path: Path) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(20), path.name.casefold())

    try:
        paths = [path for path in folder.iterdir() if path.is_file()]
    except OSError as error:
        raise InputError(f'"{folder}" cannot be read: {error.strerror}.') from None
    return sorted((path for path in paths if not path.name.startswith((".", "~$"))), key=order)


def read_files(settings: FileSettings, log: Log) -> list[ReadingsFile]:
    named, options = settings.named, settings.options
    paths = [path for name in named for path in (files_in(name) if name.is_dir() else [name])]
    paths = list(dict.fromkeys(paths))
    files: list[ReadingsFile] = []
    others = []
    for done, path in enumerate(paths):
        log.progress(0.6 * done / len(paths))
        is_namesake = sum(other.name == path.name for other in paths) > 1
        prefix = f"{path.parent.name}/" if is_namesake else ""
        if path in named:
            files += _read_file(log, path, prefix, settings)
        elif found := _read_if_readings(log, path, prefix, settings):
            files += found
        else:
            others.append(path.name)
    if not files:
        raise InputError(
            f'The folder "{named[0].name}" holds no file of readings. '
            + (f"It has {quoted(others)}; import one by itself to see why." if others else "")
            + " Folders inside it are not searched."
        )
    if others:
        log.warn(
            f"These files in the folder hold no readings, and are left out: {quoted(others, 50)}. "
            "Import one by itself to see why."
        )
    if (
        options.start is not None
        and len({file.source.partition(", sheet ")[0] for file in files}) > 1
    ):
        raise InputError(
            f"{log.label('START')} applies to only one file. Import the files one by one."
        )
    if options.columns and not has_field_book(files):
        log.warn(
            f"{log.label('COLUMNS')} is not used, since the files are in a meter's own format. To "
            f"use it anyway, set {log.label('FORMAT')} to typed."
        )
    if options.is_local_time and not has_field_book(files):
        log.warn(
            f"{log.label('TIME_ZONE')} is not used, since a meter's file states its own time zone. "
            f"To correct a meter's clock, set {log.label('TIME_SHIFT')}."
        )
    return files


def log_file(log: Log, file: ReadingsFile) -> None:
    sound, done = file.is_sound, file.numbers["tide_done"]
    states = {"applied": done == 1, "not applied": done == 0, "not known": np.isnan(done)}
    tide = " or ".join(name for name, rows in states.items() if rows[file.is_used].any())
    read, repeated = sound.sum(), len(file.repeated)
    comments, damaged = len(file.comments), len(file.damaged)
    account = (
        f'"{file.source}", a {file.kind}, has {read + repeated + comments + damaged:,} lines with '
        f"text. Read: {read:,}; duplicates of earlier readings: {repeated:,}; headers and "
        f"comments: {comments:,}; damaged: {damaged:,}."
    )
    notes = [account, *([f"Tide correction: {tide}."] if tide else []), *file.notes]
    if len(excluded := np.flatnonzero(sound & file.is_excluded)):
        notes.append(
            f"Readings that are disabled or marked in the file, and get exclude = 1: "
            f"{len(excluded):,} (first: line {file.rows[excluded[0]].number})."
        )
    if marked := [row for row in file.comments if row.text[:1] == "#" and row.number_count > 3]:
        notes.append(
            f"Comments that look like disabled readings, but cannot be read: {len(marked):,} "
            f"(first: line {marked[0].number})."
        )
    log.info(" ".join(notes))
    log.warn(*file_warnings(file))


def _read_file(log: Log, path: Path, prefix: str, settings: FileSettings) -> list[ReadingsFile]:
    """One for each sheet with readings; a workbook may hold other things too."""
    files, refusals = [], []
    for name, rows in settings.text.sheets_of(path, log).items():
        try:
            files.append(read_readings(rows, prefix + name, settings.format, settings.options))
        except InputError as refusal:
            refusals.append(refusal)
    if not files:
        raise next((r for r in refusals if not isinstance(r, NotReadings)), refusals[0])
    log.warn(*(f"A worksheet is left out. {refusal}" for refusal in refusals))
    return files


def _read_if_readings(
    log: Log, path: Path, prefix: str, settings: FileSettings
) -> Sequence[ReadingsFile]:
    """A folder may hold notes, positions, and what an earlier import wrote."""
    if is_binary(path) or _OWN_FIELD.search(file_start(path)):
        return []
    try:
        files = _read_file(log, path, prefix, settings)
    except NotReadings:
        return []
    output = settings.output
    if output is not None and output.shares_file(Place(path)):
        raise InputError(
            f'{log.label("OUTPUT")} would overwrite "{path.name}", which holds readings. Choose '
            "another file."
        )
    return files
