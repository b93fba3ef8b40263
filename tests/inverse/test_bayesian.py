from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg, optimize, sparse, stats

from eegview.anatomy.sources import SourceSpace
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Cancelled, Progress
from eegview.inverse.bayesian import METHODS, cortex
from eegview.inverse.bayesian.ard import relevant_patches
from eegview.inverse.bayesian.entropy import EntropyDual
from eegview.inverse.bayesian.greedy_search import greedy_search
from eegview.inverse.bayesian.parcels import grow_parcels
from eegview.inverse.bayesian.reml import reml
from eegview.inverse.problem import Problem

each_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
SIDE, SOURCE = 10, 144


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def problem(rng):
    """Two unconnected sheets under 40 sensors, with a bump of inward current on the second."""
    line = sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(SIDE, SIDE))
    adjacency = sparse.csr_array(sparse.block_diag([sparse.kronsum(line, line)] * 2))
    adjacency.eliminate_zeros()
    positions_mm = 5.0 * np.insert(np.indices((2 * SIDE, SIDE)).reshape(2, -1).T, 2, 0, axis=1)
    sensors_mm = rng.uniform((-10, -10, 12), (105, 55, 20), (40, 3))
    gain = 1e4 / np.linalg.norm(sensors_mm[:, None] - positions_mm, axis=2) ** 3
    sources = SourceSpace(positions_mm, rng.uniform(20, 30, len(positions_mm)), adjacency)
    bump = np.exp(-np.sum((positions_mm - positions_mm[SOURCE]) ** 2, axis=1) / 50)
    times_s = np.arange(-10, 11) / 500
    data = -np.outer(gain @ (bump * sources.sizes), np.exp(-((times_s / 0.01) ** 2)))
    data += rng.normal(size=data.shape)
    return Problem(gain[:, :, None], data, times_s, (-0.01, 0.01), sources)


def miss_mm(problem, estimate):
    positions_mm = problem.sources.positions_mm
    return np.linalg.norm(positions_mm[estimate.at(0).argmax()] - positions_mm[SOURCE])


def test_cmem_with_every_parcel_active_is_the_linear_gaussian_estimate(rng):
    factors, data = rng.normal(size=(6, 12, 5)), 10 * rng.normal(size=12)
    variances = rng.uniform(0.1, 2, 6)
    means, is_converged = EntropyDual(list(factors)).solve(data, np.ones(6), variances)
    gain, precisions = np.hstack(factors), np.diag(1 / np.repeat(variances, 5))
    assert is_converged
    np.testing.assert_allclose(means, np.linalg.solve(gain.T @ gain + precisions, gain.T @ data))


@pytest.mark.parametrize("strength", [0.1, 3, 30])
def test_cmem_meets_its_optimality_condition(rng, strength):
    factors, data = rng.normal(size=(6, 12, 5)), strength * rng.normal(size=12)
    alphas, variances = np.array([0, 0.01, 0.2, 0.5, 0.7, 1]), rng.uniform(0.1, 2, 6)
    means, is_converged = EntropyDual(list(factors)).solve(data, alphas, variances)
    loadings = (data - np.hstack(factors) @ means) @ factors
    energies = variances * np.sum(loadings**2, axis=1) / 2
    chances = alphas / (alphas + (1 - alphas) * np.exp(-energies))
    expected = ((chances * variances)[:, None] * loadings).ravel()
    assert is_converged
    np.testing.assert_allclose(means, expected, atol=1e-5 * np.abs(expected).max())


def test_reml_agrees_with_a_generic_optimizer(rng):
    factors = [np.eye(10), rng.normal(size=(10, 2)), 50 * rng.normal(size=(10, 4))]
    data = 7 * rng.normal(size=(10, 30)) + 20 * factors[1] @ rng.normal(size=(2, 30))
    shapes = np.array([10 * factor @ factor.T / np.sum(factor**2) for factor in factors])

    def covariance(logs):
        return np.mean(data**2) * (0.01 * np.eye(10) + np.tensordot(np.exp(logs), shapes, 1))

    def cost(logs):
        likelihood = stats.multivariate_normal(cov=covariance(logs)).logpdf(data.T).sum()
        return -likelihood - stats.norm(-4, 4).logpdf(logs).sum()

    best = optimize.minimize(cost, np.zeros(3), method="Nelder-Mead", tol=1e-8)
    fit = reml(data, factors, 0.01, tolerance=1e-9)
    np.testing.assert_allclose(fit.log_shares, best.x, atol=1e-3)
    np.testing.assert_allclose(fit.covariance, covariance(best.x), rtol=1e-3, atol=1e-2)


