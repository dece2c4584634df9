"""Mouse events that enter through the window system, as a user's do."""

import numpy as np
from qgis.PyQt.QtCore import QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QLineEdit

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def _on_window(widget, pixel):
    point = widget.mapTo(widget.window(), QPoint(*np.round(pixel).astype(int).tolist()))
    return widget.window().windowHandle(), point


def move(widget, pixel):
    QTest.mouseMove(*_on_window(widget, pixel))
    QApplication.processEvents()


def click(widget, pixel, button=LEFT, act=QTest.mouseClick, keys=PLAIN):
    window, point = _on_window(widget, pixel)
    act(window, button, keys, point)
    QApplication.processEvents()


def drag(widget, start, end, keys=PLAIN, on_the_way=lambda: None):
    click(widget, start, act=QTest.mousePress, keys=keys)
    for pixel in np.linspace(start, end, 5)[1:]:
        move(widget, pixel)
        on_the_way()
    click(widget, end, act=QTest.mouseRelease, keys=keys)


def press(toolbar, action):
    button = toolbar.widgetForAction(action)
    assert button.isVisible() and button.isEnabled()
    click(button, [button.width() / 2, button.height() / 2])


def when_asked(act):
    """Acts on the next modal dialog."""

    def poll():
        dialog = QApplication.activeModalWidget()
        act(dialog) if dialog else QTimer.singleShot(10, poll)

    QTimer.singleShot(10, poll)


def choose_file(path):
    def act(dialog):
        name = dialog.findChild(QLineEdit, "fileNameEdit")
        name.setText(str(path))
        QTest.keyClick(name, Qt.Key.Key_Return)

    when_asked(act)
