import numpy as np
import pytest

from eegview.core.errors import InputError
from eegview.inverse.registry import METHODS
from tests.support.peer import gain_of
from tests.support.problems import dipole_data, posed

WHITE = np.eye(64)


@pytest.mark.parametrize("name", ["sloreta", "music"])
def test_a_lone_source_without_noise_is_found_exactly(sphere_forward, name):
    rng = np.random.default_rng(0)
    for source in rng.choice(sphere_forward["nsource"], 25):
        data = dipole_data(gain_of(sphere_forward), [source], 0, rng)
        assert METHODS[name].solve(posed(sphere_forward, data, WHITE), {}).at(0).argmax() == source


@pytest.mark.parametrize("name", ["sloreta", "music", "lcmv"])
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_a_source_in_noise_is_found_at_any_scale(sphere_forward, name, scale):
    rng, positions_mm = np.random.default_rng(1), sphere_forward["source_rr"] * 1000
    errors_mm = []
    for source in rng.choice(len(positions_mm), 15):
        data = scale * dipole_data(gain_of(sphere_forward), [source], 0.1, rng)
        problem = posed(sphere_forward, data, WHITE * (0.1 * scale) ** 2)
        peak = METHODS[name].solve(problem, {}).at(0).argmax()
        errors_mm.append(np.linalg.norm(positions_mm[peak] - positions_mm[source]))
    assert np.median(errors_mm) == 0
    assert max(errors_mm) < 15


@pytest.mark.parametrize("name", ["music", "lcmv"])
def test_two_independent_sources_each_get_a_peak(sphere_forward, name):
    positions_mm = sphere_forward["source_rr"] * 1000
    sources = [np.linalg.norm(positions_mm - (x, 0, 30), axis=1).argmin() for x in (-40, 40)]
    data = dipole_data(gain_of(sphere_forward), sources, 0.02, np.random.default_rng(2))
    values = METHODS[name].solve(posed(sphere_forward, data, WHITE * 0.02**2), {}).at(0)
    left = positions_mm[:, 0] < 0
    assert [np.argmax(values * left), np.argmax(values * ~left)] == sources


@pytest.mark.parametrize("given", [{"snr": 0}, {"snr": float("nan")}, {"smoothness": 1}])
def test_bad_parameters_are_named(given):
    with pytest.raises(InputError, match=next(iter(given))):
        METHODS["sloreta"].complete(given)
