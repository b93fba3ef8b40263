"""Using the window as a person would, and reading its pixels."""

import time
from contextlib import contextmanager, nullcontext

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QAction, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel, QLineEdit, QMenu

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


def drag(view, start, *stations):
    QTest.mousePress(surface_of(view), LEFT, NO_KEYS, start)
    for point in ((start + stations[0]) / 2, *stations):
        QTest.mouseMove(surface_of(view), point)
    QTest.mouseRelease(surface_of(view), LEFT, NO_KEYS, stations[-1])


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


@contextmanager
def choosing(path):
    """Answers the next file dialog by typing the path into it."""

    def answer():
        if isinstance(dialog := QApplication.activeModalWidget(), QFileDialog):
            timer.stop()
            field = dialog.findChild(QLineEdit, "fileNameEdit")
            field.setText(str(path))
            QTest.keyClick(field, Qt.Key.Key_Return)

    timer = QTimer(interval=20, timeout=answer)
    timer.start()
    yield
    wait_until(lambda: not timer.isActive(), 10)


def push(within, text, path=None):
    """Clicks the visible button of that text, and picks `path` in the file dialog that follows."""
    (button,) = [
        b for b in within.findChildren(QAbstractButton) if b.text() == text and b.isVisible()
    ]
    assert button.isEnabled(), text
    window = within
    while not hasattr(window, "bench"):
        window = window.parent()
    with choosing(path) if path else nullcontext():
        click(button, QPoint(8, button.height() // 2))
    return_to(window)


def choose_from_menu(window, *titles, path=None):
    menu = window.menuBar()
    with choosing(path) if path else nullcontext():
        for title in titles:
            (action,) = [a for a in menu.actions() if a.text().replace("&", "") == title]
            wait_until(menu.isVisible, 10)
            following = [m for m in window.findChildren(QMenu) if m.menuAction() is action]
            click(menu, menu.actionGeometry(action).center())
            menu = next(iter(following), None)
    return_to(window)


def return_to(window):
    """Xvfb has no window manager to hand the keyboard back after a dialog."""
    settle(window)
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
