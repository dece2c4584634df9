"""Between a panel's pixels and its values."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QMouseEvent

from ...core.basics.arrays import FloatArray

_SPANS = 1.0, 1e8  # metres


@dataclass(frozen=True)
class Viewport:
    box: QRectF
    low: FloatArray  # the values at its lower left corner
    high: FloatArray

    @cached_property
    def scale(self) -> FloatArray:
        """Pixels per unit; the second is negative, as pixels count downwards."""
        return np.array([max(self.box.width(), 1), -max(self.box.height(), 1)]) / (
            self.high - self.low
        )

    def to_pixels(self, values: FloatArray) -> FloatArray:
        return (values - self.low) * self.scale + [self.box.left(), self.box.bottom()]

    def to_values(self, pixels: FloatArray) -> FloatArray:
        return (pixels - [self.box.left(), self.box.bottom()]) / self.scale + self.low

    def panned(self, pixels: FloatArray) -> Viewport:
        return replace(
            self, low=self.low - pixels / self.scale, high=self.high - pixels / self.scale
        )

    def zoomed(
        self, pixel: FloatArray, factors: FloatArray, spans: tuple[float, float] = _SPANS
    ) -> Viewport:
        """No side gets shorter or longer than `spans`."""
        centre, span = self.to_values(pixel), self.high - self.low
        shrink = np.clip(span / factors, *spans) / span
        low = centre + (self.low - centre) * shrink
        return replace(self, low=low, high=low + span * shrink)


def pixel_of(event: QMouseEvent) -> FloatArray:
    return np.array([event.pos().x(), event.pos().y()], float)
