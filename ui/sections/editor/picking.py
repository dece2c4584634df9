"""What lies under the cursor."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsPointXY

from ....core.basics.arrays import FloatArray
from ....core.sections.corners import nearest_on_segments
from ...panels.viewport import Viewport
from .. import shapes
from .document import SectionDocument

REACH = 7.0  # pixels


def corner_at(
    document: SectionDocument, port: Viewport, pixel: FloatArray, skip: int = -1
) -> int | None:
    distance = np.linalg.norm(port.to_pixels(document.mesh.points) - pixel, axis=1)
    distance[np.arange(len(distance)) == skip] = np.inf
    return int(distance.argmin()) if distance.min(initial=np.inf) <= REACH else None


def edge_place(
    document: SectionDocument, port: Viewport, pixel: FloatArray, skip: int = -1
) -> FloatArray | None:
    links = document.mesh.links
    start, end = document.mesh.points[links[(links != skip).all(axis=1)].T]
    return _on_segments(port, pixel, start, end)


def snapped(
    document: SectionDocument, port: Viewport, pixel: FloatArray, skip: int = -1
) -> FloatArray:
    """To a corner, or else an edge, or else the ground. `skip` is the corner being dragged."""
    if (corner := corner_at(document, port, pixel, skip)) is not None:
        return document.mesh.points[corner]
    place = edge_place(document, port, pixel, skip)
    if place is None and document.ground is not None:
        place = _on_segments(port, pixel, document.ground[:-1], document.ground[1:])
    return port.to_values(pixel) if place is None else place


def body_at(document: SectionDocument, place: FloatArray) -> int | None:
    point, bodies = QgsPointXY(*place.tolist()), list(enumerate(document.bodies))
    return next(
        (i for i, body in bodies[::-1] if shapes.to_geometry(body.parts).contains(point)), None
    )


def _on_segments(
    port: Viewport, pixel: FloatArray, start: FloatArray, end: FloatArray
) -> FloatArray | None:
    (share,), (distance,) = nearest_on_segments(
        pixel[None], port.to_pixels(start), port.to_pixels(end)
    )
    if distance.min(initial=np.inf) > REACH:
        return None
    nearest = distance.argmin()
    return start[nearest] + share[nearest] * (end - start)[nearest]
