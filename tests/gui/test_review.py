import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPushButton, QTreeWidget

from eegview.gui.browser.montage_dialog import MontageDialog
from eegview.gui.marks_files import ImportDialog
from eegview.gui.review.ica_pane import ROW_PIXELS
from eegview.study.exchange import annotations_of
from eegview.study.items import Mark
from eegview.study.marking import dominant_group
from tests.support.driving import (
    click,
    drag,
    notice_text,
    open_file,
    pixels,
    press,
    run_methods,
    settle,
    trace_point,
)
from tests.support.recordings import SPIKY_TIMES_S, TEN_TWENTY, save_edf, spiky_data
from tests.support.shared import shared_file

CONTROL, Key = Qt.KeyboardModifier.ControlModifier, Qt.Key
LEFT_S, RIGHT_S = (3.0, 9.0, 15.0, 21.0, 27.0), (6.0, 18.0, 24.0)


def study_of(window):
    return window.bench.document.study


def drag_over(window, start_s, stop_s, title="F3-C3"):
    points = [trace_point(window, time_s, title) for time_s in (start_s, stop_s)]
    drag(window.browser.traces, *points)


def test_candidates_become_marks_only_when_accepted(opened):
    press(opened, Key.Key_D, CONTROL)
    settle(opened)
    review = opened.bench.review
    best = review.proposals[:3]
    assert sorted(p.time_s for p in best) == pytest.approx(SPIKY_TIMES_S, abs=0.02)
    assert annotations_of(study_of(opened)) == []
    assert opened.panes.candidates.isVisible()
    for key in (Key.Key_Y, Key.Key_X):
        page = opened.bench.page
        assert page.start_s < review.proposal.time_s < page.stop_s
        press(opened, key)
    assert [mark.time_s for mark in study_of(opened).all(Mark)] == [best[0].time_s]
    assert review.proposal == best[2]
    press(opened, Key.Key_Z, CONTROL)
    assert review.proposal == best[1]


def test_one_mark_finds_the_others(opened):
    click(opened.browser.traces, trace_point(opened, 3.0, "F3-C3"))
    press(opened, Key.Key_F)
    settle(opened)
    press(opened, Key.Key_Y, Qt.KeyboardModifier.ShiftModifier)
    (group,) = study_of(opened).groups
    times_s = [mark.time_s for mark in study_of(opened).marks_of(group.id)]
    assert times_s == pytest.approx(SPIKY_TIMES_S, abs=0.02)


def test_imported_marks_are_sorted_by_side_and_one_is_dropped(window, tmp_path):
    data = spiky_data(LEFT_S) + spiky_data(RIGHT_S, near_mm=(56.0, -14.0, -20.0))
    open_file(window, save_edf(tmp_path / "two.edf", data))
    (tmp_path / "m.csv").write_text(
        "time;label\n" + "".join(f"{t:g};IED\n" for t in LEFT_S + RIGHT_S)
    )
    window.marks_files.import_from(tmp_path / "m.csv")
    window.findChild(ImportDialog).accept()
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    press(window, Key.Key_S)
    settle(window)
    study = study_of(window)
    assert [tuple(m.time_s for m in study.marks_of(g.id)) for g in study.groups] == [
        LEFT_S,
        RIGHT_S,
    ]
    assert dominant_group(study) == study.groups[0]

    press(window, Key.Key_3, Qt.KeyboardModifier.AltModifier)
    settle(window)
    gallery = window.panes.events.gallery
    click(gallery.viewport(), gallery.visualRect(gallery.model().index(3)).center())
    press(window, Key.Key_O)
    settle(window)
    assert window.bench.group_average.average.event_times_s == pytest.approx(
        (3, 9, 15, 27), abs=0.02
    )
    window.marks_files.export_to(tmp_path / "out.csv")
    settle(window)
    assert "21,IED (dropped)" in (tmp_path / "out.csv").read_text().replace(".0,", ",")


def test_a_dragged_mark_keeps_its_identity(marked):
    press(marked, Key.Key_Home)
    before = min(study_of(marked).all(Mark), key=lambda mark: mark.time_s)
    drag_over(marked, before.time_s, 4.0)
    assert study_of(marked).get(Mark, before.id).time_s == pytest.approx(4.0, abs=0.03)
    press(marked, Key.Key_Z, CONTROL)
    assert study_of(marked).get(Mark, before.id) == before


