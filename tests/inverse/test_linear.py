from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy import sparse, spatial

from eegview.anatomy.sources import SourceSpace
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Cancelled, Progress
from eegview.inverse import linear
from eegview.inverse.linear import cache, eloreta
from eegview.inverse.linear.cloreta import surface_laplacian
from eegview.inverse.linear.decades import DECADES, decade_nrdms
from eegview.inverse.linear.sloreta import prepare_sloreta
from eegview.inverse.polarity import choose_pair, nrdm
from eegview.inverse.problem import Problem
from tests.support.peer import gain_of
from tests.support.problems import TIMES_S, dipole_data, posed

METHODS = {method.name: method for method in linear.METHODS}


def lattice(shape, step_mm=5.0):
    points_mm = step_mm * np.indices(shape).reshape(len(shape), -1).T
    touching = np.isclose(spatial.distance_matrix(points_mm, points_mm), step_mm)
    sizes = np.full(len(points_mm), step_mm ** len(shape))
    return SourceSpace(points_mm, sizes, sparse.csr_array(touching.astype(float)))


def small_problem(orientations):
    rng, sources = np.random.default_rng(0), lattice((4, 4, 3) if orientations == 3 else (8, 6))
    if orientations == 1:
        sources = replace(sources, sizes=rng.uniform(10, 40, 48))
    gain = rng.normal(size=(12, 48, orientations)) * rng.uniform(0.5, 2, (48, 1))
    return Problem(gain, rng.normal(size=(12, 3)), np.arange(3.0), (0, 2), sources)


def small_problem_for(name):
    return small_problem(1 if name == "cloreta" else 3)


@pytest.mark.parametrize("is_fixed", [False, True])
@pytest.mark.parametrize("name", ["mne", "wmne", "eloreta"])
def test_the_currents_are_mne_pythons(sphere_forward, name, is_fixed):
    rng, forward = np.random.default_rng(3), sphere_forward
    mixing = rng.normal(size=(64, 200))
    noise, data = mixing @ mixing.T / 2e4, dipole_data(gain_of(forward), [600], 0.1, rng)
    depth = {"exp": 0.8, "combine_xyz": "fro", "limit_depth_chs": "whiten", "limit": None}
    with mne.use_log_level("error"):
        if is_fixed:
            forward = mne.convert_forward_solution(forward, force_fixed=True, use_cps=False)
        info = mne.create_info(forward.ch_names, 500.0, "eeg")
        evoked = mne.EvokedArray(1e-6 * data, info, TIMES_S[0]).set_eeg_reference(projection=True)
        inverse = mne.minimum_norm.make_inverse_operator(
            evoked.info,
            forward,
            mne.Covariance(1e-12 * noise, evoked.ch_names, [], evoked.info["projs"], 1000),
            loose=0 if is_fixed else 1,
            fixed=is_fixed,
            depth={**depth, "allow_fixed_depth": True} if name == "wmne" else None,
        )
        theirs = mne.minimum_norm.apply_inverse(
            evoked, inverse, 1 / 9, "eLORETA" if name == "eloreta" else "MNE"
        )
    gain = 1e-3 * forward["sol"]["data"].astype(float).reshape(64, forward["nsource"], -1)
    ours = METHODS[name].solve(posed(forward, data, noise, gain), {})
    theirs_nam = 1e9 * theirs.data
    np.testing.assert_allclose(
        ours.signed if is_fixed else ours.values, theirs_nam, atol=1e-4 * theirs_nam.max()
    )


def penalized_fit(gain, penalty, data):
    """The normal equations among the sources, where the methods work among the sensors."""
    square = penalty.T @ penalty
    weight = np.trace(gain @ np.linalg.solve(square, gain.T)) / len(gain) / 9
    return np.linalg.solve(gain.T @ gain + weight * square, gain.T @ data)


def test_loreta_minimizes_the_papers_penalty():
    problem = small_problem(3)
    a1 = problem.sources.adjacency.toarray() / 6
    a0 = (np.eye(48) + np.diag(1 / a1.sum(axis=1))) @ a1 / 2
    weights = np.diag(np.linalg.norm(problem.gain, axis=(0, 2)))
    penalty = np.kron((a0 - np.eye(48)) @ weights, np.eye(3))
    currents = penalized_fit(problem.gain.reshape(12, -1), penalty, problem.data)
    expected = np.linalg.norm(currents.reshape(48, 3, -1), axis=1)
    np.testing.assert_allclose(METHODS["loreta"].solve(problem, {}).values, expected, rtol=1e-4)


def test_cloreta_minimizes_its_penalty_on_the_density():
    problem = small_problem(1)
    gain = problem.gain[:, :, 0]
    penalty = surface_laplacian(problem.sources, 5).toarray() * np.linalg.norm(gain, axis=0) ** 0.8
    expected = penalized_fit(gain * problem.sources.sizes, penalty, problem.data)
    signed = METHODS["cloreta"].solve(problem, {}).signed
    np.testing.assert_allclose(signed, expected, atol=1e-5 * expected.max())


@pytest.mark.parametrize("step_mm", [1.0, 4.0])
def test_the_surface_laplacian_is_in_millimetres_on_any_mesh(step_mm):
    sources = lattice((25, 25), step_mm)
    bowl = np.sum((sources.positions_mm - sources.positions_mm[312]) ** 2, axis=1)
    assert (surface_laplacian(sources, 3) @ bowl)[312] / step_mm == pytest.approx(-36, rel=0.05)


