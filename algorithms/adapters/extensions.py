"""Loading compiled packages before an algorithm's thread needs them."""

from __future__ import annotations

from contextlib import suppress
from importlib import import_module

from ...ui.main_thread import is_main_thread, on_main_thread

_MODULES = (
    *("scipy.spatial", "scipy.ndimage", "scipy.sparse.linalg", "scipy.optimize"),
    *("matplotlib.figure", "matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf"),
)


def load_extensions() -> None:
    """QGIS aborts under Python 3.13 if these are first imported on its worker threads."""
    if not is_main_thread():
        on_main_thread(_import_all)


def _import_all() -> None:
    for name in _MODULES:
        with suppress(ImportError):  # the step that needs it says how to get it
            import_module(name)
