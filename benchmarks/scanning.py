"""The scanning methods: speed beside MNE-Python, and how they separate close sources."""

import time
from dataclasses import replace

import mne
import numpy as np
from scipy import spatial

from benchmarks.timing import show, show_ratio
from eegview.core.arrays import unit_vectors
from eegview.evaluation.simulator import Protocol
from eegview.inverse import scanning
from tests.support.peer import gain_of, mne_forward
from tests.support.problems import TIMES_S, dipole_data, posed
from tests.support.simulation import simulator

METHODS = {method.name: method for method in scanning.METHODS}
PAIRS = 20
CORRELATION = 0.7


def cpu_seconds(work):
    times = []
    for _ in range(2):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def speed():
    """Both sides pay for whitening."""
    rng = np.random.default_rng(0)
    electrodes_mm = 90 * unit_vectors(rng.normal(size=(256, 3)))
    positions_mm = 70 * unit_vectors(rng.normal(size=(8000, 3))) * rng.random((8000, 1)) ** (1 / 3)
    forward = mne_forward(mne.make_sphere_model((0, 0, 0), 0.09), electrodes_mm, positions_mm)
    gain, noise = gain_of(forward), 0.01 * np.eye(256)
    data = dipole_data(gain, [10, 20, 30], 0.1, rng)
    info = mne.create_info(forward.ch_names, 500.0, "eeg")
    evoked = mne.EvokedArray(data, info, TIMES_S[0]).set_eeg_reference(projection=True)
    resting, active = (
        mne.Covariance(matrix, evoked.ch_names, [], evoked.info["projs"], 1000)
        for matrix in (noise, data @ data.T / data.shape[1] + noise)
    )

    def their_lcmv():
        filters = mne.beamformer.make_lcmv(evoked.info, forward, active, 0.05, resting)
        mne.beamformer.apply_lcmv_cov(active, filters)

    def ours(name):
        return cpu_seconds(lambda: METHODS[name].solve(posed(forward, data, noise, gain), {}))

    size = "8,000 sources, 256 channels"
    show_ratio(f"lcmv, {size}", ours("lcmv"), "MNE-Python", cpu_seconds(their_lcmv), "3×")
    theirs_s = cpu_seconds(lambda: mne.beamformer.rap_music(evoked, forward, resting, n_dipoles=3))
    show_ratio(f"rap-music, 3 dipoles, {size}", ours("rap-music"), "MNE-Python", theirs_s, "3×")
    for name in ("dipole", "music"):
        show(f"{name}, {size}", f"{ours(name):.2f} s")


def two_best(estimate, sources):
    if estimate.dipoles:
        return [dipole.source for dipole in estimate.dipoles[:2]]
    values, (rows, columns) = estimate.at(0), sources.adjacency.nonzero()
    peaks = np.setdiff1d(np.arange(len(values)), rows[values[columns] > values[rows]])
    return peaks[np.argsort(values[peaks])[-2:]]


def close_pairs(low_mm, high_mm, snr_db):
    """Grid dipoles and no model error. Each must be found within half their distance."""
    base = simulator().problem(simulator().trial(Protocol(), 0), "grid")
    positions_mm, rng = base.sources.positions_mm, np.random.default_rng(low_mm)
    resolved = dict.fromkeys(("music", "rap-music", "fine"), 0)
    for first in rng.choice(len(positions_mm), PAIRS):
        apart_mm = np.linalg.norm(positions_mm - positions_mm[first], axis=1)
        pair = [first, rng.choice(np.flatnonzero((apart_mm >= low_mm) & (apart_mm <= high_mm)))]
        fields = unit_vectors(np.array([base.gain[:, n] @ rng.normal(size=3) for n in pair]))
        phases = 2 * np.pi * base.times_s / 0.03 + np.array([[0], [np.arccos(CORRELATION)]])
        data = fields.T @ np.cos(phases)
        data = data / data.std() * 10 ** (snr_db / 20) + rng.normal(size=data.shape)
        for name in resolved:
            estimate = METHODS[name].solve(replace(base, data=data), {"components": 2})
            found = positions_mm[two_best(estimate, base.sources)]
            errors_mm = spatial.distance.cdist(positions_mm[pair], found).min(axis=1)
            resolved[name] += errors_mm.max() < apart_mm[pair[1]] / 2
    counts = ", ".join(f"{name} {count}" for name, count in resolved.items())
    show(f"pairs resolved of {PAIRS}, {low_mm}–{high_mm} mm apart, {snr_db} dB", counts)


if __name__ == "__main__":
    mne.set_log_level("error")
    for snr_db in (0, 10):
        for low_mm, high_mm in ((10, 17), (18, 25)):
            close_pairs(low_mm, high_mm, snr_db)
    speed()
