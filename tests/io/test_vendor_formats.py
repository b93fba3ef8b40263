import contextlib
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta, timezone

import mne
import numpy as np
import pymatreader
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

from eegview.core.errors import InputError
from eegview.io.recordings import fingerprint, main_file, open_recording
from tests.support import vendor_files
from tests.support.shared import shared_file

LABELS = ["FP1", "CZ", "T3"]
DIGITAL = np.random.default_rng(0).integers(-2000, 2000, (3, 600))
PERSYST_SECTIONS = (
    "[Patient]\nTestDate=03/31/2024\nTestTime=23:59:58\n[SampleTimes]\n0=86398\n100=86399\n200=8\n"
    "[Comments]\n2.5,0.25,0,100,spike, left ą\n"
)


def read_all(recording, channels=None):
    wanted = range(len(recording.channels)) if channels is None else channels
    return np.hstack([stretch.data for stretch in recording.read(0, np.inf, wanted)])


def notes(recording):
    return [(note.time_s, note.text) for note in recording.annotations]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("test.vhdr", {}),
        ("test_old_layout_latin1_software_filter.vhdr", {}),
        ("eeglab_data.set", {}),
        ("test_egi.raw", {}),
        ("test_nicolet_raw.data", {"ch_type": "eeg"}),
    ],
)
def test_public_files_match_mne_silently(name, options, capfd):
    path = shared_file(f"eeg/formats/{name}")
    recording = open_recording(path)
    eeg = recording.indices_of("eeg")
    ours = read_all(recording, eeg)
    assert capfd.readouterr().out == ""
    read = mne.io.read_raw_egi if name.endswith(".raw") else mne.io.read_raw
    raw = read(path, verbose="error", **options)
    np.testing.assert_allclose(ours, raw.get_data(eeg) * 1e6, rtol=1e-6)
    assert len(recording.annotations) == sum(
        "Segment" not in d for d in raw.annotations.description
    )


def test_other_units_stay_as_the_header_gives_them():
    path = shared_file("eeg/formats/test.eeg")
    stored = np.fromfile(path, "<i2").reshape(-1, 32).T
    np.testing.assert_allclose(read_all(open_recording(path)), stored * 0.5, rtol=1e-6)


def test_averages_are_laid_one_after_another():
    path = shared_file("meg/audvis-ave.fif.gz")
    recording = open_recording(path)
    evokeds = mne.read_evokeds(path, proj=False, verbose="error")
    assert notes(recording) == [(average.zero_s, average.name) for average in recording.averages]
    for average, evoked, span in zip(
        recording.averages, evokeds, recording.segments_s, strict=True
    ):
        assert (average.name, average.count) == (evoked.comment, evoked.nave)
        for kind, unit in {"eeg": "uV", "mag": "fT", "grad": "fT/cm"}.items():
            (stretch,) = recording.read(*span, recording.indices_of(kind))
            np.testing.assert_allclose(stretch.data, evoked.get_data(kind, units=unit))
            np.testing.assert_allclose(stretch.times_s - average.zero_s, evoked.times, atol=1e-7)


def test_matlab_of_both_versions(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"data": DIGITAL.T, "Fs": 100, "channels": LABELS})
    np.testing.assert_array_equal(read_all(open_recording(tmp_path / "a.mat")), DIGITAL)
    path = shared_file("eeg/left-temporal-discharges.mat")
    recording = open_recording(path)
    np.testing.assert_array_equal(read_all(recording), pymatreader.read_mat(path)["data"])
    assert "µV" in recording.warnings[0]


def test_nihon_kohden_blocks(tmp_path):
    start = datetime(2024, 3, 31, 23, 59, 50)
    blocks = [(start, DIGITAL[:, :200]), (start + timedelta(seconds=30), DIGITAL[:, 200:])]
    log = [(1, b"eyes"), (3, "Anfall ä".encode("latin-1"))]
    path = vendor_files.save_nihon_kohden(tmp_path / "a.EEG", blocks, LABELS, 100, log)
    recording = open_recording(path.with_suffix(".21E"))
    assert (recording.start, recording.segments_s) == (start, [(0, 2), (30, 34)])
    assert [channel.site.electrode for channel in recording.channels] == ["Fp1", "Cz", "T7"]
    assert notes(recording) == [(1, "eyes"), (31, "Anfall ä")]
    np.testing.assert_allclose(read_all(recording), DIGITAL * vendor_files.NIHON_STEP_UV, atol=1e-3)


def test_persyst_sample_times_across_midnight(tmp_path):
    path = vendor_files.save_persyst(
        tmp_path / "a.lay", DIGITAL, LABELS, 100, 0.2, PERSYST_SECTIONS
    )
    recording = open_recording(path.with_suffix(".dat"))
    assert recording.start == datetime(2024, 3, 31, 23, 59, 58)
    assert recording.segments_s == [(0, 2), (10, 14)]
    assert notes(recording) == [(10.5, "spike, left ą")]
    np.testing.assert_allclose(read_all(recording), DIGITAL * 0.2)


def test_persyst_matches_mne(tmp_path):
    patient = (
        "[Patient]\nSex=m\nHand=r\nBirthDate=01/02/80\nTestDate=03/31/2024\nTestTime=10:00:00\n"
    )
    path = vendor_files.save_persyst(tmp_path / "a.lay", DIGITAL, LABELS, 100, 0.2, patient)
    path.write_text(path.read_text().replace("D:\\eeg\\", ""))
    expected = mne.io.read_raw_persyst(path, verbose="error").get_data() * 1e6
    np.testing.assert_allclose(read_all(open_recording(path)), expected, rtol=1e-6)


