"""Using the window as a person would, and reading its pixels."""

import time

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


def wait_until(condition, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        QApplication.processEvents()
        time.sleep(0.003)


def settle(window):
    for _ in range(3):
        wait_until(lambda: window.bench.is_idle)
        QTest.qWait(5)


def show(window, size=(1366, 768)):
    window.resize(*size)
    window.show()
    window.activateWindow()
    assert QTest.qWaitForWindowActive(window)
    return window


def open_file(window, path):
    window.bench.document.open(path)
    settle(window)


def press(window, key, modifier=NO_KEYS):
    QTest.keyClick(QApplication.focusWidget() or window, key, modifier)


def surface_of(widget):
    return widget.viewport() if hasattr(widget, "box") else widget


def click(widget, point=None, button=LEFT, modifier=NO_KEYS):
    target = surface_of(widget)
    QTest.mouseClick(target, button, modifier, point or QPoint())


def drag(view, start, end):
    QTest.mousePress(surface_of(view), LEFT, NO_KEYS, start)
    for point in ((start + end) / 2, end):
        QTest.mouseMove(surface_of(view), point)
    QTest.mouseRelease(surface_of(view), LEFT, NO_KEYS, end)


def notice_text(window):
    return " ".join(w.text() for w in window.notices.findChildren(QLabel) if w.isVisible())


def tick(box):
    click(box, QPoint(8, box.height() // 2))


def go_to(window, time_s):
    click(window.browser.go_to)
    QTest.keyClicks(window.browser.go_to, str(time_s))
    QTest.keyClick(window.browser.go_to, Qt.Key.Key_Return)


def trace_point(window, time_s, title):
    titles = [trace.title for trace in window.bench.page.shown.traces]
    return window.browser.traces.to_pixel(time_s, titles.index(title)).toPoint()


def click_spike(window, time_s, title):
    go_to(window, time_s)
    click(window.browser.traces, trace_point(window, time_s, title))


def run_methods(window):
    click(window.solver.run_button)
    settle(window)


def pixels(widget):
    """What the screen shows where the widget is, as rows of RGB."""
    for _ in range(5):  # a change, its deferred redraw and the screen's update are separate turns
        QTest.qWait(15)
    corner = widget.mapTo(widget.window(), QPoint(0, 0))
    shot = widget.screen().grabWindow(
        widget.window().winId(), corner.x(), corner.y(), widget.width(), widget.height()
    )
    image = shot.toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits(), int).reshape(image.height(), image.width(), 4)[..., :3]


def heat(widget):
    """Where the source map's warm colours are."""
    red, _, blue = np.moveaxis(pixels(widget), 2, 0)
    return red > blue + 50


def choose_methods(window, *names):
    for name, box in window.solver.methods.boxes.items():
        box.setChecked(name in names)


def trigger(window, text):
    next(action for action in window.findChildren(QAction) if action.text() == text).trigger()
    settle(window)
