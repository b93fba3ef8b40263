from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, sparse, spatial

from eegview.core.errors import InputError
from eegview.core.progress import Cancelled, Progress
from eegview.inverse import reweighted
from eegview.inverse.problem import Problem
from tests.support.peer import gain_of, loose_sources
from tests.support.problems import dipole_data, posed

METHODS = {method.name: method for method in reweighted.METHODS}
every_method = pytest.mark.parametrize("name", METHODS)


def planted(orientations=3, amplitude=100.0, noise=1.0):
    """Three of 100 sources in a row, seen by 60 sensors through a random gain."""
    rng = np.random.default_rng(0)
    gain, moments = rng.normal(size=(60, 100, orientations)), np.zeros((100, orientations))
    moments[[10, 50, 80]] = amplitude * np.array([[1.0], [-0.8], [0.7]])
    data = np.tensordot(gain, moments, 2) + noise * rng.normal(size=60)
    chain = sparse.csr_array(np.eye(100, k=1) + np.eye(100, k=-1))
    sources = replace(loose_sources(np.outer(np.arange(100), (5, 0, 0))), adjacency=chain)
    return Problem(gain, data[:, None], np.zeros(1), (0, 0), sources), moments


@every_method
@pytest.mark.parametrize("orientations", [1, 3])
def test_sparse_sources_are_recovered_with_their_moments(name, orientations):
    problem, moments = planted(orientations, 1e4, noise=0)
    estimate = METHODS[name].solve(problem, {"model_error": 0})
    np.testing.assert_allclose(estimate.at(0), np.linalg.norm(moments, axis=1), atol=20)
    assert not estimate.warnings
    if orientations == 1:
        np.testing.assert_allclose(estimate.signed, moments, atol=20)


@pytest.mark.parametrize("rule", ["product", "latest"])
def test_three_steps_are_those_of_the_papers_equations(rule):
    problem, _ = planted(1)
    gain, data = problem.gain[:, :, 0], problem.data[:, 0]
    norms = np.linalg.norm(gain, axis=0)

    def step(log_regularization, weights):
        weighted = gain * weights**2
        covariance = weighted @ gain.T
        covariance += np.exp(log_regularization) * np.trace(covariance) * np.eye(60)
        return weighted.T @ np.linalg.solve(covariance, data)

    def excess(*given):
        return np.sum((data - gain @ step(*given)) ** 2) - 0.1 * data @ data

    weights = 1 / norms
    for _ in range(3):
        currents = step(optimize.brentq(excess, -20, 5, weights), weights)
        weights = weights * norms * currents if rule == "product" else currents
    estimate = METHODS["focuss"].solve(problem, {"iterations": 3, "weights": rule})
    np.testing.assert_allclose(estimate.signed[:, 0], currents, atol=1e-4 * currents.max())
    assert "did not converge" in estimate.warnings[0]


@every_method
def test_the_residual_is_the_model_error(name):
    problem, _ = planted()
    fitted = METHODS[name].solve(problem, {"model_error": 0.2}).fitted
    assert np.sum((problem.data - fitted) ** 2) / np.sum(problem.data**2) == pytest.approx(
        0.2, rel=0.01
    )


@pytest.mark.parametrize("name", ["sloreta-focuss", "recursive-focuss"])
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_a_dipole_in_noise_becomes_one_point(sphere_forward, name, scale):
    rng, positions_mm = np.random.default_rng(1), sphere_forward["source_rr"] * 1000
    touching = sparse.csr_array(spatial.distance_matrix(positions_mm, positions_mm) < 10.1)
    for source in rng.choice(len(positions_mm), 5):
        data = scale * dipole_data(gain_of(sphere_forward), [source], 0.02, rng)
        problem = posed(sphere_forward, data, np.eye(64) * (0.02 * scale) ** 2)
        problem = replace(problem, sources=replace(problem.sources, adjacency=touching))
        values = METHODS[name].solve(problem, {"samples": 1}).at(0)
        assert values[source] > 0.9 * values.sum()


def test_the_recursive_method_differs_only_by_what_it_drops():
    problem, _ = planted()
    recursive, plain = METHODS["recursive-focuss"], METHODS["sloreta-focuss"]
    given = {"iterations": 2}
    everything = plain.solve(problem, given).values
    np.testing.assert_allclose(
        recursive.solve(problem, {**given, "threshold": 0}).values, everything
    )
    zones = recursive.solve(problem, {**given, "threshold": 0.4}).at(0)
    assert everything.all()
    assert np.flatnonzero(zones).tolist() == [9, 10, 11, 49, 50, 51, 79, 80, 81]


@every_method
def test_only_the_analysed_sample_is_solved_below_the_noise(name):
    problem, _ = planted(amplitude=0, noise=0.5)
    problem = replace(problem, data=np.tile(problem.data, 9), times_s=np.arange(-4.0, 5))
    estimate = METHODS[name].solve(problem, {})
    assert estimate.times_s[estimate.values.any(axis=0)].tolist() == [0]
    assert "noise" in estimate.warnings[0]


@every_method
def test_silent_orientations_and_a_deficient_gain_make_no_false_source(name):
    problem, moments = planted()
    gain = problem.gain * (1, 1, 1e-4)
    gain[0], gain[:, 5] = gain[1], 0
    data = np.tensordot(gain, moments, 2) + np.random.default_rng(1).normal(size=60)
    values = METHODS[name].solve(replace(problem, gain=gain, data=data[:, None]), {}).at(0)
    assert sorted(np.argsort(values)[-3:]) == [10, 50, 80]
    assert values.max() < 150
    with pytest.raises(InputError, match="lead field"):
        METHODS[name].solve(replace(problem, gain=0 * gain), {})


@every_method
def test_the_iteration_can_be_cancelled(name):
    def cancel(share, text):
        if share > 0.4:
            raise Cancelled

    with pytest.raises(Cancelled):
        METHODS[name].solve(planted()[0], {}, Progress(cancel))
