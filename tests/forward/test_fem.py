from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume, transform
from eegview.core.arrays import unit_vectors
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Cancelled, Progress
from eegview.forward.fem import multigrid
from eegview.forward.fem.brain import Brain
from eegview.forward.fem.electrodes import electrode_currents
from eegview.forward.fem.mesh import Mesh
from eegview.forward.fem.model import build_solver, fem_lead_field
from eegview.forward.fem.voxels import BRAIN, INTRACRANIAL, SOFT, element_labels
from eegview.forward.lead_field import Conductivities
from eegview.forward.sphere import sphere_gain
from eegview.io.template import template_head
from eegview.io.template_tissues import template_tissues
from tests.support.peer import differences, loose_sources

RADII_MM = 34, 37, 43, 49
SIGMAS = Conductivities()
LAYERS = Tissue.GREY, Tissue.CSF, Tissue.SKULL, Tissue.SCALP, 0
RANDOM = np.random.default_rng(0)
ELECTRODES_MM = RADII_MM[-1] * unit_vectors(RANDOM.normal(size=(20, 3)))
POSITIONS_MM = unit_vectors(RANDOM.normal(size=(60, 3))) * np.linspace(3, 30, 60)[:, None]


def spheres(radii_mm=RADII_MM, axes=None):
    affine = np.eye(4)
    affine[:3, :3] = np.eye(3) if axes is None else axes
    affine[:3, 3] = affine[:3, :3] @ [-55.3, -55.1, -54.8]
    points_mm = transform(affine, np.moveaxis(np.indices((112,) * 3), 0, -1))
    layers = np.searchsorted(radii_mm, np.linalg.norm(points_mm, axis=-1))
    return Volume(np.array(LAYERS, np.uint8)[layers], affine)


@pytest.fixture(scope="module")
def ball():
    return spheres()


def lead_field(tissues, electrodes_mm=ELECTRODES_MM, positions_mm=POSITIONS_MM, **options):
    sigmas = options.pop("sigmas", SIGMAS)
    return fem_lead_field(tissues, electrodes_mm, loose_sources(positions_mm), sigmas, **options)


def errors(field):
    sigmas = SIGMAS.grey, SIGMAS.csf, SIGMAS.skull, SIGMAS.scalp
    exact = sphere_gain(RADII_MM, sigmas, ELECTRODES_MM[: len(field.gain)], POSITIONS_MM)
    return np.median(differences(field.gain, exact), axis=1)


def test_it_matches_four_spheres_and_improves_at_1_mm(ball):
    coarse, fine = (errors(lead_field(ball, ELECTRODES_MM[:16], voxel_mm=size)) for size in (2, 1))
    assert fine[0] < coarse[0] <= 0.03
    assert coarse[1] == pytest.approx(1, abs=0.05)
    assert fine[1] == pytest.approx(1, abs=0.03)


def test_an_oblique_mirrored_grid_gives_the_same_head():
    axes = Rotation.from_rotvec([0.3, -0.5, 0.2]).as_matrix() * [-0.95, 1, 1.2]
    assert errors(lead_field(spheres(axes=axes)))[0] <= 0.03


@pytest.mark.parametrize("scale", [0.92, 1.12])
def test_electrodes_off_the_voxels_attach_to_the_surface(ball, scale):
    assert errors(lead_field(ball, scale * ELECTRODES_MM))[0] <= 0.03


def test_the_solver_and_the_packing_agree_with_a_direct_solve(ball):
    mesh = Mesh(element_labels(ball, 4, -50, SILENT))
    currents = electrode_currents(mesh, ELECTRODES_MM)[:3]
    exact = np.zeros((mesh.node_count, 3))
    exact[1:] = spsolve(mesh.stiffness(SIGMAS)[1:, 1:].astype(float), currents.toarray().T[1:])
    solved = build_solver(mesh, SIGMAS, lambda share: None).solve(currents, lambda share: None)
    brain = Brain(mesh)
    gradients = brain.gradients(POSITIONS_MM)[0]
    expected = gradients @ exact[mesh.numbers[mesh.nodes_of(BRAIN)]]
    found = gradients @ brain.unpack(brain.pack(solved))[:, :3]
    assert np.linalg.norm(found - expected) < 1e-3 * np.linalg.norm(expected)


