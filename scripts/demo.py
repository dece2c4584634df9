"""What scripts/demo does: `bouguermap` on a generated survey, saved as a map and a project."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np

import headless


def main(folder: Path) -> None:
    headless.start_qgis()
    import processing
    from qgis.core import QgsProject, QgsRasterLayer, QgsReferencedRectangle

    from gravimetry.plugin.demo.survey import DENSITY, NOISE, RADIUS, write_survey
    from gravimetry.ui.sheet.export import export_layout

    folder.mkdir(parents=True, exist_ok=True)
    print("Generating the survey…", file=sys.stderr)
    stations, dem = write_survey(folder)
    project = QgsProject.instance()
    hills = project.addMapLayer(QgsRasterLayer(dem, "Hills"))
    project.layerTreeRoot().findLayer(hills.id()).setItemVisibilityChecked(False)
    project.setCrs(hills.crs())

    parameters = {
        "INPUT": stations,
        "DEM": hills,
        "DENSITY": DENSITY,
        "RADIUS": RADIUS,
        "TITLE": "Complete Bouguer anomaly of a generated survey",
        "OUTPUT": str(folder / "stations.gpkg"),
        "GRID": str(folder / "bouguer.tif"),
        "CONTOURS": str(folder / "contours.gpkg"),
        "MAP": str(folder / "map.pdf"),
    }
    processing.runAndLoadResults("gravimetry:bouguermap", parameters, headless.console_feedback())
    (sheet,) = project.layoutManager().printLayouts()
    export_layout(sheet, str(folder / "map.png"))
    reduced, _, grid = sheet.referenceMap().layers()[-3:]
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(grid.extent(), grid.crs()))
    if not project.write(str(folder / "demo.qgz")):
        sys.exit(f"The project cannot be written: {project.error()}")

    found, true = np.array([(f["bouguer_c"], f["body"]) for f in reduced.getFeatures()]).T
    print(
        f"The buried body's anomaly, up to {true.max():.1f} mGal, is recovered at {len(true)} "
        f"stations to {np.sqrt(np.mean((found - true) ** 2)):.3f} mGal RMS (noise: {NOISE} mGal)."
    )
    print(f"Map:     {folder / 'map.pdf'} (also map.png)\nProject: {folder / 'demo.qgz'}")
    project.clear()


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
