"""The slider and all that follows it, in the dock and on the map."""

from __future__ import annotations

import numpy as np
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from ....core.basics.arrays import FloatArray
from ....core.density.relief_profile import correlation
from ...text import MINUS
from .colour_bar import ColourBar
from .overlay import MapOverlay
from .preview import DensityPreview
from .profile import NettletonProfile
from .slider import DensitySlider


class DensityViews(QWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas, self._opacity = canvas, 0.0
        self.preview: DensityPreview | None = None
        self.overlay: MapOverlay | None = None
        self.line = np.empty((0, 2))  # of the profile, on the grid's map
        self.slider, self.profile = DensitySlider(), NettletonProfile()
        self.colour_bar, self.correlations = ColourBar(), QLabel()
        self.correlations.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.correlations.setFixedHeight(self.fontMetrics().lineSpacing())
        self.correlations.setToolTip(
            "<p>The correlation coefficient of the anomaly with the stations' heights. For all "
            "stations it is zero at Nettleton's density.</p>"
        )
        controls, whole = QVBoxLayout(), QHBoxLayout(self)
        controls.setSpacing(4)
        controls.addWidget(self.slider)
        controls.addWidget(self.correlations)
        controls.addStretch()
        controls.addWidget(self.colour_bar)
        whole.setContentsMargins(0, 2, 0, 0)
        whole.addLayout(controls, 5)
        whole.addWidget(self.profile, 6)
        self.slider.moved.connect(self._redraw)
        self.clear()

    def show_preview(self, preview: DensityPreview, density: float, line: FloatArray) -> None:
        self.clear()
        self.preview = preview
        self.slider.show_scale(preview.grids.steps, preview.marks, density)
        self.slider.setEnabled(True)
        self.show_line(line)
        self.show_on_map(self._opacity)

    def show_line(self, line: FloatArray) -> None:
        if self.preview is not None:
            self.line = line
            self.profile.show_line(self.preview, line)
            self._redraw()

    def show_on_map(self, opacity: float) -> None:
        """At 0, nothing of it stays on the canvas."""
        self._opacity = opacity
        if self.preview is None or not opacity:
            if self.overlay is not None:
                self.overlay.remove()
            self.overlay = None
            return
        if self.overlay is None:
            self.overlay = MapOverlay(self._canvas, self.preview)
            self._redraw()
        self.overlay.setOpacity(opacity)

    def clear(self) -> None:
        self.preview = None
        self.show_on_map(self._opacity)
        self.slider.setEnabled(False)
        self.slider.clear()
        self.profile.clear()
        self.colour_bar.show_frame(None)
        self.correlations.clear()

    def _redraw(self) -> None:
        preview, density = self.preview, self.slider.density
        if preview is None:
            return
        frame = preview.frame(density)
        self.colour_bar.show_frame(frame, preview.quantity)
        self.profile.show_density(density)
        overall = correlation(preview.grids.mixed(preview.anomalies, density), preview.heights)
        self.correlations.setText(
            f"Correlation with height: stations {_signed(overall)}, "
            f"profile {_signed(self.profile.correlation)}"
        )
        if self.overlay is not None:
            self.overlay.show_frame(frame, self.line)


def _signed(value: float | None) -> str:
    return "none" if value is None else f"{round(value, 2) + 0.0:+.2f}".replace("-", MINUS)
