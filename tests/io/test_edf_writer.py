from dataclasses import replace
from datetime import datetime

import edfio
import mne
import numpy as np
import pyedflib
import pytest

from eegview.core.progress import Cancelled, Progress
from eegview.io import edf_writer
from eegview.io.edf_writer import export_edf
from eegview.io.recordings import open_recording
from eegview.signals.recording import Annotation
from tests.support.recordings import in_memory, save_edf

LABELS = ["Fp1", "Fp2", "Cz"]


def noise(count):
    return np.random.default_rng(0).normal(0, 20, (3, count)) + np.array(
        [[0], [250_000], [-31_000]]
    )


@pytest.mark.parametrize(
    ("rate_hz", "count"),
    [(256, 2560), (250, 1237), (256, 2563), (600.614990234375, 9001), (12.8, 64)],
)
def test_three_other_readers_agree(tmp_path, monkeypatch, rate_hz, count):
    monkeypatch.setattr(edf_writer, "_BLOCK_SAMPLES", 2000)
    path, data = tmp_path / "out.edf", noise(count)
    notes = [Annotation(0.125 * index, 0.5, f"iglica ą {index} " + "ż" * 90) for index in range(30)]
    start = datetime(2024, 3, 31, 10, 0, 0, 250000)
    recording = replace(in_memory(data, LABELS, rate_hz), start=start, gain=-1.0)
    warnings = export_edf(recording, path, notes)
    back = open_recording(path)
    assert (back.start, list(back.annotations), back.warnings) == (start, notes, ())
    assert back.rate_hz == pytest.approx(rate_hz, rel=1e-6)
    assert (back.segments[0].sample_count > count) == any("repeated" in text for text in warnings)
    other = edfio.read_edf(path, lazy_load_data=False)
    assert [(a.onset, a.text) for a in other.annotations] == [(a.time_s, a.text) for a in notes]
    with pyedflib.EdfReader(str(path)) as reader:
        strict = [reader.readSignal(index) for index in range(3)]
        assert len(reader.readAnnotations()[0]) == len(notes)
    raw = mne.io.read_raw_edf(path, verbose="error")
    for found in (strict, [signal.data for signal in other.signals], raw.get_data() * 1e6):
        np.testing.assert_allclose(np.array(found)[:, :count], -data, atol=0.002, rtol=0)


def test_gaps_keep_their_times(tmp_path):
    recording = in_memory(noise(750), LABELS, 100.0, starts_s=(0.0, 2.53, 1000.125))
    assert export_edf(recording, tmp_path / "out.edf", [Annotation(1001, 0, "late")]) == []
    back = open_recording(tmp_path / "out.edf")
    assert (back.segments_s, back.annotations[0].time_s) == (recording.segments_s, 1001)
    assert (tmp_path / "out.edf").read_bytes()[192:197] == b"EDF+D"


def test_stretches_end_to_end_are_joined_and_marked(tmp_path):
    recording = in_memory(noise(514), LABELS, 100.0, starts_s=(0.0, 2.57))
    assert "joined" in export_edf(recording, tmp_path / "out.edf")[0]
    back = open_recording(tmp_path / "out.edf")
    assert back.annotations[0].time_s == 2.57
    np.testing.assert_allclose(back.read(0, 9, range(3))[0].data, noise(514), atol=0.002, rtol=0)


def test_each_channel_keeps_its_rate(tmp_path):
    rows = [noise(2560)[0], noise(1000)[0], np.zeros(10)]
    source = save_edf(tmp_path / "in.edf", rows, LABELS, [256, 100, 1])
    export_edf(open_recording(source), tmp_path / "out.edf")
    for signal, row in zip(edfio.read_edf(tmp_path / "out.edf").signals, rows, strict=True):
        np.testing.assert_allclose(signal.data, row, atol=0.004)


def test_cancelling_leaves_the_old_file(tmp_path):
    def cancel(_, text):
        if text.startswith("Writing"):
            raise Cancelled

    path = tmp_path / "out.edf"
    path.write_text("old")
    with pytest.raises(Cancelled):
        export_edf(in_memory(noise(256), LABELS), path, progress=Progress(cancel))
    assert [entry.read_text() for entry in tmp_path.iterdir()] == ["old"]
