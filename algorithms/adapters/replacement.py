"""Putting a run's outputs in their places: never onto an input, and all together or not at all."""

from __future__ import annotations

import filecmp
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProject,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QThread

from ...core.basics.errors import InputError
from ...core.saving.side_files import with_side_files
from ...core.saving.staging import (
    cannot_write,
    check_free,
    check_writable,
    is_updated_in_place,
    replace_together,
)
from ...ui.main_thread import on_main_thread
from ...ui.open_layers import close_connections, expect_new_tables, let_drawing_end, released
from ...ui.places import Place, layer_place, named_place
from ...ui.raster_source import open_dataset
from ..given import Given
from ..writer import Writer
from .destinations import Destination
from .lost_marks import lost_marks
from .other_tables import spare_other_tables

_ADD_A_TABLE = 'Choose "Save to GeoPackage" to add a table to it, or choose another file.'


def check_destinations(given: Given, out: Writer) -> list[Place]:
    """Refuse an output that cannot be written or would replace an input. Returns the inputs."""
    taken, files = list(_inputs(given)), {}
    inputs = [place for _, place in taken]
    for definition in out.algorithm.destinationParameterDefinitions():
        name = definition.name()
        destination = out.outputs.destination(name)
        if (place := destination.place) is None:
            continue
        for other_name, other in taken:
            if place.overlaps(other):
                raise InputError(
                    f"{out.log.label(name)} would overwrite {out.log.label(other_name)}: both are "
                    f'"{place.path}". Choose another file.'
                )
            if _is_side_file(place.path, other.path):
                raise InputError(
                    f'{out.log.label(name)} would overwrite "{place.path}", which is a part of '
                    f"{out.log.label(other_name)}. Choose another file."
                )
        taken.append((name, place))
        files[place] = destination
    for place, destination in files.items():
        check_writable(place.path, destination.keeps_content)
        if with_side_files(place.path):
            _check_not_held(out, place, destination)
    return inputs


def replace_outputs(out: Writer, inputs: Sequence[Place]) -> None:
    """Layers that show the earlier files let go of them, and then show the new ones."""
    if not out.outputs.staged:
        return
    spared = {path.resolve() for place in inputs for path in with_side_files(place.path)}
    _spare_side_files(out, spared)
    warnings = [text for staged in out.outputs.staged for text in spare_other_tables(staged)]
    warnings += lost_marks(out)
    destinations = list(map(out.outputs.destination, out.outputs.written))

    def replace() -> None:
        for name in {d.name for d in destinations if d.keeps_content}:
            expect_new_tables(name)
        replace_together(out.outputs.staged, spared, let_drawing_end)

    _with_layers_released(out, destinations, replace)
    out.log.warn(*warnings)


def layers_showing(out: Writer, destination: Destination) -> list[QgsMapLayer]:
    """In the open project. Call it on the main thread."""
    layers = _on_file(_project_layers(out, [destination]), destination)
    return [layer for layer in layers if _is_replaced(layer, destination)]


def _is_side_file(path: Path, of: Path) -> bool:
    """As survey.dat is of a MapInfo table."""
    is_near = bool(of.name) and path.stem == of.stem and path.name != of.name
    return is_near and path.resolve() in map(Path.resolve, with_side_files(of))


def _check_not_held(out: Writer, place: Place, destination: Destination) -> None:
    on_main_thread(lambda: _check_project(out, place, destination))
    with suppress(InputError):
        check_free(place.path, destination.keeps_content, None)
        return
    # The holder may be QGIS itself.
    _with_layers_released(
        out,
        [destination],
        lambda: check_free(place.path, destination.keeps_content, let_drawing_end),
    )


def _check_project(out: Writer, place: Place, destination: Destination) -> None:
    stored = re.match(r"geopackage:(.*)\?projectName=", QgsProject.instance().fileName())
    if stored and not destination.keeps_content and Place(Path(stored[1])).shares_file(place):
        raise cannot_write(place.path, "the project is saved in it", _ADD_A_TABLE)
    new_table = destination.options.createOptions.get("layerName") or place.path.stem
    for layer in layers_showing(out, destination):
        if layer.isEditable():
            raise cannot_write(
                place.path,
                f'its layer "{layer.name()}" is being edited',
                "Save or discard the edits and turn editing off, or choose another file.",
            )
        shown = named_place(layer)
        table = shown.table if shown and isinstance(layer, QgsVectorLayer) else ""
        if table and not destination.keeps_content and table.lower() != new_table.lower():
            cause = f'a new file would lose the table "{table}", which the project uses'
            raise cannot_write(place.path, cause, _ADD_A_TABLE)


