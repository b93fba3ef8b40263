from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from skimage.measure import marching_cubes

from eegview.anatomy.assembly import assemble_head
from eegview.anatomy.shell_fitting import shells_from_surfaces, shells_from_tissues
from eegview.anatomy.shells import Shells
from eegview.anatomy.sources import triangle_sources
from eegview.anatomy.surface import Surface, unit_sphere
from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.errors import InputError
from tests.support import phantom_head as phantom
from tests.support.heads import colin_segmentation, shared_volume

RADII_MM = (70, 76, 83)


def ball(radius_mm, level=4):
    return Surface(radius_mm * unit_sphere(level).vertices_mm, unit_sphere(level).triangles)


def round_head(edit=lambda labels, x, y, z: None):
    x, y, z = np.indices((120, 120, 120)) * 1.5 - 89.25
    labels = sum(np.sqrt(x**2 + y**2 + z**2) < radius for radius in RADII_MM).astype(np.uint8)
    edit(labels, x, y, z)
    affine = np.diag([1.5, 1.5, 1.5, 1])
    affine[:3, 3] = -89.25
    expected = Shells(ball(74), ball(79), ball(86))
    return shells_from_tissues(Volume(labels, affine), expected, ball(60))


def radii_mm(shells):
    return np.array([np.linalg.norm(shell.vertices_mm, axis=1) for shell in shells.inside_out])


def assert_nested(shells, cortex):
    inner, outer, scalp = shells.inside_out
    assert inner.depth_mm(cortex.vertices_mm).min() > 1
    assert outer.depth_mm(inner.vertices_mm).min() > 1
    assert scalp.depth_mm(outer.vertices_mm).min() > 1


def assert_sound(head):
    assert_nested(head.shells, head.cortex)
    for side in head.hemispheres:
        assert len(side.triangles) == 20_000
        assert side.is_closed_manifold
        assert len(side.vertices_mm) - len(side.triangles) / 2 == 2
        assert connected_components(side.adjacency)[0] == 1
        assert side.volume_mm3 > 0
        corners = side.vertices_mm[side.triangles]
        squares = np.sum((corners - np.roll(corners, 1, axis=1)) ** 2, axis=(1, 2))
        assert np.percentile(4 * 3**0.5 * side.triangle_areas_mm2 / squares, 1) > 0.7
    across_mm = transform(head.mni.affine, head.inflated.vertices_mm)[:, 0]
    assert across_mm[: head.left_vertex_count].max() < across_mm[head.left_vertex_count :].min()
    on_scalp_mm = np.array([*head.electrodes_mm.values(), *head.fiducials_mm.values()])
    assert np.abs(head.shells.scalp.depth_mm(on_scalp_mm)).max() < 1e-6


def test_shells_follow_the_labels_and_not_the_template():
    shells, warnings = round_head()
    assert np.abs(radii_mm(shells).T - RADII_MM).max() < 0.75
    assert not warnings


def test_a_vertex_that_is_cut_off_is_restored_and_named():
    def cut(labels, x, y, z):
        labels[z > 55] = 0

    shells, warnings = round_head(cut)
    assert np.abs(radii_mm(shells)[0] - RADII_MM[0]).max() < 2
    assert radii_mm(shells)[2, np.argmax(unit_sphere(4).vertices_mm[:, 2])] > 78
    assert "lacks part of the scalp" in warnings[0]


def test_a_canal_through_the_skull_leaves_no_spike():
    def drill(labels, x, y, z):
        labels[(np.hypot(x, y) < 3) & (z < 0)] = Tissue.CSF

    assert np.abs(radii_mm(round_head(drill)[0]).T - RADII_MM).max() < 1


def test_crossing_surfaces_are_nested_round_the_cortex():
    cortex = Surface(ball(60).vertices_mm + np.array([14, 0, 0]), ball(60).triangles)
    assert_nested(shells_from_surfaces(Shells(ball(70), ball(69), ball(72)), cortex), cortex)


def test_a_cortex_from_another_head_is_refused():
    with pytest.raises(InputError, match="outside the skull"):
        shells_from_surfaces(Shells(*map(ball, RADII_MM)), ball(120, 1))


def test_sources_near_the_skull_are_moved_and_counted():
    cortex = Surface(ball(60).vertices_mm + np.array([9, 0, 0]), ball(60).triangles)
    sources = triangle_sources(cortex, ball(70))
    too_near = np.linalg.norm(cortex.triangle_centres_mm, axis=1) > 67
    assert sources.moved_count == pytest.approx(too_near.sum(), rel=0.05)
    assert np.linalg.norm(sources.positions_mm, axis=1).max() < 67.01


def test_the_phantom_gives_a_sound_head_with_its_cavity():
    head = phantom.phantom_head()
    assert_sound(head)
    phantom.assert_cavity_is_on_the_left(head)
    ball_mm = phantom.CAVITY_MNI_MM + ball(phantom.CAVITY_RADIUS_MM - 3, 3).vertices_mm
    assert np.mean(head.cortex.depth_mm(phantom.placed(ball_mm)) < 0) > 0.95


def test_the_cortex_corrects_the_side_where_the_mapping_is_wrong():
    head, codes = phantom.phantom_head(), phantom.phantom_aseg()
    points_mm = transform(codes.affine, np.argwhere(codes.data > 1000))
    truly_left = codes.data[codes.data > 1000] < 2000
    wrong = head.is_left(points_mm) != truly_left
    assert wrong.sum() < np.sum((head.to_mni(points_mm)[:, 0] < 0) != truly_left) / 5
    across_mm = transform(np.linalg.inv(phantom.FROM_MNI), points_mm[wrong])[:, 0]
    assert np.abs(across_mm).max() < 8  # findings call a side doubtful within this


def test_the_cerebellum_is_left_out_and_the_ventricles_are_filled():
    head, codes = phantom.phantom_head(), phantom.phantom_aseg()
    hindbrain, nuclei = (7, 8, 46, 47), (4, 11, 12, 13, 43, 50, 51, 52)
    for points_mm in (head.grid.positions_mm, head.cortex.vertices_mm):
        assert np.isin(codes.sample(points_mm, order=0), hindbrain + nuclei).mean() < 0.015
    ventricles_mm = transform(codes.affine, np.argwhere(np.isin(codes.data, (4, 43))))
    depths_mm = np.maximum(*(side.depth_mm(ventricles_mm) for side in head.hemispheres))
    assert np.mean(depths_mm > 0) > 0.95


def test_swapped_hemispheres_are_refused(head):
    left, right = map(phantom.placed_surface, head.hemispheres)
    with pytest.raises(InputError, match="not on their sides"):
        assemble_head(phantom.phantom_segmentation(), head, white=(right, left))


def test_a_brain_without_white_matter_is_refused(head):
    segmentation = phantom.phantom_segmentation()
    empty = replace(segmentation.whiteness, data=0 * segmentation.whiteness.data)
    with pytest.raises(InputError, match="No white matter"):
        assemble_head(replace(segmentation, whiteness=empty), head)


def test_colins_white_surface_is_within_a_millimetre_of_the_reference(head):
    colin = assemble_head(colin_segmentation(), head)
    assert_sound(colin)
    reference = shared_volume("colin27/tissues")
    voxels = marching_cubes((reference.data == Tissue.WHITE).astype(np.float32), 0.5)[0]
    reference_mm = transform(reference.affine, voxels)
    assert np.median(KDTree(reference_mm).query(colin.cortex.vertices_mm)[0]) < 1
    assert np.median(np.abs(colin.cortex.depth_mm(reference_mm[::20]))) < 1
