import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from eegview.anatomy import drawing_tools, masks
from eegview.anatomy.outlines import mask_outline, surface_outline
from eegview.anatomy.slices import PLANES
from eegview.anatomy.volume import Volume, transform

AXIAL = PLANES[0]
CENTRE_MM = np.array([-21.3, 8.1, 4.0])


def image(sizes_mm=(0.5, 0.5, 1), degrees=0):
    affine = np.eye(4)
    affine[:3, :3] = Rotation.from_euler("xz", [degrees] * 2, True).as_matrix() * sizes_mm
    shape = np.abs(100 / np.array(sizes_mm)).astype(int)
    affine[:3, 3] = -affine[:3, :3] @ shape / 2
    return Volume(np.zeros(shape, np.float32), affine)


GRID = masks.empty_mask(image())


def ball(radius_mm, grid=GRID):
    return drawing_tools.stroke(grid, CENTRE_MM, CENTRE_MM, radius_mm, None)


def ball_cm3(radius_mm):
    return 4 / 3 * np.pi * radius_mm**3 / 1000


def disc(radius_mm, offset_mm):
    return drawing_tools.stroke(GRID, *[CENTRE_MM + offset_mm] * 2, radius_mm, AXIAL)


def test_a_stroke_sweeps_a_stadium_in_one_slice():
    swept = drawing_tools.stroke(GRID, CENTRE_MM, CENTRE_MM + np.array([12, 16, 0]), 4, AXIAL)
    assert 1000 * masks.volume_cm3(swept) == pytest.approx(np.pi * 16 + 8 * 20, rel=0.02)
    assert set(masks.voxels_mm(swept)[:, 2]) == {4}


def test_erasing_leaves_a_shell():
    shell = masks.combined(ball(10), ball(6), erase=True)
    assert masks.volume_cm3(shell) == pytest.approx(ball_cm3(10) - ball_cm3(6), rel=0.01)


def test_an_outline_encloses_its_area():
    corners_mm = CENTRE_MM + np.array([[0, 0, 0], [30, 0, 0], [0, 20, 0]])
    filled = drawing_tools.enclosed(GRID, corners_mm, AXIAL)
    assert 1000 * masks.volume_cm3(filled) == pytest.approx(300, rel=0.03)


@pytest.mark.parametrize("margin_mm", [5, -4])
def test_a_margin_changes_the_radius(margin_mm):
    changed = drawing_tools.with_margin(ball(12), margin_mm)
    assert masks.volume_cm3(changed) == pytest.approx(ball_cm3(12 + margin_mm), rel=0.05)


@pytest.mark.parametrize("drift_mm", [0, 25])
def test_filling_between_two_discs_gives_a_cone(drift_mm):
    ends = masks.combined(disc(10, 0), disc(5, np.array([drift_mm, 0, 20])))
    expected = sum(np.pi * np.linspace(10, 5, 21) ** 2) / 1000
    assert masks.volume_cm3(drawing_tools.filled_between(ends)) == pytest.approx(expected, rel=0.04)


def test_growing_stops_at_the_edge_and_skips_what_is_not_connected():
    apart = drawing_tools.stroke(GRID, *[CENTRE_MM + np.array([20, 0, 0])] * 2, 5, None)
    bright = masks.on_grid_of(masks.combined(ball(9), apart), image())
    found = drawing_tools.grown(GRID, bright, CENTRE_MM, 0.5, 30, None)
    assert masks.volume_cm3(found) == pytest.approx(ball_cm3(9), rel=0.02)


@pytest.mark.parametrize("other", [image((-1, 1, 2)), image((0.8, 0.8, 1.5), 25)])
def test_a_mask_keeps_its_place_and_size_on_any_grid(other):
    there = masks.on_grid_of(ball(12), other)
    np.testing.assert_allclose(
        transform(other.affine, np.argwhere(there.data)).mean(axis=0), CENTRE_MM, atol=0.2
    )
    back = masks.resampled(Volume(there.data > 0, there.affine), GRID)
    np.testing.assert_allclose(masks.voxels_mm(back).mean(axis=0), CENTRE_MM, atol=0.6)
    assert masks.volume_cm3(back) == pytest.approx(ball_cm3(12), rel=0.03)


@pytest.mark.parametrize("plane", PLANES)
def test_outlines_lie_on_the_boundary(plane):
    mask, level_mm = ball(12), CENTRE_MM[plane.normal]
    for outline in (
        mask_outline(mask, plane, level_mm),
        surface_outline(masks.mask_surface(mask), plane, level_mm),
    ):
        radii_mm = np.linalg.norm(outline - CENTRE_MM[[plane.across, plane.up]], axis=2)
        assert len(outline) > 30
        np.testing.assert_allclose(radii_mm, 12, atol=0.7)
