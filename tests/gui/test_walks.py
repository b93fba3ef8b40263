"""The manual's three walks, by mouse and keys alone."""

import numpy as np
import pydicom
import pypdf
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from eegview.anatomy.volume import Volume
from eegview.core.progress import SILENT
from eegview.gui.report_commands import ReportDialog
from eegview.io.images.dicom_writer import write_dicom_series
from eegview.io.images.reading import read_image
from eegview.study.anatomy_items import Voi
from eegview.study.items import Mark
from tests.support.driving import (
    choose_from_menu,
    click,
    drag,
    heat,
    press,
    push,
    settle,
    trace_point,
    wait_until,
)
from tests.support.phantom_head import phantom_t1

Key, CONTROL, SHIFT = Qt.Key, Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier


def keys(window, *strokes):
    for stroke in strokes:
        press(window, *stroke if isinstance(stroke, tuple) else (stroke,))
        settle(window)


def test_an_epileptologist_goes_from_a_recording_to_the_spread(window, spiky):
    push(window, "Open a recording…", spiky)
    keys(window, (Key.Key_D, CONTROL), (Key.Key_Y, SHIFT), Key.Key_S)
    study = window.bench.document.study
    assert (len(study.all(Mark)), len(study.groups)) == (3, 1)

    keys(window, Key.Key_Home)
    drag(window.browser.traces, *(trace_point(window, time_s, "F3-C3") for time_s in (1, 5)))
    keys(window, Key.Key_T)
    click(window.panes.atoms.mark_suggested)
    assert any(abs(m.atom.time_s - 3) < 0.05 for m in study.atoms_of(study.groups[0].id))

    keys(window, Key.Key_F5)
    assert window.solver.findings.headline.text() == "Left frontal"
    assert heat(window.anatomy.cortex).sum() > 50
    start_s = window.bench.selection.latency_s
    keys(window, Key.Key_Space)
    wait_until(lambda: window.bench.selection.latency_s > start_s + 0.01)
    keys(window, Key.Key_Space)
    assert not window.bench.player.is_playing


def test_a_neurosurgeon_goes_from_dicom_to_navigation(marked, tmp_path):
    (tmp_path / "dicom").mkdir()
    t1 = phantom_t1()
    t1 = Volume((t1.data.clip(0) * 4000 / t1.data.max()).astype(np.uint16), t1.affine)
    write_dicom_series(t1, {"FrameOfReferenceUID": "1.2.4"}, "T1", tmp_path / "dicom", SILENT)
    choose_from_menu(marked, "File", "Add a DICOM folder…", path=tmp_path / "dicom")
    push(marked, "Build the head")
    push(marked, "Approve")
    push(marked, "Run the ticked methods")
    keys(marked, Key.Key_L)

    finding, axial = marked.bench.selection.result.finding, marked.anatomy.slices[0]
    assert (finding.side, marked.bench.selection.result.setup.head != "template") == ("left", True)
    middle = axial.to_pixel(*finding.centre_mm[:2]).toPoint()
    drag(axial, *(middle + QPoint(*step) for step in ((-25, -25), (25, -25), (25, 25), (-25, 25))))
    settle(marked)
    push(marked.planning, "Add margin")
    assert len(marked.bench.document.study.all(Voi)) == 1
    assert marked.planning.vois.distances.isVisible()
    assert "(good)" in marked.planning.vois.distances.text()

    choose_from_menu(marked, "File", "Export", "DICOM for navigation…", path=tmp_path)
    series = tmp_path / "eegview-dicom"
    assert pydicom.dcmread(next(series.iterdir())).FrameOfReferenceUID == "1.2.4"
    assert read_image(series).volume.sample(np.array([finding.peak_mm]), order=0)[0] >= 3000


def test_a_conference_compares_four_methods_and_prints_the_report(marked, tmp_path):
    for name in ("dipole", "music", "lcmv"):
        push(marked.solver, marked.solver.methods.boxes[name].text())
    push(marked.solver, "Run")
    assert [column.headline.text() for column in marked.compare.columns] == ["Left frontal"] * 4
    keys(marked, (Key.Key_R, CONTROL))
    dialog = marked.findChild(ReportDialog)
    QTest.keyClicks(dialog.conclusion, "Concordant, left frontal")
    push(dialog, "Write the report…", tmp_path / "conference")
    first_page = pypdf.PdfReader(tmp_path / "conference.pdf").pages[0].extract_text()
    assert all(text in first_page for text in ("Concordant, left frontal", "irritative zone"))
