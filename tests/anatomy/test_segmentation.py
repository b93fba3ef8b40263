from itertools import pairwise

import numpy as np
import pytest
from scipy import ndimage

from eegview.anatomy.segmentation.from_labels import segmentation_from_labels
from eegview.anatomy.segmentation.preparation import on_millimetre_grid
from eegview.anatomy.segmentation.segment import segment_t1
from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.errors import InputError
from eegview.core.progress import Cancelled, Progress
from eegview.io.priors import load_priors
from tests.support import heads

LANDMARKS_MM = np.array([[-40.0, -20, 50], [40, -20, 50], [0, 40, 10], [-30, -80, 0]])
CAVITY_MM = np.array([-48.0, -10, 0])


@pytest.fixture(scope="module")
def priors():
    return load_priors()


@pytest.fixture(scope="module")
def colin():
    return heads.shared_volume("colin27/t1")


def shrunk(image):
    """A smaller head is quicker to segment."""
    return Volume(image.data, np.diag([0.7, 0.7, 0.7, 1]) @ image.affine)


def assert_near(points_mm, expected_mm):
    assert np.linalg.norm(points_mm - expected_mm, axis=1).max() < 4


def assert_enclosed(tissues):
    inside = np.isin(tissues, heads.INSIDE_SKULL)
    skull = inside | (tissues == Tissue.SKULL)
    assert skull[ndimage.maximum_filter(inside, 3)].all()
    assert tissues[ndimage.maximum_filter(skull, 3)].all()
    assert not any(tissues.take([0, -1], axis).any() for axis in range(3))


def test_colin_agrees_with_its_reference():
    found = heads.colin_segmentation()
    assert np.all(np.array(heads.colin_dice(found.tissues)) >= [0.93, 0.86, 0.89])
    assert max(heads.colin_white_distances_mm(found.whiteness)) < 1
    assert np.array_equal(found.whiteness.data > 0.5, found.tissues.data == Tissue.WHITE)
    assert set(np.unique(found.tissues.data)) == {0, *Tissue}
    assert found.warnings == ()
    assert_enclosed(found.tissues.data)


def test_the_warp_improves_on_colins_published_affine(priors):
    mni = heads.colin_segmentation().mni
    assert_near(transform(mni.affine, LANDMARKS_MM), LANDMARKS_MM)
    reference = heads.shared_volume("colin27/tissues")
    grey_mm, white_mm = (
        transform(reference.affine, np.argwhere(reference.data == code)[::50])
        for code in (Tissue.GREY, Tissue.WHITE)
    )
    for prior, points_mm in ((priors.grey, grey_mm), (priors.white, white_mm)):
        assert prior.sample(mni.to_mni(points_mm)).mean() > prior.sample(points_mm).mean() + 0.02


def test_a_small_tilted_cut_noisy_head_keeps_its_cavity_on_the_left(colin, priors):
    operated = heads.with_cavity(colin, CAVITY_MM, 25)[0]
    image, motion = heads.moved(heads.spoiled(operated), 0.75, (15, 10, -10))
    scalp_top = np.argwhere(image.data > 60)[:, 2].max()
    # Stored right to left, with its axes in another order and the top of the scalp cut off.
    stored = np.array(
        [[0, -1, 0, image.data.shape[0] - 1], [0, 0, 1, 0], [1, 0, 0, 0], [0, 0, 0, 1]]
    )
    data = 37 * image.data[::-1, :, : scalp_top - 5].transpose(2, 0, 1)
    shares = []
    found = segment_t1(
        Volume(data, image.affine @ stored), priors, Progress(lambda share, _: shares.append(share))
    )
    sides_mm = transform(motion, np.array([CAVITY_MM, [28, -10, 32]]))
    assert list(found.tissues.sample(sides_mm, order=0)) == [Tissue.CSF, Tissue.WHITE]
    plain_mm = heads.colin_segmentation().mni.to_mni(LANDMARKS_MM)
    assert_near(found.mni.to_mni(transform(motion, LANDMARKS_MM)), plain_mm)
    back = Volume(found.tissues.data, np.linalg.inv(motion) @ found.tissues.affine)
    assert heads.colin_dice(back)[0] >= 0.93
    # The bias that was added makes the right of these two 22% brighter than the left.
    left, right = (
        found.t1.sample(transform(motion, np.mgrid[-2:3, -2:3, -2:3].T + np.array([x, -15, 35])))
        for x in (-26, 26)
    )
    assert right.mean() == pytest.approx(left.mean(), rel=0.05)
    assert any("cuts off part of the scalp" in warning for warning in found.warnings)
    top_mm = transform(found.tissues.affine, np.argwhere(found.tissues.data))[:, 2].max()
    assert top_mm == pytest.approx(image.affine[2, 3] + scalp_top, abs=3)
    assert_enclosed(found.tissues.data)
    assert all(0 <= later - earlier + 1e-9 < 0.11 for earlier, later in pairwise(shares))