def test_no_current_leaks_through_a_skull_thinner_than_a_voxel():
    thin = spheres((34, 37, 38, 49))
    mesh = Mesh(element_labels(thin, 2, -50, SILENT))
    assert not (mesh.nodes_of(INTRACRANIAL) & mesh.nodes_of(SOFT)).any()
    # Behind a nearly insulating skull, potentials are proportional to its conductivity.
    low, high = (
        lead_field(thin, ELECTRODES_MM[:8], sigmas=replace(SIGMAS, skull=s)).gain
        for s in (1e-5, 2e-5)
    )
    assert np.linalg.norm(high) / np.linalg.norm(low) == pytest.approx(2, rel=0.02)


def test_islands_are_dropped_and_air_insulates(ball):
    labels = ball.data.copy()
    labels[2:8, 2:8, 2:8] = Tissue.SCALP
    labels[50:60, 50:60, 93:97] = Tissue.AIR
    mesh = Mesh(element_labels(Volume(labels, ball.affine), 1, -50, SILENT))
    assert ndimage.label(mesh.nodes)[1] == 1
    assert Mesh(element_labels(ball, 1, -50, SILENT)).node_count - mesh.node_count == 9 * 9 * 3


def test_sources_outside_the_brain_are_moved_and_counted(ball):
    field = lead_field(ball, positions_mm=[[0, 0, 33], [0, 0, 41], [0, 0, 300]])
    assert field.gain.shape == (20, 3, 3)
    assert field.warnings[0].startswith("2 sources lay outside")
    assert np.median(differences(field.gain[:, 1:2], field.gain[:, :1])[0]) < 0.2
    assert not lead_field(ball).warnings


def test_other_sources_need_no_solve_but_other_conductivities_do(ball, monkeypatch):
    whole = lead_field(ball).gain
    monkeypatch.setattr(multigrid, "MOST_ITERATIONS", 2)
    assert np.allclose(lead_field(ball, positions_mm=POSITIONS_MM[:5]).gain, whole[:, :5])
    with pytest.raises(InputError, match="did not converge"):
        lead_field(ball, sigmas=replace(SIGMAS, skull=0.02))


def test_cancel_stops_the_solve(ball):
    def listener(share, text):
        if text.startswith("Solving"):
            raise Cancelled

    with pytest.raises(Cancelled):
        lead_field(ball, sigmas=replace(SIGMAS, csf=1.5), progress=Progress(listener))


def test_bad_input_is_refused(ball):
    for labels, message in [
        (np.minimum(ball.data, Tissue.CSF), "no grey or white"),
        (ball.data * (ball.data != Tissue.SCALP), "no scalp"),
        (ball.data * 9, "whole numbers"),
    ]:
        with pytest.raises(InputError, match=message):
            lead_field(Volume(labels, ball.affine))
    with pytest.raises(InputError, match="from 20 electrodes"):
        lead_field(ball, 2 * ELECTRODES_MM)
    with pytest.raises(InputError, match="no position"):
        lead_field(ball, np.nan * ELECTRODES_MM)
    with pytest.raises(InputError, match="mm wide"):
        lead_field(ball, voxel_mm=0)


def test_the_template_has_its_tissues_in_place():
    tissues, head = template_tissues(), template_head()
    ventricle, putamen, centrum = [-8, 0, 20], [25, 4, 0], [26, -15, 35]
    found = tissues.sample(np.array([ventricle, putamen, centrum], float), order=0)
    assert list(found) == [Tissue.CSF, Tissue.GREY, Tissue.WHITE]
    inside_mm3 = np.isin(tissues.data, INTRACRANIAL).sum()
    assert inside_mm3 == pytest.approx(head.shells.inner_skull.volume_mm3, rel=0.01)
    assert np.isin(tissues.sample(head.cortex.vertices_mm, order=0), BRAIN).mean() > 0.9
