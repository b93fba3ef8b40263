import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QPushButton

from eegview.gui.browser.correction_dialog import CorrectionDialog
from eegview.gui.browser.curves import reduce_to_pixels
from eegview.gui.help import show_about
from eegview.study.items import Mark
from tests.support.driving import click, notice_text, open_file, pixels, press, settle, trace_point
from tests.support.recordings import save_edf, spiky_data

CONTROL = Qt.KeyboardModifier.ControlModifier


def mark_times(window):
    return [mark.time_s for mark in window.bench.document.study.all(Mark)]


def test_negative_is_up(window, tmp_path):
    data = np.random.default_rng(0).normal(0, 10, (2, 2560))
    data[1, 1200:1210] -= 300
    open_file(window, save_edf(tmp_path / "a.edf", data, ["Cz", "C4"]))
    image = pixels(window.browser.traces)[:, 80:]
    rows = np.nonzero(image[..., 0] > image[..., 2] + 80)[0]
    baseline = trace_point(window, 0, "C4").y()
    assert baseline - rows.min() > 3 * (rows.max() - baseline) > 0


def test_keys_page_scale_and_switch_montages(opened):
    page, axis = opened.bench.page, lambda: pixels(opened.browser.traces)[-16:]
    first_axis, sensitivity = axis(), page.uv_per_mm
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_3):
        press(opened, key)
    assert (page.start_s, page.shown.name) == (10, "Average")
    assert page.uv_per_mm < sensitivity
    assert np.any(axis() != first_axis)
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Plus):
        press(opened, key)
    assert (page.start_s, page.length_s) == (20, 5)


def test_a_click_snaps_and_can_be_undone_redone_and_deleted(opened):
    click(opened.browser.traces, trace_point(opened, 2.965, "F3-C3"))
    assert mark_times(opened) == [pytest.approx(3.0, abs=0.008)]
    press(opened, Qt.Key.Key_Z, CONTROL)
    assert mark_times(opened) == []
    press(opened, Qt.Key.Key_Y, CONTROL)
    click(opened.browser.traces, trace_point(opened, 3.0, "F3-C3"))
    assert len(mark_times(opened)) == 1
    press(opened, Qt.Key.Key_Delete)
    assert mark_times(opened) == []


def test_the_average_shows_a_left_negative_scalp_map(marked):
    assert len(marked.bench.group_average.average.event_times_s) == 3
    image = pixels(marked.average.scalp)[:-20]
    assert np.nonzero(image[..., 2] > image[..., 0] + 90)[1].mean() < image.shape[1] / 2
    butterfly = pixels(marked.average.butterfly)
    assert np.sum(butterfly[..., 2] > butterfly[..., 0] + 60) > 100


def test_a_wrong_unit_is_corrected_in_one_step(window, tmp_path):
    open_file(window, save_edf(tmp_path / "a.edf", spiky_data(), unit="mV"))
    before = window.bench.page.stretches[0].data
    assert "unit mV" in notice_text(window)
    click(next(b for b in window.notices.findChildren(QPushButton) if b.isVisible()))
    dialog = window.findChild(CorrectionDialog)
    dialog.invert.setChecked(True)
    dialog.accept()
    settle(window)
    np.testing.assert_allclose(window.bench.page.stretches[0].data, before / -1000, atol=1e-6)
    assert notice_text(window) == ""


def test_a_bad_file_gets_a_message_and_leaves_the_open_study(marked, tmp_path, library):
    (tmp_path / "empty.edf").touch()
    open_file(marked, tmp_path / "empty.edf")
    assert "empty.edf: the file is empty" in notice_text(marked)
    assert len(mark_times(marked)) == 3
    assert len(list(library.glob("*.eegview"))) == 1


def test_the_about_box_says_what_this_is(window):
    show_about(window)
    assert "not a certified medical device" in window.findChild(QMessageBox).text()
    window.findChild(QMessageBox).close()


def test_a_one_sample_spike_survives_reduction_to_pixels():
    data = np.zeros((1, 10_000))
    data[0, [17, 7777]] = 5, -9
    times_s, reduced = reduce_to_pixels(np.arange(10_000.0), data, 300)
    assert (reduced.shape, reduced.max(), reduced.min()) == ((1, 600), 5, -9)
    assert times_s[reduced.argmin()] == pytest.approx(7777, abs=34)
