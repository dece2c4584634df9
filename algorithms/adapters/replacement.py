"""Putting a run's outputs in their places: never onto an input, and all together or not at all."""

from __future__ import annotations

import filecmp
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

from ...core.errors import InputError
from ...core.side_files import with_side_files
from ...core.staging import (
    cannot_write,
    check_free,
    check_writable,
    is_updated_in_place,
    replace_together,
)
from ...ui.main_thread import on_main_thread
from ...ui.open_layers import end_queries, expect_new_tables, let_drawing_end, released
from ...ui.places import Place, layer_place, named_place
from ...ui.raster_source import open_dataset
from ..run import Run
from .destinations import Destination


def check_destinations(run: Run) -> None:
    """Refuse, before any work, an output that cannot be written or would replace an input."""
    taken, files = list(_inputs(run)), {}
    for definition in run.algorithm.destinationParameterDefinitions():
        name = definition.name()
        destination = run.outputs.destination(name)
        if (place := destination.place) is None:
            continue
        for other_name, other in taken:
            if place.overlaps(other):
                raise InputError(
                    f"{run.label(name)} would overwrite {run.label(other_name)}: both are "
                    f'"{place.path}". Choose another file.'
                )
        taken.append((name, place))
        files[place] = destination
    for place, destination in files.items():
        check_writable(place.path, destination.keeps_content)
        if with_side_files(place.path):
            _check_not_held(run, place, destination)


def replace_outputs(run: Run) -> None:
    """Layers that show the earlier files let go of them, and then show the new ones."""
    if not run.outputs.staged:
        return
    spared = {path.resolve() for _, place in _inputs(run) for path in with_side_files(place.path)}
    _spare_side_files(run, spared)

    destinations = list(map(run.outputs.destination, run.outputs.written))

    def replace() -> None:
        for name in {d.name for d in destinations if d.keeps_content}:
            expect_new_tables(name)
        replace_together(run.outputs.staged, spared, let_drawing_end)

    _with_layers_released(run, destinations, replace)


def layers_showing(run: Run, destination: Destination) -> list[QgsMapLayer]:
    """In the open project. Call it on the main thread."""
    layers = _project_layers(run, [destination])
    return [layer for layer in layers if _is_replaced(layer, destination)]


def _check_not_held(run: Run, place: Place, destination: Destination) -> None:
    on_main_thread(lambda: _check_project(run, place, destination))
    with suppress(InputError):
        check_free(place.path, destination.keeps_content, None)
        return
    # The holder may be QGIS itself.
    _with_layers_released(
        run,
        [destination],
        lambda: check_free(place.path, destination.keeps_content, let_drawing_end),
    )


def _check_project(run: Run, place: Place, destination: Destination) -> None:
    new_table = destination.options.createOptions.get("layerName") or place.path.stem
    for layer in layers_showing(run, destination):
        if layer.isEditable():
            raise InputError(
                f'"{place.path}" cannot be written: its layer "{layer.name()}" is being edited. '
                "Save or discard the edits and turn editing off, or choose another file."
            )
        shown = named_place(layer)
        table = shown.table if shown and isinstance(layer, QgsVectorLayer) else ""
        if table and not destination.keeps_content and table.lower() != new_table.lower():
            raise InputError(
                f'"{place.path}" holds the table "{table}", which the project uses and which a new '
                'file would lose. Choose "Save to GeoPackage" to add a table, or another file.'
            )


def _with_layers_released(
    run: Run, destinations: Sequence[Destination], action: Callable[[], None]
) -> None:
    def on_the_projects_thread() -> None:
        for destination in destinations:  # editing may have begun since the first check
            if destination.place is not None:
                _check_project(run, destination.place, destination)
        with released(_holders(_project_layers(run, destinations), destinations)):
            action()

    # Those that Processing opened belong to this thread, and so do a script's own.
    own = [*run.context.temporaryLayerStore().mapLayers().values()]
    own += [x for x in run.values.values() if isinstance(x, QgsMapLayer) and x not in own]
    loose = [
        layer for layer in own if layer.project() is None and layer.thread() == run.context.thread()
    ]
    with released(_holders(_on_files(loose, destinations), destinations)):
        on_main_thread(on_the_projects_thread)


def _holders(layers: list[QgsMapLayer], destinations: Sequence[Destination]) -> list[QgsMapLayer]:
    """Those that must let go. Other tables of a database that is updated in place need not."""
    holders = []
    for layer in layers:
        if any(_is_replaced(layer, d) or _loses_its_file(layer, d) for d in destinations):
            holders.append(layer)
        else:
            end_queries(layer)
    return holders


def _loses_its_file(layer: QgsMapLayer, destination: Destination) -> bool:
    place = destination.place
    is_on_it = place is not None and bool(_on_files([layer], [destination]))
    return (
        is_on_it
        and place is not None
        and not is_updated_in_place(place.path, destination.keeps_content)
    )


def _is_replaced(layer: QgsMapLayer, destination: Destination) -> bool:
    place = layer_place(layer)
    return bool(place and destination.place and place.overlaps(destination.place))


def _project_layers(run: Run, destinations: Sequence[Destination]) -> list[QgsMapLayer]:
    projects = [QgsProject.instance(), run.context.project()]
    projects += [destination.options.destinationProject for destination in destinations]
    layers = {key: layer for p in projects if p is not None for key, layer in p.mapLayers().items()}
    return _on_files(list(layers.values()), destinations)


def _on_files(layers: list[QgsMapLayer], destinations: Sequence[Destination]) -> list[QgsMapLayer]:
    places = [destination.place for destination in destinations if destination.place is not None]
    return [x for x in layers if (own := named_place(x)) and any(map(own.shares_file, places))]


def _spare_side_files(run: Run, spared: set[Path]) -> None:
    """An input of the same stem, as survey.shp is for survey.csv, may own their names."""
    for staged in run.outputs.staged:
        for new, place in staged.new_files().items() if staged.database is None else ():
            if place.resolve() not in spared or place == staged.target:
                continue
            if new.suffix == ".qmd":
                run.warn(f'"{staged.target.name}" gets no record: "{place.name}" is an input\'s.')
            elif not filecmp.cmp(new, place, shallow=False):
                raise cannot_write(staged.target, f'its side file "{place.name}" is an input\'s')
            new.unlink()


def _inputs(run: Run) -> Iterator[tuple[str, Place]]:
    for definition in run.algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        if definition.isDestination() or not run.is_given(name):
            continue
        if kind == "file":
            yield name, Place(Path(run.read(run.algorithm.parameterAsFile, name)).absolute())
        elif kind == "multilayer" and definition.layerType() == QgsProcessing.SourceType.TypeFile:
            paths = run.read(run.algorithm.parameterAsFileList, name)
            yield from ((name, Place(Path(path).absolute())) for path in paths)
        else:
            yield from ((name, p) for layer in run.input_layers(name) for p in _places_read(layer))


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
