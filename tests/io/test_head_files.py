import errno
import shutil
from contextlib import suppress

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.io import head_files
from eegview.io.head_files import is_head_folder, read_head, write_head
from tests.support import phantom_head as phantom
from tests.support.damage import damaged


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("heads") / "new" / "phantom"
    write_head(phantom.phantom_head(), folder)
    return folder


@pytest.fixture
def folder(written, tmp_path):
    return shutil.copytree(written, tmp_path / "head")


def test_a_lopsided_head_comes_back_whole_and_unmirrored(written):
    head, back = phantom.phantom_head(), read_head(written)
    phantom.assert_cavity_is_on_the_left(back)
    surfaces = ([*one.shells.inside_out, *one.hemispheres, one.inflated] for one in (head, back))
    for before, after in zip(*surfaces, strict=True):
        np.testing.assert_allclose(after.vertices_mm, before.vertices_mm, atol=1e-4)
        assert np.array_equal(after.triangles, before.triangles)
    np.testing.assert_allclose(back.sulcal_depth, head.sulcal_depth, atol=1e-5)
    np.testing.assert_equal(
        back.to_mni(back.grid.positions_mm), head.to_mni(head.grid.positions_mm)
    )
    assert (back.grid.adjacency != head.grid.adjacency).nnz == 0
    np.testing.assert_equal(back.electrodes_mm, head.electrodes_mm)
    np.testing.assert_equal(back.fiducials_mm, head.fiducials_mm)
    assert (back.warnings, back.is_template) == (head.warnings, False)


def test_other_programs_find_each_hemisphere_on_its_side(written):
    for name, structure, sign in (("lh", "CortexLeft", -1), ("rh", "CortexRight", 1)):
        points = nibabel.load(written / f"{name}.white.gii").darrays[0]
        assert points.meta["AnatomicalStructurePrimary"] == structure
        mni_mm = nibabel.affines.apply_affine(np.linalg.inv(phantom.FROM_MNI), points.data)
        assert np.mean(sign * mni_mm[:, 0] > 0) > 0.95


@pytest.mark.parametrize("name", ["t1.nii.gz", "tissues.nii.gz", "arrays.npz", "eegview-head.json"])
def test_a_truncated_file_is_named(folder, name):
    (folder / name).write_bytes((folder / name).read_bytes()[:200])
    with pytest.raises(InputError, match=f"damaged: {name}"):
        read_head(folder)


@settings(max_examples=15)
@given(data=st.data())
def test_a_damaged_manifest_gives_the_same_head_or_a_refusal(written, data):
    with damaged(written / "eegview-head.json", data), suppress(InputError):
        phantom.assert_cavity_is_on_the_left(read_head(written))


def test_a_swapped_or_missing_hemisphere_is_named(folder):
    (folder / "rh.white.gii").replace(folder / "lh.white.gii")
    with pytest.raises(InputError, match=r"lh\.white\.gii has changed"):
        read_head(folder)
    (folder / "lh.white.gii").unlink()
    with pytest.raises(InputError, match=r"lh\.white\.gii is missing"):
        read_head(folder)


def test_a_newer_format_is_refused(folder):
    (folder / "eegview-head.json").write_text('{"format": 99}')
    with pytest.raises(InputError, match="newer eegview"):
        read_head(folder)


def test_an_earlier_head_is_replaced_and_the_users_files_are_kept(folder, head):
    (folder / "notes.txt").write_text("mine")
    write_head(head, folder)
    assert read_head(folder).is_template
    assert not (folder / "tissues.nii.gz").exists()
    assert (folder / "notes.txt").read_text() == "mine"
    assert list(folder.parent.iterdir()) == [folder]


def test_a_full_disk_leaves_the_earlier_head(folder, head, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(head_files, "write_arrays", fail)
    with pytest.raises(InputError, match="No space left"):
        write_head(head, folder)
    assert not read_head(folder).is_template
    assert list(folder.parent.iterdir()) == [folder]


def test_another_folder_is_never_overwritten(tmp_path, head):
    (tmp_path / "t1.nii.gz").write_text("mine")
    assert not is_head_folder(tmp_path)
    for target in (tmp_path, tmp_path / "t1.nii.gz", tmp_path / "t1.nii.gz" / "head"):
        with pytest.raises(InputError, match="Choose"):
            write_head(head, target)
    assert (tmp_path / "t1.nii.gz").read_text() == "mine"