def test_a_sheared_left_handed_grid_keeps_its_place():
    affine = np.array([[0, 0.3, -2.5, 40], [1.5, 0, 0.4, -60], [0.2, 0.9, 0, -20], [0, 0, 0, 1]])
    points_mm = transform(affine, np.moveaxis(np.indices((60, 90, 40)), 0, -1))
    blob = np.exp(-np.sum((points_mm - [-12, -5, 25]) ** 2, axis=-1) / 128)
    image = on_millimetre_grid(Volume(blob, affine))[0]
    centre_mm = transform(image.affine, np.array(ndimage.center_of_mass(image.data)))
    np.testing.assert_allclose(centre_mm, [-12, -5, 25], atol=0.1)
    np.testing.assert_allclose(image.voxel_size_mm, 1)
    assert np.all(np.diag(image.affine) > 0.9)


def ball(inside, outside):
    radius = np.linalg.norm(np.indices((64, 64, 64)) - 31.5, axis=0)
    return np.where(radius < 26, inside, outside)


@pytest.mark.parametrize(
    ("data", "voxel_mm", "cause"),
    [
        (np.zeros((64, 64, 64)), 3, "blank"),
        (np.full((64, 64, 64), np.nan), 3, "blank"),
        (np.random.default_rng(0).random((64, 64, 64)), 3, "noise"),
        (ball(30, -1000), 3, "Hounsfield"),
        (ball(500, 0), 3, "not a head"),
        (ball(500, 0), 0.003, "voxel size"),
        (ball(500, 0), 6, "6.0 mm apart"),
        (ball(500, 0), 0, "no valid position"),
        (np.ones((64, 64, 64, 2)), 3, "4 dimensions"),
    ],
)
def test_what_is_no_mri_of_a_head_is_refused(priors, data, voxel_mm, cause):
    with pytest.raises(InputError, match=cause):
        segment_t1(Volume(data, np.diag([voxel_mm] * 3 + [1.0])), priors)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda t1: Volume(t1.data[:, :, :125], t1.affine), "brain is cut off"),
        (lambda t1: Volume(t1.data[::-1, ::-1], t1.affine), "left and right are in doubt"),
        (lambda _: heads.shared_volume("colin27/brain"), "skull-stripped"),
        (lambda _: heads.with_contrast([0, 300, 40, 900, 450, 300, 0]), "looks like a T2"),
    ],
)
def test_an_unusable_head_is_refused(colin, priors, spoil, cause):
    with pytest.raises(InputError, match=cause):
        segment_t1(shrunk(spoil(colin)), priors)


def test_it_can_be_cancelled(colin, priors):
    def cancel(share, _):
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        segment_t1(shrunk(colin), priors, Progress(cancel))


def test_imported_labels_are_kept_and_mapped_to_mni(colin, priors):
    labels = shrunk(heads.shared_volume("colin27/tissues"))
    found = segmentation_from_labels(labels, shrunk(colin), priors)
    assert min(heads.colin_dice(Volume(found.tissues.data, _unshrunk(found.tissues)))) > 0.85
    assert_near(transform(found.mni.affine, 0.7 * LANDMARKS_MM), LANDMARKS_MM)
    assert np.array_equal(found.whiteness.data > 0.5, found.tissues.data == Tissue.WHITE)
    assert_enclosed(found.tissues.data)


def _unshrunk(volume):
    return np.diag([1 / 0.7] * 3 + [1]) @ volume.affine


@pytest.mark.parametrize(
    ("codes", "cause"),
    [
        ([0, 1, 2, 3, 42, 5, 6], "no tissue: 42"),
        ([0, 1, 1, 3, 4, 5, 6], "no skull"),
        ([0, 5, 4, 3, 2, 1, 0], "from the outside in"),
        ([0, 1, 2, 3, 5, 4, 6], "from the outside in"),
    ],
)
def test_labels_in_other_codes_are_refused(priors, codes, cause):
    labels = shrunk(heads.shared_volume("colin27/tissues"))
    with pytest.raises(InputError, match=cause):
        segmentation_from_labels(Volume(np.array(codes)[labels.data], labels.affine), None, priors)


def test_labels_of_another_image_are_refused(colin, priors):
    mirrored = shrunk(Volume(colin.data[::-1], colin.affine))
    with pytest.raises(InputError, match="do not match"):
        segmentation_from_labels(shrunk(heads.shared_volume("colin27/tissues")), mirrored, priors)
