import numpy as np
import pytest

from eegview.signals.spikes.detector import detect_spikes
from eegview.signals.spikes.grouping import group_by_topography
from eegview.signals.spikes.matching import find_similar
from tests.support import spikes
from tests.support.spikes import hits_and_false, noise_scene

TIMES_S = (4.0, 11.3, 19.1, 29.9, 36.5)


@pytest.mark.parametrize("rate_hz", [128, 1000])
def test_spikes_are_found_where_they_are(rate_hz):
    found = detect_spikes(*noise_scene(rate_hz=rate_hz).add_spikes(TIMES_S).opened())
    assert [c.time_s for c in found] == pytest.approx(TIMES_S, abs=0.012)
    assert {(c.channel, c.group) for c in found} == {("T8", 0)}


@pytest.mark.parametrize("gain", [-1, 1e-6, 1e4])
def test_scale_and_polarity_do_not_matter(gain):
    scene = noise_scene().add("blinks", "muscle").add_spikes(TIMES_S)
    plain = detect_spikes(*scene.opened())
    scene.data *= gain
    scaled = detect_spikes(*scene.opened())
    assert [c.time_s for c in scaled] == [c.time_s for c in plain] != []
    assert [c.score for c in scaled] == pytest.approx([c.score for c in plain], rel=1e-4)


@pytest.mark.parametrize("artefact", spikes.ARTEFACTS)
def test_artefacts_are_seldom_proposed(artefact):
    assert len(detect_spikes(*noise_scene(60).add(artefact).opened())) <= 2


def test_real_spikes_on_another_persons_waking_eeg():
    scene = spikes.real_scene(spikes.WAKING, 128, seed=3)
    times_s = np.arange(3, 235, 4.0)
    hits, false = hits_and_false(detect_spikes(*scene.add_real_spikes(times_s).opened()), times_s)
    assert hits >= 0.9 * len(times_s)
    assert false <= 2 * 238 / 60


def test_gaps_keep_true_times_and_artefact_spans_are_skipped():
    recording, potentials = noise_scene().add_spikes(TIMES_S).opened(starts_s=(0.0, 120.0))
    found = detect_spikes(recording, potentials, [(10, 12)])
    assert [c.time_s for c in found] == pytest.approx([4, 19.1, 129.9, 136.5], abs=0.012)


def test_a_flat_recording_has_none():
    scene = noise_scene(5)
    scene.data[:] = 7
    assert detect_spikes(*scene.opened()) == []


def test_more_like_this_keeps_to_one_side():
    scene = noise_scene().add_spikes(TIMES_S).add_spikes((8, 24), "T7")
    assert hits_and_false(find_similar(*scene.opened(), TIMES_S[:1]), TIMES_S) == (5, 0)


def test_the_most_frequent_topography_comes_first():
    scene = noise_scene().add_spikes((8, 24), "T7").add_spikes(TIMES_S)
    grouping = group_by_topography(*scene.opened(), (8, 24, *TIMES_S))
    assert (grouping.labels, grouping.channels) == ((1, 1, 0, 0, 0, 0, 0), ("T8", "T7"))
