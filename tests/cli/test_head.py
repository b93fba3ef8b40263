import shutil

import nibabel
import numpy as np
import pytest

from eegview.io.freesurfer import read_subject
from eegview.io.head_files import read_head
from eegview.io.template import template_head
from tests.support import phantom_head as phantom
from tests.support.commands import refusal, run_json


def write_freesurfer_surface(path, surface, volume):
    """Its frame runs right, anterior and up along the voxel axes, from the volume's middle."""
    voxels = nibabel.affines.apply_affine(np.linalg.inv(volume.affine), surface.vertices_mm)
    left, down, front = ((voxels - np.array(volume.data.shape) / 2) * volume.voxel_size_mm).T
    path.parent.mkdir(exist_ok=True)
    nibabel.freesurfer.write_geometry(
        path, np.column_stack([-left, front, -down]), surface.triangles
    )


@pytest.fixture(scope="module")
def subject(tmp_path_factory):
    folder, aseg = tmp_path_factory.mktemp("subject"), phantom.phantom_aseg()
    (folder / "mri").mkdir()
    for name, volume in (("T1", phantom.phantom_t1()), ("aseg", aseg)):
        nibabel.save(nibabel.MGHImage(volume.data, volume.affine), folder / "mri" / f"{name}.mgz")
    white = map(phantom.placed_surface, template_head().hemispheres)
    names = (
        "surf/lh.white surf/rh.white bem/inner_skull.surf bem/outer_skull.surf bem/outer_skin.surf"
    )
    for name, surface in zip(
        names.split(), [*white, *phantom.phantom_shells().inside_out], strict=True
    ):
        write_freesurfer_surface(folder / name, surface, aseg)
    return folder


def test_a_freesurfer_subject_arrives_in_scanner_space_unmirrored(subject, tmp_path, head):
    document = run_json("head", subject, "--out", tmp_path / "head")
    expected_cm3 = phantom.phantom_shells().inner_skull.volume_mm3 / 1000
    assert document["inside_skull_cm3"] == pytest.approx(expected_cm3, rel=0.02)
    imported = read_head(tmp_path / "head")
    phantom.assert_cavity_is_on_the_left(imported)
    for ours, theirs in zip(imported.hemispheres, head.hemispheres, strict=True):
        distances_mm = np.abs(phantom.placed_surface(theirs).depth_mm(ours.vertices_mm))
        assert np.percentile(distances_mm, 95) < 0.3
    scalp_mm = phantom.phantom_shells().scalp.depth_mm(imported.shells.scalp.vertices_mm)
    assert np.median(np.abs(scalp_mm)) < 0.3


def test_a_subject_needs_neither_aseg_nor_boundaries(subject, tmp_path):
    bare = shutil.copytree(subject, tmp_path / "s", ignore=shutil.ignore_patterns("aseg*", "bem"))
    assert (read_subject(bare).aseg, read_subject(bare).boundaries) == (None, None)


def test_an_unfinished_or_damaged_subject_is_refused(subject, tmp_path):
    copy = shutil.copytree(subject, tmp_path / "subject")
    white = copy / "surf" / "rh.white"
    for size in (5000, 2):
        white.write_bytes(white.read_bytes()[:size])
        assert "rh.white is not a readable" in refusal("head", copy, "--out", tmp_path / "head")
    white.unlink()
    assert "rh.white is missing" in refusal("head", copy, "--out", tmp_path / "head")
    assert not (tmp_path / "head").exists()


def test_a_volume_of_few_values_is_taken_for_labels(tmp_path):
    labels = phantom.phantom_labels()
    nibabel.save(nibabel.Nifti1Image(np.sign(labels.data), labels.affine), tmp_path / "mask.nii")
    message = refusal("head", tmp_path / "mask.nii", "--out", tmp_path / "head")
    assert "mask.nii: The labels have no skull" in message


def test_a_folder_in_use_is_refused_before_any_work(tmp_path):
    (tmp_path / "thesis.txt").touch()
    assert "is not a head" in refusal("head", tmp_path / "absent.nii", "--out", tmp_path)
