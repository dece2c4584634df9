"""What a drag does, from the press to the release."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from ....core.basics.arrays import FloatArray
from ...panels.viewport import Viewport
from . import picking
from .document import SectionDocument

_SLIP = 3.0  # pixels that a click may move


class Canvas(Protocol):
    """What a gesture needs of the widget that it happens on."""

    document: SectionDocument

    @property
    def port(self) -> Viewport: ...

    def show_port(self, port: Viewport) -> None: ...

    def show_sketch(self, places: FloatArray) -> None: ...


class Gesture:
    def __init__(self, view: Canvas, pixel: FloatArray) -> None:
        self.view, self.document, self.first = view, view.document, pixel
        self.is_drag = False

    def follow(self, pixel: FloatArray, snap: bool) -> None:
        self.is_drag |= bool(np.linalg.norm(pixel - self.first) > _SLIP)
        if self.is_drag:
            self.drag(pixel, snap)

    def drag(self, pixel: FloatArray, snap: bool) -> None:
        raise NotImplementedError

    def finish(self, pixel: FloatArray) -> None:
        raise NotImplementedError


class Pan(Gesture):
    """Without movement, it selects the body."""

    def __init__(self, view: Canvas, pixel: FloatArray) -> None:
        super().__init__(view, pixel)
        self._port = view.port

    def drag(self, pixel: FloatArray, snap: bool) -> None:
        self.view.show_port(self._port.panned(pixel - self.first))

    def finish(self, pixel: FloatArray) -> None:
        if not self.is_drag:
            self.document.marked[:] = False
            self.document.select(picking.body_at(self.document, self._port.to_values(pixel)))


class MoveCorner(Gesture):
    """A marked corner takes the other marked ones along."""

    def __init__(self, view: Canvas, pixel: FloatArray, corner: int) -> None:
        super().__init__(view, pixel)
        self._corner, marked = corner, self.document.marked
        self._moving = np.flatnonzero(marked) if marked[corner] else np.array([corner])

    def drag(self, pixel: FloatArray, snap: bool) -> None:
        port, mesh = self.view.port, self.document.mesh
        place = port.to_values(pixel)
        if snap and len(self._moving) == 1:
            place = picking.snapped(self.document, port, pixel, self._corner)
        points = mesh.points.copy()
        points[self._moving] += place - points[self._corner]
        points[self._corner] = place
        self.document.preview(mesh.moved_to(points))

    def finish(self, pixel: FloatArray) -> None:
        if self.is_drag:
            self.document.commit(self.document.bodies, "Move vertices")


class Mark(Gesture):
    """A click marks or unmarks one corner, and a box marks all in it."""

    def drag(self, pixel: FloatArray, snap: bool) -> None:
        (x0, y0), (x1, y1) = self.first, pixel
        box = np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]])
        self.view.show_sketch(self.view.port.to_values(box))

    def finish(self, pixel: FloatArray) -> None:
        document, port = self.document, self.view.port
        if self.is_drag:
            corners = port.to_pixels(document.mesh.points)
            (low, high) = np.sort([self.first, pixel], 0)
            document.marked |= ((corners >= low) & (corners <= high)).all(axis=1)
        elif (corner := picking.corner_at(document, port, pixel)) is not None:
            document.marked[corner] ^= True
        self.view.show_sketch(np.empty((0, 2)))
