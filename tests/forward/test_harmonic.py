import numpy as np
import pytest
from scipy import special

from eegview.anatomy.surface import unit_sphere
from eegview.core.arrays import unit_vectors
from eegview.forward.bem import bem_lead_field
from eegview.forward.harmonic import harmonic_lead_field
from eegview.forward.lead_field import Conductivities
from eegview.forward.solid_harmonics import degrees_up_to, irregular_harmonics, regular_harmonics
from eegview.forward.sphere import sphere_gain
from tests.support.peer import differences, loose_sources
from tests.support.shell_models import (
    SPHERE_RADII_MM,
    colin_model,
    sphere_shells,
    spread_electrodes,
)


def test_the_harmonics_obey_the_addition_theorem():
    pair = unit_vectors(np.random.default_rng(0).normal(size=(2, 3)))
    values = regular_harmonics(pair, pair, 16)[0]
    sums = np.bincount(degrees_up_to(16), values[:, 0] * values[:, 1])
    np.testing.assert_allclose(sums, special.eval_legendre(np.arange(17), pair[0] @ pair[1]))


@pytest.mark.parametrize("harmonics", [regular_harmonics, irregular_harmonics])
def test_slopes_match_finite_differences(harmonics):
    points, directions = unit_vectors(np.random.default_rng(0).normal(size=(2, 9, 3)))
    points *= 1.1
    ahead, behind = (harmonics(points + h * directions, directions, 8)[0] for h in (1e-6, -1e-6))
    slopes = harmonics(points, directions, 8)[1]
    np.testing.assert_allclose(slopes, (ahead - behind) / 2e-6, atol=1e-7)


@pytest.mark.parametrize("conductivities", [Conductivities(), Conductivities(0.2, 0.004, 0.45)])
def test_it_matches_concentric_spheres(conductivities):
    centre_mm, electrodes_mm = np.array([4, -15, 9]), 90 * unit_sphere(2).vertices_mm
    positions_mm = np.random.default_rng(0).uniform(-75, 75, (400, 3))
    positions_mm = positions_mm[np.linalg.norm(positions_mm, axis=1) < 75]
    sources = loose_sources(centre_mm + positions_mm)
    shells = sphere_shells(4, centre_mm)
    ours = harmonic_lead_field(shells, centre_mm + electrodes_mm, sources, conductivities)
    exact = sphere_gain(SPHERE_RADII_MM, conductivities.three_shells, electrodes_mm, positions_mm)
    rdm, magnitude = differences(ours.gain, exact)
    assert np.median(rdm) < 0.01
    assert np.median(magnitude) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("anatomy", ["template", "colin27"])
def test_it_matches_the_bem_on_real_heads(head, anatomy):
    shells, electrodes_mm, positions_mm = (
        colin_model(head, 32, 500)
        if anatomy == "colin27"
        else (head.shells, spread_electrodes(head, 32), head.grid.positions_mm[::20])
    )
    arguments = shells, electrodes_mm, loose_sources(positions_mm), Conductivities()
    rdm, magnitude = differences(
        harmonic_lead_field(*arguments).gain, bem_lead_field(*arguments).gain
    )
    assert np.median(rdm) < 0.04
    assert np.median(magnitude) == pytest.approx(1, abs=0.04)
