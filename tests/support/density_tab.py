"""The Density tab as a user handles it."""

import time

from qgis.PyQt.QtCore import QEventLoop, QTimer

from support import mouse


def settle(page, first=lambda: None):
    """Until nothing is waiting or running. A run asks the main thread for things only while that
    is in an event loop, so `first` is called in one."""
    loop, poll, deadline = QEventLoop(), QTimer(), time.monotonic() + 120

    def is_busy():
        return page.is_waiting or page.preparing.job or page.applying.job

    def begin():
        try:
            first()
        finally:
            poll.start(10)

    poll.timeout.connect(lambda: (is_busy() and time.monotonic() < deadline) or loop.quit())
    QTimer.singleShot(0, begin)
    loop.exec()
    poll.stop()
    assert not is_busy()
    return page.views.preview


def slide(page, density, on_the_way=lambda: None):
    slider = page.views.slider
    ends = ([slider.x_of(x), slider.bar.height() / 2] for x in (slider.density, density))
    mouse.drag(slider, *ends, on_the_way=on_the_way)


def click_mark(page, name):
    slider = page.views.slider
    row = [mark.name for mark in slider.marks].index(name)
    mouse.click(slider, [slider.x_of(slider.marks[row].density), slider.y_of(row)])
    return slider.marks[row]


def apply(page, action=None):
    """The layers that arrive, from the top down."""
    before = set(page.project.mapLayers())
    settle(page, lambda: mouse.press(page.toolbar, action or page.tools.apply))
    nodes = page.project.layerTreeRoot().findLayers()
    return [node.layer() for node in nodes if node.layerId() not in before]


def draw_line(page, *pixels):
    mouse.press(page.toolbar, page.tools.draw)
    for pixel in pixels:
        mouse.click(page.canvas.viewport(), pixel)
    mouse.click(page.canvas.viewport(), pixels[-1], mouse.RIGHT)
