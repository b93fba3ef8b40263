from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy import linalg, sparse, spatial

from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Cancelled, Progress
from eegview.inverse import scanning
from eegview.inverse.blocks import block_eigh, block_power, gram_blocks
from eegview.inverse.scanning.fine import fine_metric, local_extent
from eegview.inverse.scanning.regions import make_regions
from eegview.inverse.scanning.scanner import Scanner
from tests.support.peer import gain_of
from tests.support.problems import TIMES_S, dipole_data, posed

METHODS = {method.name: method for method in scanning.METHODS}
every_method = pytest.mark.parametrize("name", METHODS)


def planted(forward, sources, orientations=3, seed=0, noise=0.02):
    """Each source is weaker than the one before."""
    gain, rng = gain_of(forward)[:, :, :orientations].astype(float), np.random.default_rng(seed)
    data = noise * rng.normal(size=(64, len(TIMES_S)))
    for order, source in enumerate(sources):
        field = gain[:, source] @ rng.normal(size=orientations)
        data += 0.6**order * np.outer(field / field.std(), np.cos((60 + 80 * order) * TIMES_S))
    problem = posed(forward, data, np.eye(64) * noise**2, gain)
    positions_mm = problem.sources.positions_mm
    touching = sparse.csr_array(spatial.distance.cdist(positions_mm, positions_mm) < 10.1)
    return replace(problem, sources=replace(problem.sources, adjacency=touching))


@pytest.mark.parametrize("scale", [1e-100, 1, 1e100])
def test_block_algebra_is_lapacks(scale):
    gain = np.random.default_rng(0).normal(size=(5, 600, 3))
    gain[:, 0], gain[:, 1], gain[:, 2, 0] = 0, np.eye(5, 3), gain[:, 2, 1]
    blocks = scale * gram_blocks(gain)
    np.testing.assert_allclose(blocks / scale, np.einsum("rsi,rsj->sij", gain, gain), atol=1e-12)
    values = block_eigh(blocks)[0]
    np.testing.assert_allclose(values, np.linalg.eigvalsh(blocks), atol=1e-12 * scale)
    inverses = np.linalg.pinv(blocks, 1e-10)
    np.testing.assert_allclose(block_power(blocks, -1), inverses, atol=1e-9 / scale)


def test_the_dipole_scan_is_least_squares_and_follows_a_moving_source(sphere_forward):
    problem = planted(sphere_forward, [])
    moving = 1e4 * problem.gain[:, 500:651, 0] + problem.data
    estimate = METHODS["dipole"].solve(replace(problem, data=moving), {})
    assert estimate.values.argmax(axis=0).tolist() == list(range(500, 651))
    moment, residual, *_ = np.linalg.lstsq(problem.gain[:, 550], moving[:, 50])
    unexplained = residual[0] / np.sum(moving[:, 50] ** 2)
    assert 1 - estimate.facts["goodness_of_fit"] == pytest.approx(unexplained, rel=1e-4)
    assert estimate.facts["moment_nam"] == pytest.approx(1e4, rel=0.01)
    np.testing.assert_allclose(estimate.fitted[:, 50], problem.gain[:, 550] @ moment)


def test_the_confidence_volume_covers_the_source_and_grows_with_model_error(sphere_forward):
    def extent(problem):
        return METHODS["dipole"].solve(problem, {}).dipoles[0].extent

    problems = [planted(sphere_forward, [600], seed=seed, noise=0.5) for seed in range(20)]
    assert sum(600 in extent(problem) for problem in problems) >= 18
    clean = planted(sphere_forward, [600])
    wrong = replace(clean, data=clean.data * np.random.default_rng(0).normal(1, 0.3, (63, 1)))
    assert extent(clean) == (600,)
    assert {600} < set(extent(wrong))


def test_music_is_the_smallest_principal_angle(sphere_forward):
    problem = planted(sphere_forward, [300, 800])
    signal = np.linalg.svd(problem.windowed_data)[0][:, :2]
    angles = [linalg.subspace_angles(problem.gain[:, n], signal).min() for n in range(0, 900, 50)]
    values = METHODS["music"].solve(problem, {"components": 2}).at(0)
    np.testing.assert_allclose(values[:900:50], np.sin(angles) ** -2, rtol=1e-6)


