"""Mending layers as a project brings them in."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsCategorizedSymbolRenderer, QgsMapLayer, QgsVectorLayer

from .styles import CONTOUR_CLASS

# It gives numbers, which match no category once QGIS has read those back as text.
_NUMERIC_CONTOUR_CLASS = '"major" + 2 * "ticks"'


def repair_layers(layers: Iterable[QgsMapLayer]) -> None:
    for layer in layers:
        renderer = layer.renderer() if isinstance(layer, QgsVectorLayer) else None
        if (
            isinstance(renderer, QgsCategorizedSymbolRenderer)
            and renderer.classAttribute() == _NUMERIC_CONTOUR_CLASS
        ):
            mended = renderer.clone()  # with the symbols as the user left them
            mended.setClassAttribute(CONTOUR_CLASS)
            for index, category in enumerate(mended.categories()):
                if isinstance(category.value(), int):
                    mended.updateCategoryValue(index, str(category.value()))
            layer.setRenderer(mended)
            layer.triggerRepaint()
