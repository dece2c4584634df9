"""A raster as its layer shows it: with the layer's open options, CRS and no-data values."""

from __future__ import annotations

from typing import NamedTuple

from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterRange,
)


class NoData(NamedTuple):
    uses_files_value: bool
    ranges: list[tuple[float, float]]  # the user's own; an open end is NaN

    @classmethod
    def of(cls, layer: QgsRasterLayer, band: int) -> NoData:
        provider = layer.dataProvider()
        is_unticked = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(
            band
        )
        ranges = [(span.min(), span.max()) for span in provider.userNoDataValues(band)]
        return cls(not is_unticked, ranges)


class RasterSource(NamedTuple):
    """Enough to open one band again, on any thread."""

    uri: str
    provider: str
    crs: QgsCoordinateReferenceSystem
    band: int = 1
    no_data: NoData = NoData(True, [])

    @classmethod
    def of(cls, layer: QgsRasterLayer, band: int = 1) -> RasterSource:
        return cls(layer.source(), layer.providerType(), layer.crs(), band, NoData.of(layer, band))

    def open(self, name: str) -> QgsRasterLayer:
        options = QgsRasterLayer.LayerOptions(False)
        options.skipCrsValidation = True
        layer = QgsRasterLayer(self.uri, name, self.provider, options)
        layer.setCrs(self.crs)
        if layer.isValid():
            ranges = [QgsRasterRange(*span) for span in self.no_data.ranges]
            layer.dataProvider().setUseSourceNoDataValue(self.band, self.no_data.uses_files_value)
            layer.dataProvider().setUserNoDataValue(self.band, ranges)
        return layer


def open_dataset(layer: QgsRasterLayer) -> gdal.Dataset | None:
    """A new handle, since the layer's belongs to the main thread. None if GDAL cannot read it."""
    if layer.providerType() != "gdal":
        return None
    registry = QgsProviderRegistry.instance()
    name, parts = layer.source(), registry.decodeUri("gdal", layer.source())
    if options := parts.pop("openOptions", None) or []:
        name = registry.encodeUri("gdal", parts)
    try:
        return gdal.OpenEx(name, gdal.OF_RASTER, open_options=options)
    except RuntimeError:
        return None
