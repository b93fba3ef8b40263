import mne
import numpy as np
import pytest

from eegview.inverse.registry import METHODS
from tests.support.peer import gain_of
from tests.support.problems import TIMES_S, centring, dipole_data, posed


@pytest.fixture(autouse=True)
def quiet():
    with mne.use_log_level("error"):
        yield


@pytest.fixture
def case(sphere_forward):
    rng = np.random.default_rng(3)
    mixing = rng.normal(size=(64, 200))
    noise = 0.01 * mixing @ mixing.T / 200
    data = dipole_data(gain_of(sphere_forward), [600], 0.1, rng)
    info = mne.create_info(sphere_forward.ch_names, 500.0, "eeg")
    evoked = mne.EvokedArray(data, info, TIMES_S[0]).set_eeg_reference(projection=True)
    return data, noise, evoked


def covariance(matrix, evoked):
    return mne.Covariance(matrix, evoked.ch_names, [], evoked.info["projs"], nfree=1000)


def mne_sloreta(forward, evoked, noise, **orientation):
    inverse = mne.minimum_norm.make_inverse_operator(
        evoked.info, forward, covariance(noise, evoked), depth=None, **orientation
    )
    return mne.minimum_norm.apply_inverse(evoked, inverse, 1 / 9, "sLORETA").data ** 2


def test_sloreta_is_mnes_for_fixed_orientations(sphere_forward, case):
    data, noise, evoked = case
    fixed = mne.convert_forward_solution(sphere_forward, force_fixed=True, use_cps=False)
    theirs = mne_sloreta(fixed, evoked, noise, fixed=True, loose=0)
    problem = posed(sphere_forward, data, noise, fixed["sol"]["data"][:, :, None].astype(float))
    ours = METHODS["sloreta"].solve(problem, {}).values
    np.testing.assert_allclose(ours / ours.max(), theirs / theirs.max(), atol=1e-5)


def test_sloreta_is_near_mnes_for_free_orientations(sphere_forward, case):
    """MNE-Python divides by the trace of each resolution block; the paper inverts the block."""
    data, noise, evoked = case
    theirs = mne_sloreta(sphere_forward, evoked, noise, loose=1)[:, 50]
    ours = METHODS["sloreta"].solve(posed(sphere_forward, data, noise), {}).at(0)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.95
    peaks_mm = sphere_forward["source_rr"][[ours.argmax(), theirs.argmax()]] * 1000
    assert np.linalg.norm(peaks_mm[0] - peaks_mm[1]) < 15


def test_lcmv_is_the_ratio_of_mnes_beamformer_powers(sphere_forward, case):
    data, noise, evoked = case
    problem = posed(sphere_forward, data, noise)
    load = 0.05 * np.mean(problem.data**2)
    noise = centring(64) @ noise @ centring(64)

    def power(matrix):
        given = covariance(matrix, evoked)
        filters = mne.beamformer.make_lcmv(
            evoked.info, sphere_forward, given, 0, covariance(noise, evoked), weight_norm=None
        )
        return mne.beamformer.apply_lcmv_cov(given, filters).data[:, 0]

    theirs = power(data @ data.T / data.shape[1] / load + noise) / power(noise)
    np.testing.assert_allclose(METHODS["lcmv"].solve(problem, {}).at(0), theirs, rtol=1e-4)
