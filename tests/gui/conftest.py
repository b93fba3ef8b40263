import pytest
from PySide6.QtCore import QEvent

from tests.support.driving import choose_methods, click_spike, open_file, settle, show
from tests.support.recordings import SPIKY_TIMES_S


@pytest.fixture
def window(qapp, qtbot):
    from eegview.gui.window import MainWindow

    window = show(MainWindow())
    choose_methods(window, "sloreta")
    yield window
    window.close()
    window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [widget for widget in qapp.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def opened(window, spiky):
    open_file(window, spiky)
    return window


@pytest.fixture
def marked(opened):
    for time_s in SPIKY_TIMES_S:
        click_spike(opened, time_s, "F3-C3")
    settle(opened)
    return opened