def test_spans_are_marked_and_a_discharge_is_localized(opened):
    drag_over(opened, 6, 8)
    press(opened, Key.Key_A)
    drag_over(opened, 2.8, 3.4)
    press(opened, Key.Key_D)
    spans = [(a.text, a.time_s, a.duration_s) for a in annotations_of(study_of(opened))]
    assert [span[0] for span in spans] == ["discharges", "artefacts"]
    np.testing.assert_allclose([span[1:] for span in spans], [(2.8, 0.6), (6, 2)], atol=0.03)
    opened.solver.signal.setCurrentText("First SVD component")
    run_methods(opened)
    assert opened.solver.findings.headline.text() == "Left frontal"


def test_a_picked_atom_is_drawn_and_a_marked_one_is_localized(opened):
    drag_over(opened, 1, 5)
    press(opened, Key.Key_T)
    settle(opened)
    atom = opened.bench.atoms.picked
    assert atom.time_s == pytest.approx(3, abs=0.05)
    red, green, blue = np.moveaxis(pixels(opened.browser.traces), 2, 0)
    columns = np.nonzero((red == 240) & (green == 120) & (blue == 0))[1]
    assert np.median(columns) == pytest.approx(trace_point(opened, 3, "F3-C3").x(), abs=8)
    assert opened.average.scalp.topography.caption == "Atom at its peak"
    pane = opened.panes.atoms
    pane.limits[4].setValue(50)
    assert 5 < len(pane.table.rows) < 12
    click(pane.mark_suggested)
    opened.solver.signal.setCurrentText("Atoms")
    opened.solver.run()
    settle(opened)
    assert opened.solver.findings.headline.text() == "Left frontal"


def test_bad_channels_by_suggestion_and_by_click(window, tmp_path):
    data = spiky_data().copy()
    data[TEN_TWENTY.index("P4")] = np.random.default_rng(0).normal(0, 300, data.shape[1])
    open_file(window, save_edf(tmp_path / "a.edf", data))
    assert "P4 (far larger" in notice_text(window)
    click(next(b for b in window.notices.findChildren(QPushButton) if b.isVisible()))
    settle(window)
    for x in (40, 64):
        click(window.browser.traces, QPoint(x, trace_point(window, 0, "F7-T7").y()))
    assert study_of(window).settings.bad_sites == ("F7", "P4", "T7")
    press(window, Key.Key_3)
    titles = [trace.title for trace in window.bench.page.shown.traces]
    assert window.bench.page.stretches[0].data[titles.index("O1-Av")].std() < 17


def test_ica_takes_out_blinks(window, tmp_path):
    times_s = np.arange(30 * 256) / 256
    blinks = sum(np.exp(-(((times_s - t) / 0.1) ** 2)) for t in np.arange(1, 30, 2.3))
    field = [{"Fp": 250, "F3": 70, "F4": 70, "Fz": 70}.get(name[:2], 0) for name in TEN_TWENTY]
    open_file(window, save_edf(tmp_path / "a.edf", spiky_data() + np.outer(field, blinks)))
    window.bench.selection.show_pane("ICA")
    click(window.panes.ica.run_button)
    settle(window)
    assert window.bench.cleaner.ica.components.hints[0] == "eye"
    before = np.abs(window.bench.page.stretches[0].cut(0.5, 1.5).data[0]).max()
    click(window.panes.ica.components, QPoint(100, ROW_PIXELS // 2))
    assert np.abs(window.bench.page.stretches[0].cut(0.5, 1.5).data[0]).max() < before / 4


def test_an_own_montage_gets_a_key(opened):
    dialog = MontageDialog(opened.bench.page, opened)
    dialog.text.setPlainText("fp1-f7-T3\nCz-Av")
    dialog.accept()
    press(opened, Key.Key_1)
    press(opened, Key.Key_7)
    assert [trace.title for trace in opened.bench.page.shown.traces] == ["Fp1-F7", "F7-T7", "Cz-Av"]


def test_a_paper_speed_sets_the_page_length(opened):
    opened.bench.page.set_speed(30)
    paper = opened.browser.traces.paper
    assert (paper.x_of(1) - paper.x_of(0)) / paper.pixels_per_mm == pytest.approx(30)


def test_gaps_are_grey_and_take_no_mark(window):
    open_file(window, shared_file("eeg/edf/edfPlusD.edf"))
    title = window.bench.page.shown.traces[0].title
    image, gap = pixels(window.browser.traces), trace_point(window, 1.5, title)
    assert (image[60:120, gap.x()] == (0xDF, 0xE2, 0xE6)).all()
    click(window.browser.traces, gap)
    assert study_of(window).all(Mark) == []


def test_the_shortcut_sheet_lists_the_keys(opened):
    press(opened, Key.Key_F1)
    sheet = opened.findChildren(QTreeWidget)[-1]
    (line,) = sheet.findItems("Y", Qt.MatchFlag.MatchRecursive)
    assert line.text(1) == "Accept the candidate"
    sheet.window().close()
