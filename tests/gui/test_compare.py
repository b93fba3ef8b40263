import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from eegview.gui.report_commands import ReportDialog
from eegview.study.study import Study
from tests.support.driving import (
    choose_methods,
    click,
    drag,
    heat,
    notice_text,
    pixels,
    press,
    run_methods,
    settle,
    trigger,
    wait_until,
)


@pytest.fixture
def compared(marked):
    choose_methods(marked, "sloreta", "dipole", "lcmv")
    run_methods(marked)
    return marked


def test_columns_share_camera_cursor_and_threshold(compared):
    panel = compared.compare
    assert [c.title.text()[:2] for c in panel.columns if c.isVisible()] == ["1.", "2.", "3."]
    assert [panel.table.topLevelItem(row).text(1) for row in range(3)] == ["left"] * 3
    first, _, last = (column.views.currentWidget() for column in panel.columns)
    narrow = heat(last).sum()
    panel.controls.threshold.setValue(30)
    assert heat(last).sum() > 1.5 * narrow > 0
    drag(first, QPoint(10, 100), QPoint(200, 100))
    assert compared.bench.viewing.orbit.axes[2, 0] > -0.5
    assert panel.columns[0].explained.topography.values == pytest.approx(
        panel.columns[0].measured.topography.values,
        abs=0.35 * panel.columns[0].measured.topography.limit,
    )


def test_playing_moves_every_column_and_stops_at_the_end(compared):
    bench, view = compared.bench, compared.compare.columns[1].views.currentWidget()
    before, start_s = pixels(view), bench.selection.latency_s
    bench.player.speed = 0.1
    press(compared, Qt.Key.Key_Space)
    assert compared.time_bar.play.text() == "Pause"
    wait_until(lambda: not bench.player.is_playing)
    assert start_s < bench.selection.latency_s == pytest.approx(0.2)
    assert np.mean(pixels(view) != before) > 0.01
    bench.viewing.set(mode="fixed")
    assert heat(view).sum() == 0, "on a fixed scale, the background after the spike shows nothing"
    (_, _, course), times_s = (
        compared.compare.course.curves[0],
        bench.scene.source_map.estimate.times_s,
    )
    assert times_s[course.argmax()] == pytest.approx(0, abs=0.006)


def test_the_metrics_follow_the_brush(compared):
    press(compared, Qt.Key.Key_B)
    settle(compared)
    axial, centre_mm = compared.anatomy.slices[0], compared.bench.selection.result.finding.centre_mm
    compared.bench.selection.set_position(centre_mm)
    errors_mm = []
    for x_mm in (-centre_mm[0], centre_mm[0]):
        click(axial, axial.to_pixel(x_mm, centre_mm[1]).toPoint())
        settle(compared)
        errors_mm += [
            metrics.le_mm for metrics in compared.bench.measures.selected.metrics.values()
        ]
    assert errors_mm[0] > 50 > 5 > errors_mm[1]
    assert "(good)" in compared.solver.findings.against_vois.text()


def test_atoms_are_traced_and_single_spikes_counted(compared):
    trigger(compared, "How often each source is active in single spikes")
    results = [one.result for one in compared.bench.measures.compared]
    assert [result.variant for result in results] == ["peaks", "rising", "whole"]
    patch = results[0].finding.sources[0]
    assert (patch.side, patch.detection_rate > 0.6) == ("left", True)
    trigger(compared, "Trace the atoms one by one")
    stations = compared.bench.selection.result.finding.sources
    assert [s.time_s for s in stations] == sorted(s.time_s for s in stations)
    assert sum(station.side == "left" for station in stations) >= 3
    assert compared.compare.columns[0].views.currentWidget().labels()[0][0] == "1"


def test_typed_notes_are_kept_and_reach_the_report(compared, tmp_path):
    press(compared, Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    dialog = compared.findChild(ReportDialog)
    dialog.conclusion.setPlainText("Left frontal focus")
    dialog.reject()
    assert Study(compared.bench.document.study.folder).notes.conclusion == "Left frontal focus"
    compared.reports.write_report(tmp_path / "r.html")
    settle(compared)
    assert "Wrote" in notice_text(compared)
    assert "Left frontal focus" in (tmp_path / "r.html").read_text(encoding="utf-8")
