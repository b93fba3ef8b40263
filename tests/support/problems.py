"""Inverse problems with known sources."""

import numpy as np

from eegview.inverse.problem import Problem, whitener
from tests.support.peer import gain_of, loose_sources

TIMES_S = np.arange(-50, 101) / 500


def centring(count):
    return np.eye(count) - 1 / count


def dipole_data(gain, sources, noise_share, rng):
    """Each source has a random orientation and its own frequency, and peaks at time zero."""
    data = np.zeros((len(gain), len(TIMES_S)))
    for order, source in enumerate(sources):
        field = centring(len(gain)) @ gain[:, source] @ rng.normal(size=gain.shape[2])
        data += np.outer(field / field.std(), np.cos(2 * np.pi * (10 + 13 * order) * TIMES_S))
    return data + noise_share * centring(len(gain)) @ rng.normal(size=data.shape)


def posed(forward, data, noise_covariance, gain=None):
    whiten = whitener(noise_covariance, centring(len(data)))
    gain = np.tensordot(whiten, gain_of(forward) if gain is None else gain, 1)
    sources = loose_sources(forward["source_rr"] * 1000)
    return Problem(gain, whiten @ data, TIMES_S, (-0.05, 0.05), sources)
