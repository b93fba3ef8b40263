import contextlib
import tracemalloc
from datetime import datetime, time

import edfio
import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.io.recordings import open_recording
from tests.support.recordings import save_edf
from tests.support.shared import REAL_SPIKES, shared_file


def read_all(recording, channels):
    return np.hstack([stretch.data for stretch in recording.read(0, np.inf, channels)])


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    data = np.random.default_rng(0).normal(0, 20, (3, 1000))
    notes = [edfio.EdfAnnotation(2.5, 1.0, "Spike ąę")]
    path = tmp_path_factory.mktemp("edf") / "small.edf"
    return save_edf(path, data, ["Fp1", "Fp2", "Cz"], 100, annotations=notes).read_bytes(), data


def opened(tmp_path, content):
    (tmp_path / "file.edf").write_bytes(content)
    return open_recording(tmp_path / "file.edf")


@pytest.mark.parametrize(
    "name",
    [
        REAL_SPIKES,
        "eeg/edf/PN00-5_sample.edf",
        "eeg/edf/chb01_01_sample.edf",
        "eeg/edf/duplicate_channel_labels.edf",
        "eeg/edf/edfPlusD.edf",
        "eeg/edf/short_psg.edf",
        "eeg/edf/test_edf_stim_channel.edf",
        "eeg/edf/test_uneven_samp.edf",
    ],
)
def test_values_match_edfio(name):
    recording = open_recording(shared_file(name))
    signals = edfio.read_edf(shared_file(name), lazy_load_data=False).signals
    assert [c.label for c in recording.channels] == [signal.label for signal in signals]
    for index, signal in enumerate(signals):
        assert recording.channels[index].rate_hz == pytest.approx(signal.sampling_frequency)
        if signal.sampling_frequency == recording.rate_hz:
            factor = {"mV": 1e3, "V": 1e6}.get(signal.physical_dimension, 1)
            np.testing.assert_allclose(
                read_all(recording, [index])[0], signal.data * factor, rtol=1e-9, atol=1e-6
            )


def test_bdf_matches_mne():
    path = shared_file("eeg/edf/test.bdf")
    expected = mne.io.read_raw_bdf(path, verbose="error").get_data(range(72)) * 1e6
    np.testing.assert_allclose(read_all(open_recording(path), range(72)), expected, atol=1e-6)


def test_a_page_of_one_long_record_is_read_without_the_rest():
    recording = open_recording(shared_file(REAL_SPIKES))
    tracemalloc.start()
    (page,) = recording.read(500, 502, range(20))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300_000
    np.testing.assert_array_equal(page.data, read_all(recording, range(20))[:, 64000:64256])


def test_gaps_keep_their_place():
    recording = open_recording(shared_file("eeg/edf/edfPlusD.edf"))
    assert [start_s for start_s, _ in recording.segments_s] == [0, 2, 4, 12, 15, 19]
    assert recording.duration_s == 20
    assert [stretch.start_s for stretch in recording.read(0.5, 4.5, [0])] == [0.5, 2, 4]


def test_annotations_are_read(tmp_path, small):
    (note,) = opened(tmp_path, small[0]).annotations
    assert (note.time_s, note.duration_s, note.text) == (2.5, 1.0, "Spike ąę")


def test_an_unfinished_file_keeps_its_whole_records(tmp_path, small):
    content, data = small
    recording = opened(tmp_path, content[:236] + b"-1      " + content[244:-7])
    assert recording.duration_s == 9
    assert "cut off" in " ".join(recording.warnings)
    np.testing.assert_allclose(read_all(recording, range(3)), data[:, :900], atol=0.01)


@pytest.mark.parametrize("slow_hz", [100, 128, 25])
def test_a_slower_channel_has_no_seams(tmp_path, slow_hz):
    def wave(rate_hz):
        return 5000 + 50 * np.sin(2 * np.pi * 3 * np.arange(10 * rate_hz) / rate_hz)

    path = save_edf(
        tmp_path / "mixed.edf", [wave(256), wave(slow_hz)], ["C3", "C4"], [256, slow_hz]
    )
    recording = open_recording(path)
    pages = np.hstack([recording.read(t, t + 0.7, [1])[0].data for t in np.arange(0, 10, 0.7)])
    np.testing.assert_allclose(pages, read_all(recording, [1]), atol=1e-6)
    np.testing.assert_allclose(pages[0, 256:-256], wave(256)[256:-256], atol=0.2)


@given(st.lists(st.tuples(st.integers(0, 2000), st.binary(min_size=1, max_size=4)), max_size=4))
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, small, changes):
    content = bytearray(small[0])
    for offset, replacement in changes:
        content[offset : offset + len(replacement)] = replacement
    with contextlib.suppress(InputError):
        recording = opened(tmp_path_factory.getbasetemp(), content)
        for stretch in recording.read(0, 3, range(len(recording.channels))):
            assert np.isfinite(stretch.data).all()


def patched(content, offset, text):
    return content[:offset] + text + content[offset + len(text) :]


@pytest.mark.parametrize(
    ("short", "long", "year"),
    [(b"02.03.yy", b"2091", 2091), (b"02.03.79", b"1979", 1979), (b"2.3.2019", b"X   ", 2019)],
)
def test_years_of_four_digits(tmp_path, small, short, long, year):
    content = patched(patched(small[0], 168, short), 88, b"Startdate 02-MAR-" + long)
    assert opened(tmp_path, content).start == datetime(year, 3, 2)


def test_a_wrong_or_padded_header_size(tmp_path, small):
    content, data = small
    wrong = patched(content, 184, b"1536    ")
    for variant in (wrong, wrong[:1280] + b" " * 256 + wrong[1280:]):
        np.testing.assert_allclose(read_all(opened(tmp_path, variant), range(3)), data, atol=0.01)


def test_a_physical_range_that_runs_downwards_inverts(tmp_path, small):
    content, data = small
    low, high = content[672:680], content[704:712]
    recording = opened(tmp_path, patched(patched(content, 672, high), 704, low))
    np.testing.assert_allclose(
        read_all(recording, [0])[0], float(low) + float(high) - data[0], atol=0.01
    )


def test_latin_1_text_and_lists_that_run_on(tmp_path, small):
    content = small[0].replace("ąę".encode(), "éèàü".encode("latin-1"))
    content = content.replace(b"\x14\x14\0+2.5", b"\x14\x14+2.50")
    assert [(a.time_s, a.text) for a in opened(tmp_path, content).annotations] == [
        (2.5, "Spike éèàü")
    ]


def test_a_start_within_a_second(tmp_path):
    notes = [edfio.EdfAnnotation(1.1, None, "spike")]
    data = np.arange(300.0)[None]
    path = save_edf(
        tmp_path / "a.edf", data, ["Cz"], 100, annotations=notes, starttime=time(9, 0, 0, 394531)
    )
    recording = open_recording(path)
    assert (recording.start.time(), recording.segments_s) == (time(9, 0, 0, 394531), [(0, 3)])
    assert recording.annotations[0].time_s == pytest.approx(1.1, abs=1e-9)


@pytest.mark.parametrize(("offset", "text"), [(252, b"9999"), (244, b"1e-9    ")])
def test_sizes_beyond_the_limits_are_refused(tmp_path, small, offset, text):
    with pytest.raises(InputError, match="limit"):
        opened(tmp_path, patched(small[0], offset, text))
