"""The layers that a checked layer was made from, and the same stations in each of them."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes

from ...compat import in_order_added
from ...marks import is_sheet_part
from ...records import Step, steps_of
from .checked import place_of, texts_in

_NETWORK = "gravimetry:adjustnetwork"
_SAME_SURVEY = 0.5  # of the rows must match; the user may have corrected the others


def point_layers(project: QgsProject) -> list[QgsVectorLayer]:
    """From the top of the layer tree."""
    layers = (node.layer() for node in project.layerTreeRoot().findLayers())
    return [
        layer
        for layer in layers
        if isinstance(layer, QgsVectorLayer)
        and layer.isValid()
        and layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
        and not is_sheet_part(layer)
    ]


def parameter_of(step: Step, name: str) -> str:
    parameters = step.get("parameters")
    return str(parameters.get(name, "")) if isinstance(parameters, dict) else ""


def candidates(checked: QgsVectorLayer, project: QgsProject) -> list[list[QgsVectorLayer]]:
    """For each step of its record, the layers that may have been its input, the likeliest first.

    A record has only the input's name, which the user may have changed since. The input may also
    have been made again, with other settings.
    """
    steps = steps_of(checked)
    others = [(x, steps_of(x)) for x in point_layers(project) if x is not checked]
    # Before a network adjustment the rows are readings, and not these stations.
    first = max((at + 1 for at, x in enumerate(steps) if x.get("algorithm") == _NETWORK), default=0)
    found = []
    for count, step in enumerate(steps[first:], first):
        name = parameter_of(step, "INPUT").removesuffix(" (selected)")
        same = [x for x, own in others if own == steps[:count]]
        remade = [x for x, own in others if _algorithms(own) == _algorithms(steps[:count])]
        alike = [x for x in same + remade if x.crs() == checked.crs()]
        named = [x for x in alike if name in (x.name(), Path(x.source().partition("|")[0]).name)]
        rest = [x for x in alike if count or x.featureCount() == checked.featureCount()]
        found.append(list(dict.fromkeys(named + rest)))
    return found


def results_of(source: QgsVectorLayer, project: QgsProject) -> list[QgsVectorLayer]:
    """Layers whose records go on from this one's. Whether they hold its stations is not checked."""
    start = _algorithms(steps_of(source))
    return [
        layer
        for layer in point_layers(project)
        if len(own := _algorithms(steps_of(layer))) > len(start)
        and own[: len(start)] == start
        and _NETWORK not in own[len(start) :]
        and layer.crs() == source.crs()
        and layer.extent().intersects(source.extent())
    ]


def _algorithms(steps: list[Step]) -> list[object]:
    return [step.get("algorithm") for step in steps]


def same_stations(checked: QgsVectorLayer, other: QgsVectorLayer) -> dict[int, int]:
    """The other layer's feature ids by those of the checked one; empty for another survey.

    Rows match by position, name and gravity. One that has been corrected matches by its name.
    """
    shared = [
        name
        for name in ("station", "gravity")
        if min(layer.fields().lookupField(name) for layer in (checked, other)) >= 0
    ]
    own, theirs = _keys(checked, shared), _keys(other, shared)
    found = {own.pop(key): theirs.pop(key) for key in own.keys() & theirs.keys()}
    if len(found) < _SAME_SURVEY * (len(found) + min(len(own), len(theirs))):
        return {}
    if "station" in shared:
        by_name, their_names = _by_sole_name(own), _by_sole_name(theirs)
        found |= {by_name[name]: their_names[name] for name in by_name.keys() & their_names.keys()}
    return found


def _keys(layer: QgsVectorLayer, fields: list[str]) -> dict[tuple[object, ...], int]:
    """Feature ids. Rows that are alike in everything are numbered in their order."""
    features = in_order_added(layer.getFeatures())
    places = ["{:.12g} {:.12g}".format(*place_of(feature)) for feature in features]
    seen: Counter[tuple[str, ...]] = Counter()
    keys: dict[tuple[object, ...], int] = {}
    for feature, key in zip(features, zip(*(texts_in(layer, features, f) for f in fields), places)):
        seen[key] += 1
        keys[(*key, seen[key])] = feature.id()
    return keys


def _by_sole_name(keys: dict[tuple[object, ...], int]) -> dict[object, int]:
    counts = Counter(key[0] for key in keys)
    return {key[0]: row for key, row in keys.items() if key[0] and counts[key[0]] == 1}
