import numpy as np
import pytest

from eegview.signals.filters import SPIKE_BAND, Band, apply_band
from eegview.signals.potentials import read_mixed
from tests.support.recordings import in_memory

TIMES_S = np.arange(20 * 512) / 512


@pytest.mark.parametrize(
    ("frequency_hz", "gain"), [(0.1, 0), (1, 0.5), (10, 1), (50, 0), (70, 0.5), (200, 0)]
)
def test_gain_without_a_phase_shift(frequency_hz, gain):
    wave = np.sin(2 * np.pi * frequency_hz * TIMES_S)
    filtered = apply_band(wave, 512, Band(1, 70, 50))
    np.testing.assert_allclose(filtered[2048:-2048], gain * wave[2048:-2048], atol=0.01)


def test_the_band_is_lowered_where_the_rate_demands():
    assert SPIKE_BAND.at_rate(128).high_hz < 64
    assert SPIKE_BAND.at_rate(256) == SPIKE_BAND


def test_a_page_is_filtered_as_the_whole_recording_is():
    data = np.random.default_rng(0).normal(size=(1, len(TIMES_S))).cumsum(axis=1)
    (page,) = read_mixed(in_memory(data, ["Cz"], 512), (0,), np.eye(1), 8, 12, SPIKE_BAND)
    whole = apply_band(data, 512, SPIKE_BAND)[:, 8 * 512 : 12 * 512]
    np.testing.assert_allclose(page.data, whole, atol=0.005 * whole.std())


def test_no_filter_spans_a_gap():
    recording = in_memory(np.repeat([[0.0, 1000.0]], 1024, axis=1), ["Cz"], starts_s=(0, 4.5))
    before, after = read_mixed(recording, (0,), np.eye(1), 0, 10, SPIKE_BAND)
    assert np.abs(np.hstack([before.data, after.data])).max() < 1e-6
