"""Smoothing a grid for its contours, and finding the closed highs and lows among them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..basics.arrays import BoolArray, FloatArray
from ..basics.progress import SILENT, Progress
from ..numerics.outline import signed_area
from ..numerics.sampling import bilinear

_SMOOTH_CELLS, _MOST_REFINED = 1000, 6
_LEAST_TICKED = 1 / 14  # of the grid's longer side: a shorter ring has no room for ticks in print


class Extreme(NamedTuple):
    """Its outer ring is the last closed contour within which it is the highest, or the lowest."""

    column: float
    row: float
    value: float
    outer_level: float
    outer_line: int


class Closure(NamedTuple):
    kind: int  # 1 round a high, −1 round a low, 0 if the line is open
    is_reversed: bool  # it must be turned to have the lower side on its left, rows running down
    extreme: Extreme | None = None  # on the innermost ring of a high or a low
    has_ticks: bool = False  # that ring of a low, and the first with room for them


def refined(values: FloatArray) -> tuple[FloatArray, int]:
    """On finer cells, and by what factor. Lines from one smooth surface cannot cross."""
    factor = int(np.clip(_SMOOTH_CELLS // np.sqrt(values.size), 1, _MOST_REFINED))
    finer = values
    for axis in (0, 1) if factor > 1 else ():
        finer = np.moveaxis(_cubic(np.moveaxis(finer, axis, 0), factor), 0, axis)
    return np.clip(finer, np.nanmin(values), np.nanmax(values)), factor


def closures(
    lines: Sequence[FloatArray],
    levels: Sequence[float],
    values: FloatArray,
    progress: Progress = SILENT,
) -> list[Closure]:
    """Lines are columns and rows, shaped (vertex, 2)."""
    found = []
    for index, line in enumerate(lines):
        if index % 200 == 0:
            progress(0.5 * index / len(lines))
        found.append(_sides(line, values))
    least, summits = _LEAST_TICKED * max(values.shape), dict[int, tuple[int, Extreme]]()
    has_room = set[int]()  # the rings that are long enough for ticks, or hold one that is
    for done, (ring, inside) in enumerate(_nested(lines, [c.kind != 0 for c in found])):
        if done % 200 == 0:
            progress(0.5 + 0.5 * done / len(lines))
        kind, line = found[ring].kind, lines[ring]
        alike = [
            summits[other] for other in inside if other in summits and found[other].kind == kind
        ]
        if alike:
            innermost, extreme = max(alike, key=lambda summit: kind * summit[1].value)
            extreme = extreme._replace(outer_level=levels[ring], outer_line=ring)
        elif all(found[other].kind == -kind for other in inside):
            rings = [line, *(lines[other] for other in inside)]
            innermost = ring
            extreme = Extreme(*_extreme(rings, values, kind, levels[ring]), levels[ring], ring)
        else:
            continue  # the contours run on into a blank, and the extreme may lie there
        summits[ring] = innermost, extreme
        found[innermost] = found[innermost]._replace(extreme=extreme)
        if kind < 0:
            is_served = not has_room.isdisjoint(inside)
            if is_served or np.hypot(*np.diff(line, axis=0).T).sum() >= least:
                has_room.add(ring)
            has_ticks = innermost == ring or (ring in has_room and not is_served)
            found[ring] = found[ring]._replace(has_ticks=has_ticks)
    return found


def _sides(line: FloatArray, values: FloatArray) -> Closure:
    some = np.linspace(0, len(line) - 2, 7).astype(int)
    step, middle = line[some + 1] - line[some], (line[some + 1] + line[some]) / 2
    left = step[:, ::-1] * [0.05, -0.05] / np.maximum(np.hypot(*step.T), 1e-12)[:, None]
    sides = bilinear(values, *np.stack([middle + left, middle - left]).transpose(2, 0, 1))
    rises_left = bool(np.nansum(np.sign(sides[0] - sides[1])) > 0)
    if len(line) < 4 or np.abs(line[0] - line[-1]).max() > 1e-6:
        return Closure(0, rises_left)
    return Closure(1 if rises_left == (signed_area(line) < 0) else -1, rises_left)


def _nested(lines: Sequence[FloatArray], is_ring: list[bool]) -> Iterator[tuple[int, list[int]]]:
    """Each ring, from the smallest up, with the lines that lie directly inside it."""
    starts = np.reshape([line[0] for line in lines], (-1, 2))
    by_row = starts[:, 1].argsort()
    sorted_rows, is_free = starts[by_row, 1], ~np.array(is_ring, bool)
    for ring in sorted(np.flatnonzero(is_ring), key=lambda x: abs(signed_area(lines[x]))):
        low, high = lines[ring].min(axis=0), lines[ring].max(axis=0)
        near = by_row[slice(*sorted_rows.searchsorted([low[1], high[1]]))]
        near = near[is_free[near] & (starts[near, 0] > low[0]) & (starts[near, 0] < high[0])]
        inside = near[_holds(lines[ring], starts[near])] if len(near) else near
        is_free[inside], is_free[ring] = False, True
        yield int(ring), inside.tolist()


def _crossings(ring: FloatArray, row: float) -> FloatArray:
    start, end = ring[:-1], ring[1:]
    start, end = (ends[(start[:, 1] > row) != (end[:, 1] > row)] for ends in (start, end))
    return np.sort(
        start[:, 0] + (row - start[:, 1]) / (end[:, 1] - start[:, 1]) * (end[:, 0] - start[:, 0])
    )


def _holds(ring: FloatArray, points: FloatArray) -> BoolArray:
    """By the number of the ring's sides to the left of each point. They are sorted by row."""
    start, end = ring[:-1], ring[1:]
    first, last = np.sort(points[:, 1].searchsorted([start[:, 1], end[:, 1]]), axis=0)
    counts = last - first
    side = np.repeat(np.arange(len(start)), counts)
    point = first[side] + np.arange(len(side)) - (counts.cumsum() - counts)[side]
    step, offset = (end - start)[side], points[point] - start[side]
    is_left = offset[:, 1] / step[:, 1] * step[:, 0] < offset[:, 0]
    return np.bincount(point[is_left], minlength=len(points)) % 2 == 1


