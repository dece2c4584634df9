"""A layout's temporary contours become a file within the project, and so are saved with it."""

from __future__ import annotations

from qgis.core import (
    QgsDataProvider,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

_NAME = "contours.fgb"  # one file, with any CRS, and no journal beside it


def is_temporary_file(source: str) -> bool:
    """Processing deletes it when QGIS closes."""
    return QgsProcessingUtils.tempFolder().replace("\\", "/") in source.replace("\\", "/")


def keep_in_project(project: QgsProject, contours: QgsVectorLayer) -> None:
    if contours.providerType() != "memory":
        return
    in_use = {layer.source().partition("|")[0] for layer in project.mapLayers().values()}
    for earlier in set(project.attachedFiles()) - in_use:
        if earlier.endswith(_NAME):
            project.removeAttachedFile(earlier)
    path, options = project.createAttachedFile(_NAME), QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerOptions = "FlatGeobuf", ["SPATIAL_INDEX=NO"]
    error, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        contours, path, project.transformContext(), options
    )
    if error != QgsVectorFileWriter.WriterError.NoError:
        project.removeAttachedFile(path)  # QGIS then warns of the temporary layer on closing
        return
    crs = contours.crs()
    contours.setDataSource(path, contours.name(), "ogr", QgsDataProvider.ProviderOptions())
    contours.setCrs(crs)
