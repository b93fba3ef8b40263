import numpy as np
import pytest


def test_the_shells_are_nested_round_the_cortex_and_the_grid(head):
    inner, outer, scalp = head.shells.inside_out
    assert outer.depth_mm(inner.vertices_mm).min() > 2
    assert scalp.depth_mm(outer.vertices_mm).min() > 2
    assert inner.depth_mm(head.cortex.vertices_mm).min() > 0
    assert inner.depth_mm(head.grid.positions_mm).min() >= 3


def test_grid_neighbours_are_five_millimetres_apart(head):
    edges, positions_mm = head.grid.adjacency.tocoo(), head.grid.positions_mm
    np.testing.assert_allclose(
        np.linalg.norm(positions_mm[edges.row] - positions_mm[edges.col], axis=1), 5
    )


def test_electrodes_lie_on_the_scalp_with_odd_numbers_on_the_left(head):
    assert np.abs(head.shells.scalp.depth_mm(np.array([*head.electrodes_mm.values()]))).max() < 1e-6
    assert head.electrodes_mm["T7"][0] < -70 < 70 < head.electrodes_mm["T8"][0]
    assert head.electrodes_mm["Oz"][1] < -100 < 70 < head.electrodes_mm["Fpz"][1]


def test_the_cortex_lies_in_the_t1s_brain(head):
    assert np.mean(head.t1.sample(head.cortex.vertices_mm) > 0) > 0.99


@pytest.mark.parametrize(
    ("point_mm", "name"),
    [
        ((60, -13, -18), "middle temporal gyrus"),
        ((-38, -18, 60), "precentral gyrus"),
        ((-26, -20, -16), "hippocampus"),
        ((8, 40, 45), "superior frontal gyrus"),
    ],
)
def test_landmarks_are_named(head, point_mm, name):
    assert head.atlas.regions_at(np.array([point_mm]))[0].name == name


@pytest.mark.parametrize(
    ("point_mm", "area"), [((62, -13, -14), 21), ((-38, -20, 58), 4), ((5, -88, 3), 17)]
)
def test_brodmann_areas_are_named(head, point_mm, area):
    assert head.brodmann.regions_at(np.array([point_mm]))[0].name == f"Brodmann area {area}"


def test_fiducials_and_inflated_hemispheres_are_on_their_sides(head):
    assert head.fiducials_mm["lpa"][0] < -70 < 70 < head.fiducials_mm["rpa"][0]
    assert head.fiducials_mm["nasion"][1] > 80
    left_mm, right_mm = np.split(head.inflated.vertices_mm[:, 0], [head.left_vertex_count])
    assert left_mm.max() < 0 < right_mm.min()