@pytest.mark.parametrize("name", ["sloreta", "eloreta"])
@pytest.mark.parametrize("orientations", [1, 3])
def test_a_lone_source_has_no_error(name, orientations):
    problem = small_problem(orientations)
    problem = replace(problem, data=problem.gain.sum(axis=2), times_s=np.arange(48.0))
    assert METHODS[name].solve(problem, {}).values.argmax(axis=0).tolist() == list(range(48))


@pytest.mark.parametrize("name", ["mne", "wmne", "sloreta", "eloreta"])
def test_splitting_an_element_leaves_the_map_as_it_was(name):
    whole = small_problem(1)
    taken, sizes = [*range(48), 0], np.append(whole.sources.sizes, 0)
    sizes[[0, 48]] = sizes[0] * np.array([0.9, 0.1])
    sources = SourceSpace(whole.sources.positions_mm[taken], sizes, None)
    split = replace(whole, gain=whole.gain[:, taken], sources=sources)
    before, after = (METHODS[name].solve(problem, {}).values for problem in (whole, split))
    np.testing.assert_allclose(after, before[taken], atol=1e-5 * before.max())


@pytest.mark.parametrize("name", ["mne", "wmne", "cloreta", "eloreta"])
def test_the_fitted_data_are_the_field_of_the_currents(name):
    problem = small_problem(1)
    estimate = METHODS[name].solve(problem, {})
    field = problem.gain[:, :, 0] * problem.sources.sizes @ estimate.signed
    np.testing.assert_allclose(estimate.fitted, field, atol=1e-5)


@pytest.mark.parametrize("name", METHODS)
@pytest.mark.parametrize("scale", [1e-30, 1e30])
def test_the_scale_changes_no_shape(name, scale):
    problem = small_problem_for(name)
    scaled = replace(problem, gain=problem.gain / scale, data=problem.data * scale)
    one, other = (METHODS[name].solve(entry, {}).values for entry in (problem, scaled))
    np.testing.assert_allclose(other / other.max(), one / one.max(), atol=1e-5)


@pytest.mark.parametrize("name", METHODS)
def test_a_deficient_gain_is_solved_and_an_empty_one_refused(name):
    problem = small_problem_for(name)
    gain = problem.gain.copy()
    gain[0], gain[:, 5] = gain[1], 0
    assert np.isfinite(METHODS[name].solve(replace(problem, gain=gain), {}).values).all()
    with pytest.raises(InputError, match="lead field"):
        METHODS[name].solve(replace(problem, gain=0 * gain), {})


def test_each_decade_on_the_cortex_is_judged_by_its_own_map():
    problem = small_problem(1)
    maps = [METHODS["sloreta"].solve(problem, {"snr": d**-0.5}).signed[:, 0] for d in DECADES[:7]]
    expected = [choose_pair(problem, signed).nrdm for signed in maps]
    np.testing.assert_allclose(decade_nrdms(problem, SILENT)[:7], expected, rtol=1e-5)


def test_the_decade_on_a_grid_is_that_of_the_best_two_dipoles():
    problem = small_problem(3)
    flat, data, nrdms = problem.gain.reshape(12, -1), problem.data[:, 0], []
    for decade in DECADES:
        metric = np.linalg.inv(flat @ flat.T + decade * np.sum(flat**2) / 12 * np.eye(12))
        fields = [
            g @ np.linalg.solve(g.T @ metric @ g, g.T @ metric @ data)
            for g in problem.gain.transpose(1, 0, 2)
        ]
        fields.sort(key=(metric @ data).dot)
        nrdms.append(nrdm(data, fields[-1] + fields[-2]))
    facts = METHODS["sloreta"].solve(problem, {"regularization": "nrdm"}).facts
    assert facts == pytest.approx({"regularization": DECADES[np.argmin(nrdms)], "nrdm": min(nrdms)})


def test_an_operator_is_reused_only_for_the_same_gain_sources_and_settings():
    def operator(problem, regularization=0.1):
        return cache.prepared(prepare_sloreta, problem, SILENT, regularization)

    problem = small_problem(1)
    first, changed = operator(problem), problem.gain.copy()
    changed[7, 31] *= 1.000001
    assert operator(replace(small_problem(1), data=-problem.data)) is first
    assert operator(replace(problem, gain=changed)) is not first
    assert operator(replace(problem, sources=lattice((8, 6)))) is not first
    assert operator(problem, 0.2) is not first


def test_the_oldest_operator_makes_room(monkeypatch):
    monkeypatch.setattr(cache, "_BUDGET_BYTES", 1)
    first, _, again = (
        cache.prepared(prepare_sloreta, small_problem(1), SILENT, r) for r in (1, 2, 1)
    )
    assert again is not first


def test_eloreta_can_be_cancelled_and_says_when_it_has_not_converged(monkeypatch):
    def cancel(share, text):
        if share > 0:
            raise Cancelled

    monkeypatch.setattr(cache, "_operators", {})
    monkeypatch.setattr(eloreta, "_MOST_ITERATIONS", 2)
    with pytest.raises(Cancelled):
        METHODS["eloreta"].solve(small_problem(3), {}, Progress(cancel))
    assert "did not converge" in METHODS["eloreta"].solve(small_problem(3), {}).warnings[0]
