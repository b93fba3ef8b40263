import numpy as np
import pytest
from PySide6.QtCore import Qt

from eegview.gui.solver.forward_form import ConductivityDialog
from tests.support.driving import click, click_spike, heat, pixels, press, run_methods, settle


@pytest.fixture
def solved(marked):
    run_methods(marked)
    press(marked, Qt.Key.Key_2, Qt.KeyboardModifier.ControlModifier)
    settle(marked)
    return marked


def test_a_click_in_any_view_moves_the_others(solved):
    axial, coronal, _ = solved.anatomy.slices
    selection, before = solved.bench.selection, pixels(coronal)
    click(axial, axial.to_pixel(40, -60).toPoint())
    assert selection.position_mm[:2] == pytest.approx((40, -60), abs=1)
    assert np.mean(pixels(coronal) != before) > 0.1
    assert "right" in solved.anatomy.readout.text()

    click(solved.anatomy.cortex)
    assert selection.position_mm[0] < -25, "the 3D view faces the source's side"
    cortex_mm = solved.bench.scene.head.cortex.vertices_mm
    assert np.linalg.norm(cortex_mm - selection.position_mm, axis=1).min() < 4
    red, _, blue = np.moveaxis(pixels(solved.anatomy.cortex), 2, 0)
    assert np.sum(blue > red + 80) > 10, "the cursor shows on the cortex"


def test_the_threshold_and_the_time_change_slices_and_cortex(solved):
    views = solved.anatomy.slices[0], solved.anatomy.cortex
    narrow = [heat(view) for view in views]
    solved.anatomy.controls.threshold.setValue(40)
    wide = [heat(view) for view in views]
    solved.time_bar.slider.setValue(-45)
    for view, before, after in zip(views, narrow, wide, strict=True):
        assert after.sum() > 1.5 * before.sum() > 0
        assert np.sum(heat(view) != after) > 100
    assert solved.bench.selection.latency_s == -0.09


def test_a_new_mark_puts_the_result_out_of_date(marked):
    run_methods(marked)
    assert not marked.solver.findings.stale.isVisible()
    click_spike(marked, 20, "Fz-Cz")
    assert marked.solver.findings.stale.isVisible()


def test_a_model_with_edited_conductivities_gets_its_robustness_chart(marked):
    forward = marked.solver.forward
    forward.model.setCurrentText("Concentric spheres")
    dialog = ConductivityDialog(forward)
    dialog.fields["skull"].setValue(0.008)
    dialog.accept()
    run_methods(marked)
    panel = marked.solver.findings.robustness
    click(panel.start)
    settle(marked)
    setup = marked.bench.selection.result.setup
    assert (setup.forward, setup.conductivities.skull) == ("sphere", 0.008)
    assert panel.chart.isVisible()
    assert panel.chart.values_mm[1, 1] == 0
    assert panel.chart.values_mm.max() < 15
