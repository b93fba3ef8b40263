import edfio
import numpy as np
import pytest

from tests.support.commands import refusal, run, run_json, warned
from tests.support.recordings import save_edf, spiky_data
from tests.support.shared import REAL_SPIKES, shared_file


def test_the_real_file_is_described_and_not_corrected():
    info = run_json("info", shared_file(REAL_SPIKES))
    assert (info["duration_s"], info["segments_s"]) == (600, [[0, 600]])
    channels = {channel["label"]: channel for channel in info["channels"]}
    assert (channels["T3"]["electrode"], channels["T3"]["rate_hz"]) == ("T7", 128)
    assert (channels["EKG"]["type"], channels["EKG"]["electrode"]) == ("ecg", None)
    assert channels["T3"]["sd_uv"] > 5000
    assert warned(info, "unit mV")


@pytest.mark.parametrize(("unit", "factor"), [("uV", 1), ("mV", 1e-3), ("V", 1e-6)])
def test_amplitudes_are_in_microvolts(tmp_path, unit, factor):
    info = run_json("info", save_edf(tmp_path / "a.edf", spiky_data() * factor, unit=unit))
    sds_uv = [channel["sd_uv"] for channel in info["channels"]]
    np.testing.assert_allclose(sds_uv, spiky_data().std(axis=1), rtol=1e-3)
    assert info["warnings"] == []


def test_the_plain_listing(spiky):
    code, out, _ = run("info", spiky)
    assert code == 0
    assert "30 s in 1 segment, 19 channels" in out


@pytest.mark.parametrize(
    ("keep", "cause"),
    [(None, "no such file"), (0, "empty"), (100, "header is cut off"), (1000, "header is cut off")],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, spiky, keep, cause):
    path = tmp_path / "bad.edf"
    if keep is not None:
        path.write_bytes(spiky.read_bytes()[:keep])
    for words in (["info", path], [path], ["localize", path, "--at", 1, "--out", tmp_path / "s"]):
        message = refusal(*words)
        assert cause in message
        assert "bad.edf" in message
    assert {entry.name for entry in tmp_path.iterdir()} <= {"bad.edf"}


def test_a_foreign_file(tmp_path):
    (tmp_path / "letter.edf").write_text("Dear colleague, " * 100)
    assert "is not" in refusal("info", tmp_path / "letter.edf")


def test_the_deviation_comes_from_a_channels_own_samples(tmp_path):
    rng = np.random.default_rng(0)
    rows = [rng.normal(0, 20, 10 * rate_hz) for rate_hz in (100, 500, 1)]
    path = save_edf(tmp_path / "a.edf", rows, ["Cz", "ECG", "EMG"], [100, 500, 1])
    sds_uv = [channel["sd_uv"] for channel in run_json("info", path)["channels"]]
    np.testing.assert_allclose(sds_uv, [row.std() for row in rows], rtol=1e-4)


def test_a_file_of_annotations_only(tmp_path):
    path = save_edf(tmp_path / "a.edf", [], [], annotations=[edfio.EdfAnnotation(30, 1, "N2")])
    info = run_json("info", path)
    assert (info["channels"], info["annotations"]) == ([], [{"time_s": 30, "text": "N2"}])
