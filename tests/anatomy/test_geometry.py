import numpy as np
import pytest

from eegview.anatomy.painting import painter_for
from eegview.anatomy.scalp_map import prepare_scalp_map
from eegview.anatomy.slices import PLANES
from eegview.anatomy.surface import Surface, unit_sphere
from eegview.anatomy.volume import Volume
from tests.support.recordings import TEN_TWENTY


def test_depth_below_a_sphere():
    sphere = Surface(80 * unit_sphere(4).vertices_mm, unit_sphere(4).triangles)
    points_mm = np.random.default_rng(0).normal(0, 45, (300, 3))
    expected = 80 - np.linalg.norm(points_mm, axis=1)
    np.testing.assert_allclose(sphere.depth_mm(points_mm), expected, atol=0.15)
    assert sphere.vertex_areas_mm2.sum() == pytest.approx(4 * np.pi * 80**2, rel=0.005)


def test_a_slice_is_not_mirrored_by_the_order_of_the_voxels():
    data = np.zeros((21, 21, 21))
    data[2, 10, 10] = 1
    affine = np.diag([-1.0, 1, 1, 1])
    affine[:3, 3] = 10, -10, -10
    volume = Volume(data, affine)
    image = volume.sample(PLANES[0].pixels_mm(volume.bounds_mm, 0, 1))
    assert PLANES[0].side_letters == ("L", "R")
    assert np.argmax(image.sum(axis=0)) > 15


def test_the_scalp_map_has_the_right_front_at_its_top_right(head):
    positions_mm = np.array([head.electrodes_mm[name] for name in TEN_TWENTY])
    image = prepare_scalp_map(positions_mm).image(np.eye(19)[TEN_TWENTY.index("F4")])
    row, column = np.unravel_index(np.nanargmax(image), image.shape)
    assert min(row, column) > 0.6 * len(image)
    assert np.nanmax(image) == pytest.approx(1, abs=0.1)


def test_painting_keeps_a_map_in_its_place(head):
    centre_mm = np.array([52.5, -20, -10])
    values = np.exp(-np.sum((head.grid.positions_mm - centre_mm) ** 2, axis=1) / 200)
    painter = painter_for(head, "grid")
    here, mirrored = painter.volume(values).sample(np.array([centre_mm, centre_mm * (-1, 1, 1)]))
    assert here > 0.8 > 0.001 > mirrored
    assert (
        np.linalg.norm(head.cortex.vertices_mm[painter.vertices(values).argmax()] - centre_mm) < 6
    )