def _with_layers_released(
    out: Writer, destinations: Sequence[Destination], action: Callable[[], None]
) -> None:
    passed = [layer for layer in out.given_layers if not sip.isdeleted(layer)]
    opened = out.context.temporaryLayerStore().mapLayers().values()
    loose = [layer for layer in dict.fromkeys([*opened, *passed]) if layer.project() is None]
    own = [layer for layer in loose if layer.thread() == QThread.currentThread()]

    def on_the_projects_thread() -> None:
        for destination in destinations:  # editing may have begun since the first check
            if destination.place is not None:
                _check_project(out, destination.place, destination)
        others = [*_project_layers(out, destinations), *(x for x in loose if x not in own)]
        with released(_holders(others, destinations)):
            action()

    with released(_holders(own, destinations)):
        on_main_thread(on_the_projects_thread)


def _holders(layers: list[QgsMapLayer], destinations: Sequence[Destination]) -> list[QgsMapLayer]:
    """Those that must let go. Other tables of a database that is updated in place need not."""
    holders = []
    for destination in destinations:
        place = destination.place
        stays = place is not None and is_updated_in_place(place.path, destination.keeps_content)
        for layer in _on_file(layers, destination):
            if stays and not _is_replaced(layer, destination):
                close_connections(layer)
            elif layer not in holders:
                holders.append(layer)
    return holders


def _is_replaced(layer: QgsMapLayer, destination: Destination) -> bool:
    place = layer_place(layer)
    return bool(place and destination.place and place.overlaps(destination.place))


def _project_layers(out: Writer, destinations: Sequence[Destination]) -> list[QgsMapLayer]:
    projects = [QgsProject.instance(), out.context.project()]
    projects += [destination.options.destinationProject for destination in destinations]
    return [x for p in dict.fromkeys(projects) if p is not None for x in p.mapLayers().values()]


def _on_file(layers: list[QgsMapLayer], destination: Destination) -> list[QgsMapLayer]:
    place = destination.place
    return [x for x in layers if place and (own := named_place(x)) and own.shares_file(place)]


def _spare_side_files(out: Writer, spared: set[Path]) -> None:
    """An input of the same stem, as survey.shp is for survey.csv, may own their names."""
    for staged in out.outputs.staged:
        for new, place in staged.new_files().items() if staged.database is None else ():
            if place.resolve() not in spared or place == staged.target:
                continue
            if new.suffix == ".qmd":
                out.log.warn(
                    f'"{staged.target.name}" gets no record of how it was made, because '
                    f'"{place.name}" belongs to an input. Choose another output name to keep the '
                    "record."
                )
            elif not filecmp.cmp(new, place, shallow=False):
                raise cannot_write(
                    staged.target, f'its sidecar file "{place.name}" is an input file'
                )
            new.unlink()


def _inputs(given: Given) -> Iterator[tuple[str, Place]]:
    for definition in given.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if definition.isDestination() or not given.has(name):
            continue
        if kind == "file":
            yield name, Place(given.path(name).absolute())
        elif kind == "multilayer" and definition.layerType() == QgsProcessing.SourceType.TypeFile:
            paths = given.read(given.algorithm.parameterAsFileList, name)
            yield from ((name, Place(Path(path).absolute())) for path in paths)
        else:
            yield from (
                (name, p) for layer in given.input_layers(name) for p in _places_read(layer)
            )


def _places_read(layer: QgsMapLayer) -> list[Place]:
    """A mosaic or a virtual raster reads other files too."""
    own = layer_place(layer)
    paths = []
    if layer.providerType() == "virtualraster":
        recipe, _ = QgsRasterDataProvider.decodeVirtualRasterProviderUri(layer.source())
        paths = [part.uri for part in recipe.rInputLayers]
    elif isinstance(layer, QgsRasterLayer) and (dataset := open_dataset(layer)) is not None:
        paths = (dataset.GetFileList() or [])[1:]
    return [*([] if own is None else [own]), *(Place(Path(path).absolute()) for path in paths)]