def test_free_energy_is_the_log_evidence_by_quadrature(rng):
    data, logs = 3 * rng.normal(size=(10, 30)), np.linspace(-2, 2, 801)
    spreads = np.sqrt(np.mean(data**2) * (0.01 + np.exp(logs)))
    joint = stats.norm(0, spreads).logpdf(data.reshape(-1, 1)).sum(axis=0)
    joint += stats.norm(-4, 4).logpdf(logs)
    evidence = np.logaddexp.reduce(joint) + np.log(logs[1] - logs[0])
    assert reml(data, [np.eye(10)], 0.01).free_energy == pytest.approx(evidence, abs=0.02)


def test_both_searches_pick_the_active_patterns(rng):
    patterns = rng.normal(size=(30, 64))
    data = patterns[:, [5, 40]] @ rng.normal(size=(2, 12)) + 0.1 * rng.normal(size=(30, 12))
    for variances, is_converged in (
        greedy_search(data, patterns, SILENT),
        relevant_patches(data, patterns, 0.01, SILENT),
    ):
        assert is_converged
        assert set(np.argsort(variances)[-2:]) == {5, 40}


@pytest.mark.parametrize("shape", ["adjacency", "laplacian"])
def test_patches_are_columns_of_the_matrix_exponential(problem, shape):
    adjacency = problem.sources.adjacency
    matrix = adjacency.toarray() - (shape == "laplacian") * np.diag(adjacency.sum(axis=1))
    exact = linalg.expm(0.6 * matrix)[:, [SOURCE]]
    patch = cortex.smooth_patches(adjacency, np.array([SOURCE]), shape, 0.6).toarray()
    np.testing.assert_allclose(patch, exact / np.linalg.norm(exact), atol=5e-3)


def test_seeds_and_parcels_respect_the_hemispheres(problem, rng):
    seeds = cortex.farthest_seeds(problem.sources, 20, SILENT)
    steps = sparse.csgraph.floyd_warshall(problem.sources.adjacency.toarray())
    for number in range(1, 20):
        nearest = steps[seeds[:number]].min(axis=0)
        assert nearest[seeds[number]] == nearest.max()
    parcels = grow_parcels(problem.sources.adjacency, rng.random(2 * SIDE**2), 3)
    assert sorted(np.concatenate(parcels)) == list(range(2 * SIDE**2))
    assert all(len(set(parcel // SIDE**2)) == 1 for parcel in parcels)


@each_method
def test_finds_the_source_with_its_sign_and_field(method, problem):
    estimate = method.solve(problem, {})
    assert miss_mm(problem, estimate) <= 5
    assert not estimate.warnings
    assert estimate.signed[SOURCE, estimate.index_at(0)] < 0
    moments = estimate.signed * problem.sources.sizes[:, None]
    np.testing.assert_allclose(estimate.fitted, problem.gain[:, :, 0] @ moments, atol=1e-8)


@pytest.mark.parametrize("scheme", ["gs", "ard"])
def test_each_scheme_finds_the_source_alone(problem, scheme):
    assert miss_mm(problem, METHODS[0].solve(problem, {"scheme": scheme})) <= 5


@each_method
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_scale_of_the_gain_only_scales_the_currents(method, problem, scale):
    usual = method.solve(problem, {}).values
    scaled = method.solve(replace(problem, gain=scale * problem.gain), {}).values
    np.testing.assert_allclose(scale * scaled, usual, atol=1e-4 * usual.max())


@each_method
@pytest.mark.parametrize("scale", [1e-3, 1e8])
def test_one_pooled_column_is_enough(method, problem, scale):
    column = scale * problem.data[:, [problem.index]]
    pooled = replace(problem, data=column, times_s=np.zeros(1), is_pooled=True)
    estimate = method.solve(pooled, {})
    assert estimate.at(0).argmax() >= SIDE**2
    assert not estimate.warnings


@each_method
def test_repeated_channels_and_flat_samples_are_harmless(method, problem):
    data = np.tile(problem.data * (problem.times_s < 0.015), (2, 1))
    repeated = replace(problem, gain=np.tile(problem.gain, (2, 1, 1)), data=data)
    assert miss_mm(problem, method.solve(repeated, {})) <= 5


@each_method
def test_free_orientations_are_refused(method, problem):
    with pytest.raises(InputError, match="fixed orientations"):
        method.solve(replace(problem, gain=np.tile(problem.gain, 3)), {})


@each_method
def test_can_be_cancelled_halfway(method, problem):
    def listener(share, text):
        if share > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        method.solve(problem, {}, Progress(listener))
