import numpy as np
import pytest

from eegview.io.recordings import open_recording
from tests.support.commands import refusal, run_json, warned
from tests.support.recordings import SPIKY_TIMES_S
from tests.support.shared import REAL_SPIKES, shared_file


def test_the_real_spikes_are_among_the_five_best():
    found = run_json("detect", shared_file(REAL_SPIKES))["spikes"]
    best_s = np.array([spike["time_s"] for spike in sorted(found, key=lambda s: -s["score"])[:5]])
    assert all(np.abs(best_s - time_s).min() < 0.05 for time_s in (2.80, 508.39))


def test_fifty_atoms_explain_as_much_as_empis():
    path = shared_file(REAL_SPIKES)
    words = "--start", 504, "--duration", 10, "--count", 50, "--band", "none"
    document, recording = run_json("atoms", path, *words), open_recording(path)
    labels = [channel.label for channel in recording.channels]
    stretch = recording.read(504, 514, [labels.index(name) for name in document["channels"]])[0]
    data = stretch.data - stretch.data.mean(axis=1, keepdims=True)
    left = (data := data - data.mean(axis=0)).copy()
    for atom in document["atoms"]:
        lags_s = stretch.times_s - atom["time_s"]
        wave = np.cos(2 * np.pi * atom["frequency_hz"] * lags_s + atom["phase"])
        wave *= np.exp(-np.pi * (lags_s / atom["scale_s"]) ** 2)
        left -= np.outer(atom["amplitudes_uv"], wave)
    assert 1 - np.sum(left**2) / np.sum(data**2) >= 0.774


def test_atoms_outside_the_recording_are_refused(spiky):
    assert "outside" in refusal("atoms", spiky, "--start", 25, "--duration", 10)


def test_without_marks_the_detector_serves_and_says_so(spiky, tmp_path):
    found_s = [spike["time_s"] for spike in run_json("detect", spiky)["spikes"]]
    assert found_s == pytest.approx(SPIKY_TIMES_S, abs=0.02)
    document = run_json("localize", spiky, "--out", tmp_path / "s")
    assert document["results"][0]["side"] == "left"
    assert "unreviewed" in document["results"][0]["group"]
    assert warned(document, "No reader")


def test_a_marks_file_makes_a_group_for_each_label(spiky, tmp_path):
    (tmp_path / "m.csv").write_text("time_s;label\n3,0;A\n14,5;A\n26,25;B\n")
    document = run_json("localize", spiky, "--marks", tmp_path / "m.csv", "--out", tmp_path / "s")
    assert [(r["group"], r["side"]) for r in document["results"]] == [("A", "left"), ("B", "left")]