def test_rap_music_finds_mnes_dipoles(sphere_forward):
    data = dipole_data(gain_of(sphere_forward), [300, 620, 800], 0.05, np.random.default_rng(0))
    with mne.use_log_level("error"):
        info = mne.create_info(sphere_forward.ch_names, 500.0, "eeg")
        evoked = mne.EvokedArray(data[:, 25:76], info).set_eeg_reference(projection=True)
        noise = mne.Covariance(np.eye(64), evoked.ch_names, [], evoked.info["projs"], 1000)
        theirs = mne.beamformer.rap_music(evoked, sphere_forward, noise, n_dipoles=3)
    ours = METHODS["rap-music"].solve(posed(sphere_forward, data, np.eye(64) * 0.05**2), {})
    tree = spatial.KDTree(sphere_forward["source_rr"])
    assert {d.source for d in ours.dipoles} == {tree.query(d.pos[0])[1] for d in theirs}


@pytest.mark.parametrize("name", ["rap-music", "fine"])
@pytest.mark.parametrize("orientations", [1, 3])
def test_every_source_is_visible_and_the_strongest_is_the_peak(sphere_forward, name, orientations):
    estimate = METHODS[name].solve(planted(sphere_forward, [800, 300, 620], orientations), {})
    assert [dipole.source for dipole in estimate.dipoles] == [800, 300, 620]
    assert estimate.at(0).argmax() == 800
    assert estimate.at(0)[[300, 620]].min() > 0.5 * estimate.at(0).max()
    assert not estimate.warnings


def test_the_fine_metric_is_that_of_the_principal_vectors(sphere_forward):
    problem = planted(sphere_forward, [300, 800])
    signal, noise = np.split(np.linalg.svd(problem.windowed_data)[0], [2], axis=1)
    (region,) = make_regions(problem.gain, problem.sources.positions_mm, [600], 25, SILENT)
    span = region.directions[:, : max(region.dimension, 10)]
    vectors = noise @ np.linalg.svd(noise.T @ span)[0][:, : span.shape[1] - 2]
    gain = problem.gain[:, 600]
    expected = linalg.eigvalsh(gain.T @ vectors @ vectors.T @ gain, gain.T @ gain)[0]
    assert fine_metric(Scanner(problem.gain), [region], signal)[0][600] == pytest.approx(expected)


def test_an_extent_is_connected_and_under_the_local_threshold():
    metric = np.array([0.05, 0.137, 0.135, 0.04, 0.1, 0.5, 0.01])
    chain = sparse.csr_array(np.eye(7, k=1) + np.eye(7, k=-1))
    assert local_extent(metric, 3, chain, 0.9)[0].extent == (2, 3, 4)


@every_method
@pytest.mark.parametrize("scale", [1e-20, 1e20])
def test_one_topography_and_a_deficient_gain_at_any_scale(sphere_forward, name, scale):
    problem = planted(sphere_forward, [600])
    gain = problem.gain * (1, 1, 0)
    gain[:, 5] = 0
    data = scale * gain[:, 600, :1]
    pooled = replace(problem, gain=gain / scale, data=data, times_s=np.zeros(1), is_pooled=True)
    assert METHODS[name].solve(pooled, {}).at(0).argmax() == 600


@every_method
def test_an_empty_gain_and_too_few_channels_are_refused(sphere_forward, name):
    problem = planted(sphere_forward, [600])
    with pytest.raises(InputError, match="lead field"):
        METHODS[name].solve(replace(problem, gain=0 * problem.gain), {})
    with pytest.raises(InputError, match="channels"):
        METHODS[name].solve(replace(problem, gain=problem.gain[:3], data=problem.data[:3]), {})


@pytest.mark.parametrize("name", ["dipole", "music", "rap-music", "fine"])
def test_noise_alone_gets_a_warning(sphere_forward, name):
    assert METHODS[name].solve(planted(sphere_forward, []), {}).warnings


@every_method
def test_a_scan_can_be_cancelled(sphere_forward, name):
    def cancel(share, text):
        if share > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        METHODS[name].solve(planted(sphere_forward, [600]), {}, Progress(cancel))
