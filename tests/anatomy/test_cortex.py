import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse.csgraph import connected_components
from skimage.measure import euler_number

from eegview.anatomy.cortex.inflation import inflate
from eegview.anatomy.cortex.remeshing import remesh
from eegview.anatomy.cortex.topology import without_handles
from eegview.anatomy.cortex.white import white_surface
from eegview.anatomy.surface import Surface, unit_sphere
from eegview.anatomy.volume import Volume


def repaired(mask):
    return without_handles(mask, ndimage.gaussian_filter(mask.astype(float), 1))


def test_a_ring_is_cut_where_it_is_thinnest():
    x, y, z = np.indices((41, 41, 21)) - np.array([20, 20, 10])[:, None, None, None]
    ring = np.hypot(np.hypot(x, y) - 12, z) < 3.5 - x / 6
    ball = repaired(ring)
    assert (euler_number(ring, 1), euler_number(ball, 1)) == (0, 1)
    assert x[ring != ball].min() > 6
    assert np.sum(ring != ball) < 15


def test_a_pinhole_is_plugged_rather_than_slit_open():
    plate = np.pad(np.ones((15, 15, 2), bool), 3)
    holed = plate.copy()
    holed[10, 10] = False
    ball = repaired(holed)
    assert euler_number(ball, 1) == 1
    assert np.all(ball >= holed)
    assert np.all(ball <= plate)


@pytest.mark.parametrize("seed", range(4))
def test_even_noise_gives_a_sphere(seed):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(30, 30, 30)), 0.7)
    surface = white_surface(Volume(np.clip(0.55 + 2 * noise, 0, 1), np.eye(4)))
    assert surface.is_closed_manifold
    assert len(surface.vertices_mm) - len(surface.triangles) / 2 == 2


@pytest.mark.parametrize("handedness", [1, -1])
def test_a_ball_is_found_between_voxels(handedness):
    radii = np.linalg.norm(np.indices((41, 41, 41)) - 20.2, axis=0)
    ball = Volume(np.clip(0.5 + (15.3 - radii) / 3, 0, 1), np.diag([handedness, 1, 1, 1.0]))
    surface = white_surface(ball)
    offsets_mm = surface.vertices_mm - 20.2 * np.array([handedness, 1, 1])
    np.testing.assert_allclose(np.linalg.norm(offsets_mm, axis=1), 15.3, atol=0.05)
    assert surface.volume_mm3 == pytest.approx(4 / 3 * np.pi * 15.3**3, rel=0.01)


def test_remeshing_evens_out_a_stretched_mesh_and_stays_on_it():
    sphere, axes_mm = unit_sphere(5), np.array([60.0, 30.0, 20.0])
    mesh = remesh(Surface(sphere.vertices_mm * axes_mm, sphere.triangles), 2000)
    assert len(mesh.triangles) == 2000
    assert mesh.is_closed_manifold
    np.testing.assert_allclose(np.linalg.norm(mesh.vertices_mm / axes_mm, axis=1), 1, atol=0.005)
    assert mesh.triangle_areas_mm2.std() < 0.2 * mesh.triangle_areas_mm2.mean()


def test_sulcal_depth_agrees_with_freesurfers(head):
    depth = inflate(head.hemispheres[0])[1]
    assert np.corrcoef(depth, head.sulcal_depth[: head.left_vertex_count])[0, 1] > 0.9


def test_patches_are_connected_near_equal_and_on_one_side(head):
    patch, patches = head.patch_of_triangle, head.patches
    is_left = head.cortex.triangles[:, 0] < head.left_vertex_count
    assert np.array_equal(patch < 2400, is_left)
    within = head.triangle_sources.adjacency.tocoo()
    within.data = (patch[within.row] == patch[within.col]).astype(float)
    within.eliminate_zeros()
    assert connected_components(within)[0] == len(patches.sizes) == 4800
    assert connected_components(patches.adjacency)[0] == 2
    assert patches.sizes.std() < 0.15 * patches.sizes.mean()
    assert patches.sizes.sum() == pytest.approx(head.cortex.vertex_areas_mm2.sum())
    agreement = np.sum(patches.normals[patch] * head.triangle_sources.normals, axis=1)
    assert np.median(agreement) > 0.95


def test_each_triangle_has_three_neighbours(head):
    assert set(head.triangle_sources.adjacency.sum(axis=1)) == {3}
