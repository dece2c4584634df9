import numpy as np
import pytest
from qgis.core import QgsRenderContext
from qgis.PyQt.QtGui import QColor

from gravimetry.ui.colour_scale import ANOMALY_COLOURS, MAGNITUDE_COLOURS
from gravimetry.ui.station_styles import style_station_values
from support.layers import points

# Machado, Oliveira and Fernandes (2009), at full severity, for linear RGB.
DICHROMATS = {
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
}


@pytest.mark.parametrize("colours", [ANOMALY_COLOURS, MAGNITUDE_COLOURS])
@pytest.mark.parametrize("eye", DICHROMATS)
def test_no_two_colours_of_a_ramp_look_alike_to_the_colour_blind(colours, eye):
    linear = np.array([QColor(colour).getRgbF()[:3] for colour in colours]) ** 2.2
    seen = np.clip(linear @ np.transpose(DICHROMATS[eye]), 0, 1) ** (1 / 2.2)
    apart = np.linalg.norm(seen[:, None] - seen, axis=2)[np.triu_indices(len(colours), 1)]
    assert apart.min() > 0.12


@pytest.mark.parametrize("values", [[0.0, 0.0], [-3.2, 1, 2, 2.1, 480], [980_000.01, 980_000.02]])
def test_every_station_falls_into_a_class(values):
    layer = points(values, values, "EPSG:32632", terrain=values)
    style_station_values(layer, "terrain", np.array(values))
    renderer, context = layer.renderer(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    assert all(renderer.symbolForFeature(station, context) for station in layer.getFeatures())
    renderer.stopRender(context)
    assert len(renderer.ranges()) <= 15
