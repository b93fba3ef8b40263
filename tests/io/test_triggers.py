import mne
import numpy as np
import pytest

from eegview.io import triggers
from eegview.io.recordings import open_recording
from eegview.io.triggers import trigger_events
from tests.support.recordings import in_memory, save_edf
from tests.support.shared import shared_file


@pytest.mark.parametrize("idle", [0, 255])
def test_onsets_across_blocks_and_gaps(monkeypatch, idle):
    monkeypatch.setattr(triggers, "_BLOCK_SAMPLES", 50)
    codes = np.full((1, 400), idle)
    codes[0, 45:55], codes[0, 55:60], codes[0, 250] = 5, 2, 7
    events = trigger_events(in_memory(codes, ["Status"], 100.0, starts_s=(0.0, 10.0)))
    assert [event.text for event in events] == ["Status 5", "Status 2", "Status 7"]
    assert [event.time_s for event in events] == [0.45, 0.55, 10.5]


def test_a_pulse_between_eeg_samples_is_found_and_noise_is_not(tmp_path):
    pulse = np.zeros(1000)
    pulse[503] = 4
    rows = [np.arange(100.0), pulse, np.random.default_rng(0).normal(40, 9, 100)]
    path = save_edf(tmp_path / "a.edf", rows, ["Cz", "Trigger", "MK"], [100, 1000, 100])
    assert [(e.time_s, e.text) for e in trigger_events(open_recording(path))] == [
        (0.503, "Trigger 4")
    ]


def test_biosemi_status_matches_mne():
    path = shared_file("eeg/edf/test.bdf")
    raw = mne.io.read_raw_bdf(path, verbose="error")
    expected = mne.find_events(raw, mask=0xFFFF, verbose="error")
    found = [(event.time_s * 2048, event.text) for event in trigger_events(open_recording(path))]
    assert found == [(sample, f"Status {code}") for sample, _, code in expected]
