import numpy as np
import pytest

from eegview.anatomy.shells import shells_between
from eegview.anatomy.surface import unit_sphere
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.evaluation.simulated_eeg import CAP_64
from eegview.forward import bem_solver
from eegview.forward.bem import bem_lead_field, transfer_matrix
from eegview.forward.bem_geometry import bem_geometry
from eegview.forward.bem_kernels import solid_angles
from eegview.forward.lead_field import Conductivities
from eegview.forward.sphere import sphere_gain
from tests.support.peer import differences, gain_of, loose_sources, mne_bem, mne_forward
from tests.support.shell_models import SPHERE_RADII_MM, sphere_shells

SIGMAS = (0.33, 0.0165, 0.33)


@pytest.fixture(scope="module")
def coarse(head):
    shells = shells_between(head.shells.inner_skull, head.shells.scalp, level=3)
    electrodes_mm = shells.scalp.project(np.array([head.electrodes_mm[name] for name in CAP_64]))[0]
    positions_mm = head.grid.positions_mm[::20]
    return shells, electrodes_mm, positions_mm[shells.inner_skull.depth_mm(positions_mm) > 5]


def test_it_matches_mne_on_the_same_realistic_shells(coarse):
    shells, electrodes_mm, positions_mm = coarse
    ours = bem_lead_field(shells, electrodes_mm, loose_sources(positions_mm), Conductivities())
    theirs = mne_forward(mne_bem(shells, SIGMAS), electrodes_mm, positions_mm)
    rdm, magnitude = differences(ours.gain, gain_of(theirs))
    assert np.median(rdm) < 0.01
    assert np.median(magnitude) == pytest.approx(1, abs=0.02)


def test_it_converges_to_concentric_spheres():
    electrodes_mm = 90 * unit_sphere(1).vertices_mm
    positions_mm = np.random.default_rng(0).uniform(-38, 38, (40, 3))
    exact = sphere_gain(SPHERE_RADII_MM, SIGMAS, electrodes_mm, positions_mm)
    errors = []
    for level in (3, 4):
        shells = sphere_shells(level)
        ours = bem_lead_field(shells, electrodes_mm, loose_sources(positions_mm), Conductivities())
        rdm, magnitude = differences(ours.gain, exact)
        errors.append((np.median(rdm), abs(np.median(magnitude) - 1)))
    assert np.all(np.array(errors[1]) < np.minimum(np.array(errors[0]) / 2, (0.01, 0.03)))


def test_a_second_request_comes_from_the_cache(coarse):
    shells, electrodes_mm, positions_mm = coarse
    steps = []
    arguments = shells, electrodes_mm[:9], loose_sources(positions_mm), Conductivities(skull=0.02)
    first = bem_lead_field(*arguments)
    second = bem_lead_field(*arguments, Progress(lambda *step: steps.append(step)))
    np.testing.assert_array_equal(first.gain, second.gain)
    assert not steps


def test_a_conductivity_must_be_positive():
    with pytest.raises(InputError, match="positive"):
        Conductivities(skull=0)


def test_solid_angles_add_up_to_one_inside_and_to_none_outside(coarse):
    shells = coarse[0]
    skull = shells.outer_skull
    for points_mm, total in ((shells.inner_skull.vertices_mm, 1), (shells.scalp.vertices_mm, 0)):
        angles = solid_angles(points_mm, skull.vertices_mm, skull.triangles)
        np.testing.assert_allclose(angles.sum(axis=1), total, atol=1e-4)


def direct_transfer(shells, electrodes_mm, sigmas):
    """The textbook equations, by elimination in double precision."""
    angles = bem_geometry(shells.inside_out, SILENT).angles.T.astype(float)
    count = len(angles) // 3
    inside, outside = np.repeat(sigmas, count), np.repeat([*sigmas[1:], 0], count)
    system = np.diag(inside + outside) / 2 - angles * (inside - outside) + sigmas[1] / len(angles)
    leak = -sigmas[1] * (angles + np.eye(3 * count) / 2)[:, :count]
    isolated = sigmas[0] * (np.eye(count) / 2 - angles[:count, :count] + 1 / count)
    on_scalp = np.linalg.solve(system, leak)[-count:] @ np.linalg.inv(isolated)
    triangles, weights = shells.scalp.nearest(electrodes_mm)
    return np.einsum("ec,ecv->ev", weights, on_scalp[shells.scalp.triangles[triangles]])


@pytest.mark.parametrize(
    "sigmas", [SIGMAS, (0.33, 0.014, 0.38), (0.2, 0.002, 0.5), (0.33, 0.33, 0.33)]
)
def test_iterating_agrees_with_elimination(coarse, sigmas):
    shells, electrodes_mm, positions_mm = coarse
    ours = bem_lead_field(
        shells, electrodes_mm, loose_sources(positions_mm), Conductivities(*sigmas)
    )
    offsets = shells.inner_skull.vertices_mm[:, None] - positions_mm
    unbounded = 1e3 * offsets / (4 * np.pi * np.linalg.norm(offsets, axis=2, keepdims=True) ** 3)
    exact = np.tensordot(direct_transfer(shells, electrodes_mm, sigmas), unbounded, 1)
    rdm, magnitude = differences(ours.gain, exact)
    assert np.median(rdm) < 0.001
    assert rdm.max() < 0.01
    np.testing.assert_allclose(magnitude, 1, atol=0.01)


def test_a_sweep_builds_the_geometry_once_and_does_not_depend_on_its_order(coarse):
    shells, electrodes_mm, _ = coarse
    first = transfer_matrix(shells, electrodes_mm, Conductivities(skull=0.01), SILENT)
    texts = set()
    progress = Progress(lambda share, text: texts.add(text))
    transfer_matrix(shells, electrodes_mm, Conductivities(scalp=0.5), progress)
    again = transfer_matrix(shells, electrodes_mm, Conductivities(skull=0.01), progress)
    assert texts == {"Solving the head model"}
    np.testing.assert_array_equal(first, again)


def test_a_solve_that_does_not_converge_is_an_error(coarse, monkeypatch):
    shells, electrodes_mm, positions_mm = coarse
    monkeypatch.setattr(bem_solver, "MOST_STEPS", 1)
    with pytest.raises(InputError, match="did not converge"):
        bem_lead_field(shells, electrodes_mm[:7], loose_sources(positions_mm), Conductivities())
