"""Registration recovers known motions of Colin27, with other contrasts painted on its tissues."""

import nibabel
import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial.transform import Rotation

from eegview.anatomy.rigid import register_rigidly
from eegview.anatomy.volume import Volume, transform
from eegview.core.errors import InputError
from eegview.core.progress import Cancelled, Progress
from tests.support.images import phantom
from tests.support.shared import shared_file

# Outside, scalp, skull, CSF, grey, white, air.
T1 = (0, 900, 80, 150, 500, 750, 0)
T2 = (0, 300, 40, 1000, 550, 400, 0)
CT = (-1000, 30, 1200, 5, 38, 28, -1000)
CORNERS_MM = np.array(list(np.ndindex(2, 2, 2))) * 100.0 - 50


def painted(levels, noise, seed=0):
    tissues = nibabel.load(shared_file("mri/colin27/tissues.nii.gz"))
    data = np.array(levels, np.float32)[np.asarray(tissues.dataobj, np.uint8)]
    data += noise * np.random.default_rng(seed).standard_normal(data.shape, np.float32)
    return Volume(data, tissues.affine)


def thick_slices(volume, first, stop, thickness):
    to_original = np.diag([1.0, 1, thickness, 1])
    to_original[2, 3] = first
    data = ndimage.uniform_filter1d(volume.data, thickness)[..., first:stop:thickness]
    return Volume(data, volume.affine @ to_original)


def error_mm(moving, fixed, degrees):
    motion = np.eye(4)
    motion[:3, :3] = Rotation.from_rotvec(degrees, degrees=True).as_matrix()
    motion[:3, 3] = 300, -150, 900
    found = register_rigidly(Volume(moving.data, motion @ moving.affine), fixed)
    np.testing.assert_allclose(found[:3, :3] @ found[:3, :3].T, np.eye(3), atol=1e-9)
    return np.linalg.norm(transform(found @ motion, CORNERS_MM) - CORNERS_MM, axis=1).max()


def test_a_tilted_ct_with_metal_and_padding():
    ct = thick_slices(painted(CT, 10), 30, None, 3)
    ct.data[40:44, 80:140:10, 20:30:3] = 30000
    ct.data[:4] = -3024
    assert error_mm(ct, painted(T1, 20, seed=1), (20, 0, 5)) < 1


def test_an_unevenly_lit_t2_slab_with_a_cavity():
    t2 = painted(T2, 30)
    t2.data[25:60, 90:140, 40:75] = 1000
    t2.data[:] *= np.linspace(0.7, 1.3, len(t2.data))[:, None, None]
    assert error_mm(thick_slices(t2, 40, 100, 5), painted(T1, 20, seed=1), (-12, 12, 10)) < 1


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (np.zeros((30, 30, 30)), "blank"),
        (np.ones((30, 30, 1)), "three slices"),
        (np.random.default_rng(0).random((30, 30, 30)), "match clearly"),
    ],
)
def test_plain_failures_are_refused(data, words):
    with pytest.raises(InputError, match=words):
        register_rigidly(Volume(data, np.diag([3.0, 3, 3, 1])), phantom())


def test_it_repeats_exactly_across_handedness():
    moving = phantom(((-2, 0, 0), (0, 2.5, 0), (0, 0, 3)))
    first, second = (register_rigidly(moving, phantom()) for _ in range(2))
    np.testing.assert_array_equal(first, second)
    assert np.linalg.det(first) == pytest.approx(1)


def test_it_can_be_cancelled():
    def cancel(share, text):
        if share > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        register_rigidly(phantom(), phantom(), Progress(cancel))
