import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, QSize
from PySide6.QtGui import QScreen
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QLabel,
    QScrollArea,
    QSlider,
    QTabWidget,
)

from tests.support.driving import (
    choose_methods,
    pixels,
    run_methods,
    settle,
    show,
    trigger,
)


def each_view(window):
    for index in range(window.workspaces.count()):
        window.workspaces.setCurrentIndex(index)
        for tabs in window.findChildren(QTabWidget):
            for page in range(tabs.count() * tabs.tabBar().isVisible()):
                tabs.setCurrentIndex(page)
                settle(window)
                yield


def shown(window, *kinds):
    return [w for kind in kinds for w in window.findChildren(kind) if w.isVisible() and w.width()]


def is_clipped(widget):
    if isinstance(widget, QLabel) and widget.wordWrap():
        return widget.heightForWidth(widget.width()) > widget.height()
    needed = widget.fontMetrics().horizontalAdvance(widget.text())
    if isinstance(widget, QAbstractButton):
        needed += 4 + widget.iconSize().width() * (not widget.icon().isNull())
    frames = [a for a in shown(widget.window(), QScrollArea) if a.isAncestorOf(widget)]
    frame = frames[-1].viewport() if frames else widget.window()
    box = QRect(widget.mapTo(frame, QPoint()), widget.size())
    return needed > widget.width() or box.right() > frame.width()


@pytest.fixture(params=[(1366, 768), (960, 540)], ids=["laptop", "full HD at 200 %"])
def size(request, window, monkeypatch):
    monkeypatch.setattr(QScreen, "availableSize", lambda _: QSize(*request.param))
    show(window, request.param)
    return request.param


def test_on_a_small_screen_no_text_is_clipped_and_every_field_is_explained(size, marked):
    choose_methods(marked, "sloreta", "dipole", "music", "lcmv")
    run_methods(marked)
    marked.statusBar().hide()  # a long path may run off its end
    clipped, unexplained, views = set(), set(), 0
    for _ in each_view(marked):
        views += 1
        clipped |= {w.text() for w in shown(marked, QLabel, QAbstractButton) if is_clipped(w)}
        fields = shown(marked, QComboBox, QAbstractSpinBox, QSlider)
        fields += [button for button in shown(marked, QAbstractButton) if not button.text()]
        unexplained |= {field for field in fields if not field.toolTip()}
    assert (clipped, unexplained, views > 10) == (set(), set(), True)
    assert (marked.width(), marked.height()) == size


def test_icons_take_the_ink_of_the_theme(marked):
    step = next(b for b in shown(marked.time_bar, QAbstractButton) if not b.text())
    for theme, sign in (("Light", -1), ("Dark", 1)):
        trigger(marked, theme)
        face = pixels(step)[4:-4, 4:-4].mean(axis=2)
        assert (sign * (face - np.median(face))).max() > 80
