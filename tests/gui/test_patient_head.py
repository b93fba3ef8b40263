import numpy as np
import pytest
from PySide6.QtWidgets import QPushButton

from eegview.anatomy.volume import Volume
from eegview.io.head_files import write_head
from eegview.io.images.nifti import write_nifti
from eegview.study.anatomy_items import TEMPLATE
from tests.support.commands import run_json, warned
from tests.support.driving import click, heat, notice_text, open_file, pixels, run_methods, settle
from tests.support.phantom_head import phantom_head, phantom_labels, placed
from tests.support.recordings import SPIKY_FOCUS_MM


@pytest.fixture(scope="module")
def head_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("heads") / "phantom"
    write_head(phantom_head(), folder)
    return folder


def test_an_approved_head_carries_the_source(marked, head_folder, spiky, tmp_path):
    marked.bench.imaging.import_head(head_folder)
    settle(marked)
    assert marked.solver.head.currentData() == TEMPLATE
    outlined = pixels(marked.anatomy.slices[0])
    click(next(b for b in marked.notices.findChildren(QPushButton) if b.text() == "Approve"))
    assert np.ptp(outlined, axis=2).max() > 150
    assert "Approve" not in notice_text(marked)

    marked.workspaces.setCurrentIndex(0)
    run_methods(marked)
    result = marked.bench.selection.result
    assert result.finding.side == "left"
    assert np.linalg.norm(result.finding.peak_mm - placed(SPIKY_FOCUS_MM)) < 25
    assert not any("template" in warning or "approved" in warning for warning in result.warnings)
    assert heat(marked.anatomy.slices[1]).sum() > 30

    at = ",".join(map(str, result.inputs.times_s))
    printed = run_json(
        "localize",
        spiky,
        "--at",
        at,
        "--method",
        "sloreta",
        "--anatomy",
        head_folder,
        "--out",
        tmp_path / "s",
    )
    assert printed["results"][0]["peak_mm"] == pytest.approx(result.finding.peak_mm, abs=0.01)
    assert warned(printed, "approved")


def test_a_second_image_is_registered_and_blended(window, head_folder, tmp_path):
    labels = phantom_labels()
    elsewhere = labels.affine.copy()
    elsewhere[:3, 3] += (40, -25, 60)
    ct = np.array([-1000, 40, 1200, 5, 38, 28], np.int16)[labels.data]
    write_nifti(Volume(ct, elsewhere), tmp_path / "ct.nii")
    open_file(window, head_folder / "t1.nii.gz")
    before = pixels(window.anatomy.slices[0])
    open_file(window, tmp_path / "ct.nii")
    np.testing.assert_allclose(window.bench.scene.overlay.bounds_mm, labels.bounds_mm, atol=1.5)
    assert np.mean(pixels(window.anatomy.slices[0]) != before) > 0.1