def _extreme(
    rings: Sequence[FloatArray], values: FloatArray, kind: int, level: float
) -> tuple[float, float, float]:
    """Column, row and value, within the first ring and outside the others."""
    ring, *holes = rings
    tops, bottoms = np.reshape([(x[:, 1].min(), x[:, 1].max()) for x in holes], (-1, 2)).T
    best = *ring[:-1].mean(axis=0), level
    for row in range(max(int(ring[:, 1].min()), 0), min(int(ring[:, 1].max()) + 1, len(values))):
        ends = _crossings(ring, row + 0.5)
        for hole in np.flatnonzero((tops <= row + 0.5) & (bottoms >= row + 0.5)) if holes else ():
            ends = np.sort(np.append(ends, _crossings(holes[hole], row + 0.5)))
        for start, stop in np.ceil(ends - 0.5).astype(int).reshape(-1, 2):
            run = kind * values[row, start:stop]
            if np.isfinite(run).any() and np.nanmax(run) > kind * best[2]:
                best = start + np.nanargmax(run) + 0.5, row + 0.5, kind * np.nanmax(run)
    return float(best[0]), float(best[1]), float(best[2])


def _cubic(values: FloatArray, factor: int) -> FloatArray:
    """Catmull and Rom's, along the first axis. Beside a blank the slope is continued."""
    padded = np.pad(values, ((2, 2), (0, 0)), constant_values=np.nan)
    finer = np.empty((len(values), factor, values.shape[1]))
    for part in range(factor):
        offset = (part + 0.5) / factor - 0.5
        way, t = (1 if offset > 0 else -1), abs(offset)
        behind, own, ahead, beyond = (padded[2 + way * k :][: len(values)] for k in (-1, 0, 1, 2))
        ahead = np.where(np.isnan(ahead), 2 * own - np.where(np.isnan(behind), own, behind), ahead)
        behind = np.where(np.isnan(behind), 2 * own - ahead, behind)
        beyond = np.where(np.isnan(beyond), 2 * ahead - own, beyond)
        bend = 2 * behind - 5 * own + 4 * ahead - beyond + t * (3 * (own - ahead) + beyond - behind)
        finer[:, part] = own + 0.5 * t * (ahead - behind + t * bend)
    return finer.reshape(-1, values.shape[1])
