import gc
import re
import shutil
import subprocess
import sys
import threading

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QMessageBox, QSplitter

from eegview.gui.faults import Faults
from eegview.gui.window import MainWindow
from eegview.io.images.nifti import write_nifti
from eegview.study.anatomy_items import Scan
from eegview.study.items import Mark
from eegview.study.study import Study
from tests.support.driving import (
    LEFT,
    NO_KEYS,
    click_spike,
    notice_text,
    open_file,
    pixels,
    push,
    run_methods,
    settle,
    show,
    trigger,
)
from tests.support.images import phantom


@pytest.fixture
def another():
    windows = []
    yield lambda: windows.append(show(MainWindow())) or windows[-1]
    for window in windows:
        window.close()
        window.deleteLater()


def test_a_second_window_reads_but_cannot_edit_until_the_first_closes(marked, another, spiky):
    second = another()
    open_file(second, spiky)
    click_spike(second, 20, "F3-C3")
    settle(second)
    assert "another window" in notice_text(second)
    assert (len(second.bench.document.study.all(Mark)), second.solver.run_button.isEnabled()) == (
        3,
        False,
    )
    marked.close()
    push(second.notices, "Try again")
    click_spike(second, 20, "F3-C3")
    assert len(Study(second.bench.document.study.folder).all(Mark)) == 4


def test_a_dropped_recording_that_then_moves_is_noticed_and_relinked(window, spiky, tmp_path):
    dropped, path = QMimeData(), tmp_path / "a.edf"
    dropped.setUrls([QUrl.fromLocalFile(shutil.copy(spiky, path))])
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, LEFT, NO_KEYS))
    settle(window)
    click_spike(window, 3, "F3-C3")
    moved = path.rename(tmp_path / "b.edf")
    open_file(window, window.preferences.recent[0])
    assert "no longer there" in notice_text(window)
    push(window.notices, "Locate…", moved)
    assert window.bench.document.recording.duration_s == 30
    assert len(window.bench.document.study.all(Mark)) == 1


def test_the_theme_and_the_layout_are_remembered(opened, another, spiky):
    assert np.median(pixels(opened.browser.traces)) > 200
    trigger(opened, "Dark")
    assert np.median(pixels(opened.browser.traces)) < 70
    opened.findChild(QSplitter, "centre").setSizes([200, 480])
    height = opened.browser.height()
    opened.close()
    second = another()
    open_file(second, spiky)
    assert np.median(pixels(second.browser.traces)) < 70
    assert second.browser.height() == pytest.approx(height, abs=4)


def test_fifty_studies_leave_no_thread_widget_or_memory_behind(marked, tmp_path):
    run_methods(marked)
    original = marked.bench.document.study.folder
    copies = [shutil.copytree(original, tmp_path / f"{n}.eegview") for n in range(60)]

    def held_after(folders):
        for folder in folders:
            open_file(marked, folder)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
        studies = sum(type(thing) is Study for thing in gc.get_objects())
        return threading.active_count(), len(QApplication.allWidgets()), studies

    before, bytes_before = held_after(copies[:10]), psutil.Process().memory_info().rss
    assert held_after(copies[10:]) == before
    assert psutil.Process().memory_info().rss - bytes_before < 50e6


def test_an_image_opened_from_the_list_does_not_join_the_hidden_study(opened, tmp_path):
    hidden = opened.bench.document.study.folder
    write_nifti(phantom(), tmp_path / "other.nii")
    trigger(opened, "Show or hide the list of studies")
    open_file(opened, tmp_path / "other.nii")
    assert (opened.bench.document.study.name, Study(hidden).all(Scan)) == ("other", [])


def test_a_recording_joins_an_mri_only_if_asked_and_its_earlier_study_is_named(
    marked, spiky, tmp_path
):
    write_nifti(phantom(), tmp_path / "other.nii")
    for answer, name in (
        ("No, open it by itself", "spiky"),
        ("Yes, add it to this study", "other"),
    ):
        trigger(marked, "Show or hide the list of studies")
        open_file(marked, tmp_path / "other.nii")
        open_file(marked, spiky)
        assert marked.bench.document.study.link is None
        push(marked, answer)
        assert marked.bench.document.study.name == name
    push(marked.notices, "Open that")
    assert len(marked.bench.document.study.all(Mark)) == 3


def test_an_error_in_a_paint_gives_one_dialog_and_costs_no_edit(opened, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", Faults(opened.bench.notices, opened).handle)
    monkeypatch.setattr("eegview.gui.browser.scalp_view.QColor", lambda _: 1 / 0)
    for time_s in (3, 11, 20):
        click_spike(opened, time_s, "F3-C3")
        settle(opened)
        pixels(opened)
    assert len(opened.findChildren(QMessageBox)) == 1
    assert len(Study(opened.bench.document.study.folder).all(Mark)) == 3


def test_the_start_loads_no_slow_library_and_leaves_the_collector_on():
    code = (
        "import gc, sys, eegview.gui.application; from eegview.cli.main import main;"
        "main(['missing.edf']);"
        "print({'numba', 'nibabel', 'scipy.signal'} & set(sys.modules), gc.isenabled())"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set() True"


def test_every_handler_that_qt_calls_is_contained():
    handlers = {
        f"{kind.__name__}.{name}": hasattr(method, "__wrapped__")
        for module in [m for name, m in sys.modules.items() if name.startswith("eegview.gui")]
        for kind in vars(module).values()
        if isinstance(kind, type) and kind.__module__ == module.__name__
        for name, method in vars(kind).items()
        if re.fullmatch(r"\w+Event|paint|draw(Back|Fore)ground", name)
    }
    assert handlers["Plot.paintEvent"]
    assert [name for name, is_contained in handlers.items() if not is_contained] == []
