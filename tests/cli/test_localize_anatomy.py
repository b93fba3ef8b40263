import math

import numpy as np
import pytest

from eegview.anatomy.volume import Volume
from eegview.io.images.nifti import write_nifti
from eegview.study.anatomy_items import Voi
from eegview.study.study import Study
from tests.support.commands import refusal, run_json, warned
from tests.support.recordings import save_edf
from tests.support.shared import shared_file


def test_measured_positions_put_the_right_arms_response_left_central(tmp_path):
    recording = shared_file("eeg/somatosensory-ave.fif")
    words = "--electrodes", shared_file("eeg/somatosensory-electrodes.tsv"), "--at", 0.025
    (result,) = run_json("localize", recording, *words, "--out", tmp_path / "s")["results"]
    assert result["side"] == "left"
    assert math.dist(result["peak_mni_mm"], (-40, -25, 55)) < 25


def test_an_egi_net_is_known_by_its_names(tmp_path):
    data = np.random.default_rng(0).normal(0, 10, (128, 512))
    data[107, 256] = 900
    path = save_edf(tmp_path / "a.edf", data, [f"E{number}" for number in range(1, 129)])
    document = run_json("localize", path, "--at", 1, "--out", tmp_path / "s")
    assert document["results"][0]["side"] == "right"
    assert warned(document, "layout")


@pytest.mark.parametrize(("x_mm", "is_inside"), [(-45, True), (300, False)])
def test_a_voi_must_lie_in_the_head(spiky, tmp_path, x_mm, is_inside):
    affine = np.diag([-2.0, 2, 2, 1])
    affine[:3, 3] = x_mm, 15, 25
    write_nifti(Volume(np.ones((5, 10, 10), np.uint8), affine), tmp_path / "cut.nii.gz")
    words = "localize", spiky, "--at", 3, "--voi", tmp_path / "cut.nii.gz", "--out", tmp_path / "s"
    if is_inside:
        assert warned(run_json(*words), "MNI")
        assert [voi.name for voi in Study(tmp_path / "s").all(Voi)] == ["cut"]
    else:
        assert "outside the head" in refusal(*words)