@given(st.integers(0, 330), st.binary(min_size=1, max_size=4))
def test_a_damaged_layout_is_read_or_refused(tmp_path_factory, offset, replacement):
    path = tmp_path_factory.getbasetemp() / "damaged.lay"
    vendor_files.save_persyst(path, DIGITAL, LABELS, 100, 0.2, PERSYST_SECTIONS)
    content = path.read_bytes()
    path.write_bytes(content[:offset] + replacement + content[offset + len(replacement) :])
    with contextlib.suppress(InputError):
        assert np.isfinite(read_all(open_recording(path))).all()


def test_brainvision_pauses_and_missing_values(tmp_path):
    data = DIGITAL.astype(float)
    data[1, 5:9] = np.nan, np.inf, -np.inf, np.nan
    markers = [
        *("New Segment,,1,1,0,20240331100000000000", "New Segment,,201,1,0,20240331100010500000"),
        *("Comment,spike,201,1,0", "New Segment,,401,1,0"),
    ]
    path = vendor_files.save_brainvision(tmp_path / "a.vhdr", data, LABELS, 100, markers)
    recording = open_recording(path)
    assert recording.segments_s == [(0, 2), (10.5, 12.5), (12.5, 14.5)]
    assert notes(recording) == [(10.5, "Comment/spike")]
    assert "CZ are not numbers" in recording.warnings[0]
    assert "unknown length" in recording.warnings[1]
    expected = np.where(np.isfinite(data), data, 0)
    with ThreadPoolExecutor(4) as pool:
        for found in pool.map(lambda _: read_all(recording, [2, 1, 2]), range(8)):
            np.testing.assert_allclose(found, expected[[2, 1, 2]], rtol=1e-6)


def test_a_brainvision_average(tmp_path):
    markers, more = ["New Segment,,1,1,0", "Time 0,,101,1,0"], "Averaged=YES\nAveragedSegments=7\n"
    path = vendor_files.save_brainvision(tmp_path / "a.vhdr", DIGITAL, LABELS, 100, markers, more)
    (average,) = open_recording(path).averages
    assert (average.zero_s, average.count) == (1, 7)


def test_the_fingerprint_covers_the_data_file(tmp_path):
    path = vendor_files.save_brainvision(tmp_path / "a.vhdr", DIGITAL, LABELS, 100, [])
    assert main_file(path.with_suffix(".eeg")) == main_file(path.with_suffix(".vmrk")) == path
    before = fingerprint(path)
    vendor_files.save_brainvision(path, -DIGITAL, LABELS, 100, [])
    assert fingerprint(path) != before


def test_eeglab_boundaries(tmp_path):
    events = [("boundary", 200.5, 1000.0), ("spike", 251.0, 0.0), ("boundary", 400.5, np.nan)]
    path = vendor_files.save_eeglab(tmp_path / "a.set", DIGITAL, LABELS, 100, events)
    recording = open_recording(path)
    assert recording.segments_s == [(0, 2), (12, 14), (14, 16)]
    assert notes(recording) == [(12.5, "spike")]
    np.testing.assert_allclose(read_all(recording), DIGITAL, rtol=1e-6)
    path.with_suffix(".fdt").write_bytes(bytes(1200))
    with pytest.raises(InputError, match=r"a\.set"):
        open_recording(path)


def test_fif_skips_bad_channels_and_clock(tmp_path):
    info = mne.create_info(LABELS, 100.0, "eeg")
    info["bads"] = ["CZ"]
    raw = mne.io.RawArray(DIGITAL * 1e-6, info, first_samp=500, verbose="error")
    raw.set_meas_date(datetime(2024, 3, 31, 10, tzinfo=UTC))
    raw.set_annotations(mne.Annotations([2, 4.5], [1, 0], ["BAD_ACQ_SKIP", "spike"]))
    raw.save(tmp_path / "a_raw.fif", buffer_size_sec=1, verbose="error")
    recording = open_recording(tmp_path / "a_raw.fif")
    assert (recording.segments_s, recording.flagged_channels) == ([(0, 2), (3, 6)], (1,))
    assert (notes(recording), recording.start) == (
        [(4.5, "spike")],
        datetime(2024, 3, 31, 10, 0, 5),
    )
    np.testing.assert_allclose(
        read_all(recording), np.delete(DIGITAL, np.s_[200:300], 1), atol=1e-3
    )


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_an_mff_folder(tmp_path):
    data = np.random.default_rng(0).normal(0, 20, (33, 500)).astype("f4")
    start = datetime(2024, 3, 31, 10, tzinfo=timezone(timedelta(hours=-5)))
    vendor_files.save_mff(tmp_path / "a.mff", data, start)
    recording = open_recording(tmp_path / "a.mff" / "signal1.bin")
    assert (recording.start, recording.segments_s) == (start.replace(tzinfo=None), [(0, 1), (3, 4)])
    np.testing.assert_allclose(read_all(recording, range(33)), data, rtol=1e-5)
    assert len(fingerprint(tmp_path / "a.mff")) == 64


@pytest.mark.parametrize(
    "suffix", ["vhdr", "lay", "fif", "fif.gz", "set", "raw", "data", "mat", "eeg"]
)
def test_a_foreign_file_is_refused_by_name(tmp_path, suffix):
    path = tmp_path / f"letter.{suffix}"
    path.write_text("Dear colleague, " * 100)
    with pytest.raises(InputError, match="letter"):
        open_recording(path)


@pytest.mark.parametrize("options", [{"format": "4"}, {"do_compression": True}])
def test_matlab_with_other_variables_beside_the_recording(tmp_path, options):
    variables = {"other": np.ones((3, 3), complex), "data": DIGITAL, "Fs": 100, "channels": LABELS}
    scipy.io.savemat(tmp_path / "a.mat", variables, **options)
    np.testing.assert_array_equal(read_all(open_recording(tmp_path / "a.mat")), DIGITAL)
