"""What every reader gives: the readings of one file, and the lines that it could not use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from ...basics.arrays import BoolArray, FloatArray
from ...basics.errors import InputError
from ...basics.names import plain_name
from ..tables.angle_values import AngleOptions
from ..tables.rows import Row
from ..tables.sheet import Sheet
from ..tables.times import DateOrder, Zone

TEXTS = "station", "meter", "loop", "line", "note"
NUMBERS = (
    *("time", "minutes", "reading", "sd", "duration", "tide_meter", "tide_done"),
    *("inst_h", "pressure", "tare", "height", "x", "y", "tide_lon", "tide_lat"),
    *("tilt_x", "tilt_y", "exclude"),
)
TYPED = "field book"


class NotReadings(InputError):
    """A file of another kind, as a folder may hold."""


class TimeOrder(Enum):
    """What it means when a field book's times run backwards."""

    AUTO = "auto"
    NEXT_DAY = "next_day"
    AFTERNOON = "afternoon"
    UNSORTED = "unsorted"


@dataclass(frozen=True)
class ReadOptions:
    date_order: DateOrder = DateOrder.AUTO
    zone: Zone | None = None  # of a field book
    columns: Sequence[str] = ()  # of a field book, in place of its header
    start: float | None = None  # local; for elapsed minutes, or for times with no date
    time_order: TimeOrder = TimeOrder.AUTO
    angles: AngleOptions = field(default_factory=AngleOptions)
    mark: str | None = None  # the decimal mark of a field book

    @property
    def is_local_time(self) -> bool:
        return self.zone is not None and self.zone(0) != 0


@dataclass
class ReadingsFile:
    """Columns by the names in `TEXTS` and `NUMBERS`.

    Times are seconds since 1970, in UTC. Tilts are in arc seconds.
    """

    source: str
    kind: str
    rows: Sequence[Row]
    texts: dict[str, list[str]]
    numbers: dict[str, FloatArray]
    sheet: Sheet  # at least its first rows, with what each column was taken for
    is_geographic: bool = True  # x and y
    damaged: dict[int, str] = field(default_factory=dict)  # by line
    repeated: set[int] = field(default_factory=set)  # lines whose reading was already taken
    comments: list[Row] = field(default_factory=list)  # and headers: all the other lines
    remarks: list[str] = field(default_factory=list)  # a field book's titles and comments
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        count = len(self.rows)
        self.texts = {name: self.texts.get(name, [""] * count) for name in TEXTS}
        self.numbers = {name: np.zeros(count) + self.numbers.get(name, np.nan) for name in NUMBERS}
        for name in ("station", "line", "loop"):
            self.texts[name] = [plain_name(text) for text in self.texts[name]]
        numbers = self.numbers
        numbers["sd"][~(numbers["sd"] > 0)] = np.nan
        numbers["exclude"] = np.nan_to_num(numbers["exclude"])
        self.reject(np.array([not name for name in self.texts["station"]], bool), "no station")
        self.reject(~(np.abs(numbers["reading"]) < 1e7), "no number as its reading")
        self.reject(
            np.isnan(numbers["time"]) & np.isnan(numbers["minutes"]), "no readable date and time"
        )

    @property
    def is_sound(self) -> BoolArray:
        left_out = self.damaged.keys() | self.repeated
        return np.array([row.number not in left_out for row in self.rows], bool)

    @property
    def is_excluded(self) -> BoolArray:
        return self.numbers["exclude"] != 0

    @property
    def is_used(self) -> BoolArray:
        return self.is_sound & ~self.is_excluded

    def reject(self, rows: BoolArray | Sequence[int], reason: str) -> None:
        for index in np.arange(len(self.rows))[rows]:
            self.damaged.setdefault(self.rows[index].number, reason)

    def unless_nominal(self, *columns: FloatArray) -> list[FloatArray]:
        """A meter keeps the last position that was typed in. One for all stations is not theirs."""
        values = np.column_stack(columns)
        known = np.isfinite(values).all(axis=1) & values.any(axis=1)
        stations = {name for name, is_known in zip(self.texts["station"], known) if is_known}
        is_own = len(np.unique(values[known], axis=0)) > len(stations) / 2
        return [np.where(known & is_own, column, np.nan) for column in columns]


def most_rows_are(rows: Sequence[Row], fits: Callable[[Row], object]) -> bool:
    """Of the first that hold numbers."""
    sample = [row for row in rows[:300] if not row.is_comment and row.number_count > 2][:50]
    return bool(sample) and 2 * sum(bool(fits(row)) for row in sample) >= len(sample)
