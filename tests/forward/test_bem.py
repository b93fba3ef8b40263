import mne
import numpy as np
import pytest

from eegview.anatomy.shells import shells_between, shells_from_radii
from eegview.anatomy.surface import unit_sphere
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.evaluation.simulated_eeg import CAP_64
from eegview.forward.bem import bem_lead_field
from eegview.forward.lead_field import Conductivities
from tests.support.peer import differences, gain_of, loose_sources, mne_bem, mne_forward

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
    radii = np.array([78, 84, 90])
    sphere = mne.make_sphere_model(
        (0, 0, 0), 0.09, relative_radii=radii / 90, sigmas=SIGMAS, verbose="error"
    )
    exact = gain_of(mne_forward(sphere, electrodes_mm, positions_mm))
    errors = []
    for level in (3, 4):
        rays = unit_sphere(level)
        shells = shells_from_radii(
            np.zeros(3), rays, np.outer(radii, np.ones(len(rays.vertices_mm)))
        )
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
