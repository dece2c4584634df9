"""Layouts and layers belong on the main thread, while algorithms run on another."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future

from qgis.PyQt.QtCore import QCoreApplication, QMetaObject, QObject, Qt, QThread, pyqtSlot


class _Errand(QObject):
    def __init__(self, action: Callable[[], None]) -> None:
        super().__init__()
        self._action = action
        self.outcome: Future[None] = Future()

    @pyqtSlot()
    def go(self) -> None:
        try:
            self._action()
        except Exception as error:
            self.outcome.set_exception(error)
        else:
            self.outcome.set_result(None)


def is_main_thread() -> bool:
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())


def on_main_thread(action: Callable[[], None]) -> None:
    """Do it there and wait; whatever it raises is raised here."""
    main = QCoreApplication.instance().thread()
    # A script's main thread has no event loop, and so would never answer.
    if is_main_thread() or main.loopLevel() == 0:
        action()
        return
    errand = _Errand(action)
    errand.moveToThread(main)
    QMetaObject.invokeMethod(errand, "go", Qt.ConnectionType.QueuedConnection)
    errand.outcome.result()
