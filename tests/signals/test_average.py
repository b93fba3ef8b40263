import numpy as np
import pytest

from eegview.core.errors import InputError
from eegview.signals.filters import NO_FILTER, SPIKE_BAND
from eegview.signals.peaks import snap_to_peak
from eegview.study.group_signal import average_group
from eegview.study.items import Cleaning, GroupInputs
from tests.support.recordings import TEN_TWENTY, in_memory

FIELD = np.linspace(-100, 100, 19)
WIDTH_S = 0.015


def average_of(recording, spans_s, kind="spike", cleaning=None, **inputs):
    inputs = GroupInputs("", cleaning or Cleaning(), kind, tuple(spans_s), **inputs)
    return average_group(recording, inputs, TEN_TWENTY)


def average_spikes(recording, times_s, band=SPIKE_BAND, **inputs):
    return average_of(recording, [(t, t) for t in times_s], band=band, **inputs)


def gaussian_spikes(times_s, duration_s, noise_uv=1.0):
    axis_s = np.arange(round(duration_s * 256)) / 256
    course = sum(np.exp(-0.5 * ((axis_s - time_s) / WIDTH_S) ** 2) for time_s in times_s)
    return np.outer(FIELD, course) + np.random.default_rng(0).normal(0, noise_uv, (19, len(axis_s)))


def test_sloppy_marks_give_the_true_spike_and_its_half_rise():
    recording = in_memory(gaussian_spikes([5, 11, 17], 30))
    average = average_spikes(recording, [5.02, 10.97, 17.01], band=NO_FILTER)
    np.testing.assert_allclose(average.event_times_s, [5, 11, 17], atol=0.0021)
    np.testing.assert_allclose(average.data[:, average.index_at(0)], FIELD, atol=2.5)
    assert average.half_rise_s == pytest.approx(-WIDTH_S * np.sqrt(2 * np.log(2)), abs=0.002)
    assert average.onset_s < average.half_rise_s
    assert not average.warnings


def test_the_noise_is_the_backgrounds_over_the_count():
    recording = in_memory(gaussian_spikes([5, 11, 17, 23], 30, noise_uv=6))
    average = average_spikes(recording, [5, 11, 17, 23], band=NO_FILTER)
    assert np.trace(average.noise_covariance) == pytest.approx(18 * 36 / 4, rel=0.03)


def test_a_one_second_file_is_clipped_with_warnings():
    average = average_spikes(in_memory(gaussian_spikes([0.3], 1)), [0.3])
    assert average.times_s[0] == pytest.approx(-0.3, abs=0.005)
    assert ["clipped" in average.warnings[0], "quietest" in average.warnings[1]] == [True, True]


def test_flat_stretches_are_not_taken_for_quiet_ones():
    data = gaussian_spikes([1, 2, 3], 8, noise_uv=6)
    data[:, 4 * 256 :] = 0
    average = average_spikes(in_memory(data), [1, 2, 3], band=NO_FILTER)
    assert np.trace(average.noise_covariance) == pytest.approx(18 * 36 / 3, rel=0.2)


def test_a_flat_channel_is_left_out():
    data = gaussian_spikes([5], 20)
    data[0] = 7
    average = average_spikes(in_memory(data), [5])
    assert len(average.sites) == 18
    assert average.warnings == ("Flat channels were left out: Fp1.",)


def test_an_epoch_stops_at_a_gap_and_a_mark_in_it_is_refused():
    recording = in_memory(gaussian_spikes([9.8], 20), starts_s=(0, 10.1))
    assert average_spikes(recording, [9.8]).times_s[-1] < 0.21
    with pytest.raises(InputError, match="gap"):
        average_spikes(recording, [10.05])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_click_snaps_to_the_spike_and_not_to_the_larger_slow_wave(sign):
    times_s = np.arange(512) / 256
    trace = np.exp(-0.5 * ((times_s - 1) / 0.01) ** 2) - 2 * np.exp(
        -(((times_s - 1.09) / 0.06) ** 2)
    )
    time_s, row = snap_to_peak(sign * np.array([0 * trace, trace]), times_s, 1.04, 0.06)
    assert (time_s, row) == (pytest.approx(1, abs=0.004), 1)


def test_responses_stay_where_they_are_marked_and_lose_their_baseline():
    recording = in_memory(gaussian_spikes([5.09, 11.09, 17.09], 30) + FIELD[::-1, None])
    average = average_spikes(recording, [5, 11, 17], kind="stimulus", band=NO_FILTER)
    assert average.peak_s == pytest.approx(0.09, abs=0.003)
    np.testing.assert_allclose(average.data[:, average.index_at(0.09)], FIELD, atol=2.5)


def test_bad_channels_and_events_in_artefacts_are_left_out():
    data = gaussian_spikes([5, 11, 17], 30)
    data[3] += 900 * np.sin(np.arange(data.shape[1]))
    data[:, 10 * 256 : 12 * 256] *= 50
    average = average_spikes(
        in_memory(data),
        [5, 11, 17],
        NO_FILTER,
        cleaning=Cleaning(1, ("F3",)),
        artefacts_s=((10, 12),),
    )
    expected = np.delete(FIELD, 3)
    np.testing.assert_allclose(
        average.data[:, average.index_at(0)], expected - expected.mean(), atol=3
    )


def test_a_discharge_is_cut_round_an_artefact():
    average = average_of(
        in_memory(gaussian_spikes([5], 30)), [(4, 8)], "discharge", artefacts_s=((6, 7),)
    )
    assert average.is_pooled
    assert average.times_s[-1] == pytest.approx(3, abs=0.02)
