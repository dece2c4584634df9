"""From a click on one of 2,000 readings to the repainted dock, beside a run of `adjustnetwork`."""

from __future__ import annotations

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import headless
from demo_readings import as_text, leapfrog_loops, simulate
from measure import seconds

READINGS, LIMIT = 2000, 0.3  # s


def readings_file(folder: Path, side: int, repeats: int) -> str:
    """Imported and tide-corrected: two meters, a drift in each loop, and ten spikes."""
    import processing

    from gravimetry import api

    random = np.random.default_rng(0)
    made = simulate(2 * leapfrog_loops(side, 10), random.normal(0, 30, side * side), 1, repeats)
    station, meter, time, reading = (
        made[name][:READINGS] for name in ("station", "meter", "time", "reading")
    )
    north, east = np.divmod(station, side)
    longitude, latitude = 9 + east / 200, 47 + north / 200
    reading = reading - api.tide_correction(time.astype("datetime64[s]"), longitude, latitude)
    reading += random.normal(0, 0.003, READINGS)
    reading[random.choice(READINGS, 10)] += 0.3
    rows = zip(station, meter, as_text(time), reading.round(4), longitude, latitude)
    book = folder / f"{side}.csv"
    lines = [
        "station,meter,time,reading,longitude,latitude",
        *(",".join(map(str, x)) for x in rows),
    ]
    book.write_text("\n".join(lines))
    layer = processing.run("gravimetry:importreadings", {"INPUT": str(book)})["OUTPUT"]
    saved = {"INPUT": layer, "OUTPUT": str(book.with_suffix(".gpkg"))}
    return str(processing.run("gravimetry:tidecorrection", saved)["OUTPUT"])


def measure(path: str) -> float:
    import processing
    from qgis.core import QgsProject, QgsVectorLayer
    from qgis.gui import QgsMapCanvas
    from qgis.PyQt.QtCore import QPoint, Qt
    from qgis.PyQt.QtTest import QTest
    from qgis.PyQt.QtWidgets import QApplication

    from gravimetry.plugin.survey.readings import readings_page

    project, canvas = QgsProject.instance(), QgsMapCanvas()
    layer = project.addMapLayer(QgsVectorLayer(path, "Readings"))
    page: Any = readings_page(canvas, project)
    page.resize(1400, 400)
    page.show()
    page.activate()
    rows, plot = iter(range(50, READINGS, 97)), page.plots.residuals

    def click() -> None:
        before = page.story.survey.is_excluded.sum()
        pixel = QPoint(*plot.pixel_of_reading(next(rows)).round().astype(int).tolist())
        QTest.mouseClick(plot, Qt.MouseButton.LeftButton, pos=pixel)
        while page.story.survey.is_excluded.sum() == before:
            QApplication.processEvents()
        page.repaint()

    QApplication.processEvents()
    update = seconds(click, 15)
    whole = seconds(lambda: processing.run("gravimetry:adjustnetwork", {"INPUT": layer}))
    print(
        f"{len(page.story.ids):,} readings in {len(page.story.result.setups.time):,} set-ups at "
        f"{len(page.story.names):,} stations: {update:.3f} s, {update / whole:.2f} of a whole run "
        f"({whole:.2f} s)"
    )
    page.release()
    page.close()
    project.clear()
    return update


if __name__ == "__main__":
    headless.start_qgis()
    with TemporaryDirectory() as scratch:
        shapes = (7, 10), (13, 3), (22, 1)
        times = [measure(readings_file(Path(scratch), *shape)) for shape in shapes]
    print(f"At most {LIMIT} s wanted")
    sys.exit(max(times) > LIMIT)
