"""An axis of time on which nights and other long pauses are cut short."""

from __future__ import annotations

import numpy as np

from ....core.basics.arrays import BoolArray, FloatArray, IntArray
from ....core.basics.round_numbers import multiples
from ....core.formats.tables.times import to_datetime
from ...panels.axes import TICK_SPACING, Ticks
from ...panels.viewport import Viewport

_LONGEST_PAUSE, _SHOWN_PAUSE = 3 * 3600, 3600  # s
_STEPS = 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400  # s
_UNDATED, _LOOPS_APART = 1e10, 1e7  # s; loops with no date follow one another, after all dates


class TimeAxis:
    """`x` is each reading's place on it, in seconds."""

    def __init__(self, time: FloatArray, has_time: BoolArray, loop: IntArray) -> None:
        moment = np.where(has_time, time, _UNDATED + _LOOPS_APART * loop + time)
        order = moment.argsort(kind="stable")
        pause = np.diff(moment[order], prepend=moment.min())
        is_cut = pause > _LONGEST_PAUSE
        self.x = np.empty(len(time))
        self.x[order] = np.where(is_cut, _SHOWN_PAUSE, pause).cumsum()
        # Each stretch between cuts: its ends, what to add for the time, and whether it is dated.
        self._stretches = [
            (self.x[rows[0]], self.x[rows[-1]], time[rows[0]] - self.x[rows[0]], has_time[rows[0]])
            for rows in np.split(order, np.flatnonzero(is_cut))
        ]

    def ticks(self, port: Viewport) -> Ticks:
        least = 0.8 * TICK_SPACING / port.scale[0]
        step = next((step for step in _STEPS if step >= least), _STEPS[-1])
        ticks: Ticks = []
        last_day = ""
        for start, end, shift, is_dated in self._stretches:
            low, high = max(start, port.low[0]), min(end, port.high[0])
            if low > high:
                continue
            for time in multiples(step, low + shift, high + shift).tolist() or [low + shift]:
                if ticks and time - shift - ticks[-1][0] < 0.99 * least:
                    continue
                text = f"{time / 60:.4g} min"
                if is_dated:
                    moment = to_datetime(time)
                    day, text = f"{moment:%m-%d} ", f"{moment:%H:%M}"
                    text += f":{moment:%S}" if step < 60 else ""
                    text, last_day = text if day == last_day else day + text, day
                ticks.append((time - shift, text))
        return ticks
