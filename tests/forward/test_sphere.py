import mne
import numpy as np
import pytest

from eegview.anatomy.shells import shells_from_radii
from eegview.anatomy.surface import unit_sphere
from eegview.core.arrays import unit_vectors
from eegview.core.errors import InputError
from eegview.forward.lead_field import Conductivities
from eegview.forward.sphere import fit_spheres, sphere_gain, sphere_lead_field
from tests.support.peer import differences, gain_of, loose_sources, mne_forward

ELECTRODES_MM = 90 * unit_sphere(1).vertices_mm
POSITIONS_MM = np.random.default_rng(0).uniform(-42, 42, (60, 3))


@pytest.mark.parametrize("radii_mm", [(90,), (88, 89, 90)])
def test_a_uniform_sphere_has_the_closed_form(radii_mm):
    positions_mm = np.vstack([POSITIONS_MM, (0, 0, 0), (0, 0, 87)])
    electrodes = ELECTRODES_MM[:, None]
    offsets = electrodes - positions_mm
    d = np.linalg.norm(offsets, axis=2, keepdims=True)
    ahead = np.sum(electrodes * offsets, axis=2, keepdims=True)
    exact = 2 * offsets / d**3 + (electrodes * d + offsets * 90) / (90 * d * (90 * d + ahead))
    ours = sphere_gain(radii_mm, [0.33] * len(radii_mm), ELECTRODES_MM, positions_mm)
    np.testing.assert_allclose(ours, 1e3 * exact / (4 * np.pi * 0.33), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    ("radii_mm", "sigmas"),
    [((78, 84, 90), (0.33, 0.0165, 0.33)), ((78, 80, 85, 90), (0.33, 1.79, 0.01, 0.43))],
)
def test_layers_match_mne(radii_mm, sigmas):
    model = mne.make_sphere_model(
        (0, 0, 0), 0.09, relative_radii=np.divide(radii_mm, 90), sigmas=sigmas, verbose="error"
    )
    rdm, magnitude = differences(
        sphere_gain(radii_mm, sigmas, ELECTRODES_MM, POSITIONS_MM),
        gain_of(mne_forward(model, ELECTRODES_MM, POSITIONS_MM)),
    )
    # MNE-Python approximates the series by three dipoles.
    assert np.median(rdm) < 0.005
    np.testing.assert_allclose(magnitude, 1, atol=0.01)


def test_spheres_are_fitted_and_outlying_sources_moved_and_counted():
    rays, centre_mm, radii_mm = unit_sphere(3), np.array([3.0, -20, 12]), (78, 84, 90)
    shells = shells_from_radii(centre_mm, rays, np.outer(radii_mm, np.ones(642)))
    np.testing.assert_allclose(np.hstack(fit_spheres(shells)), [*centre_mm, *radii_mm], atol=0.1)
    offsets_mm = np.array([(0, 0, 40.0), (0, 82, 0), (50, 50, 50)])
    sources = loose_sources(centre_mm + offsets_mm)
    field = sphere_lead_field(shells, centre_mm + ELECTRODES_MM, sources, Conductivities())
    assert field.sources is sources
    assert field.warnings[0].startswith("2 sources")
    offsets_mm[1:] = 75 * unit_vectors(offsets_mm[1:])
    exact = sphere_gain(radii_mm, Conductivities().three_shells, ELECTRODES_MM, offsets_mm)
    assert differences(field.gain, exact)[0].max() < 0.005


@pytest.mark.parametrize(
    ("radii_mm", "sigmas", "complaint"),
    [((90, 80), (1, 1), "rising"), ((80, 90), (1, 0), "positive"), ((30, 90), (1, 1), "inside")],
)
def test_impossible_spheres_are_refused(radii_mm, sigmas, complaint):
    with pytest.raises(InputError, match=complaint):
        sphere_gain(radii_mm, sigmas, ELECTRODES_MM, POSITIONS_MM)
