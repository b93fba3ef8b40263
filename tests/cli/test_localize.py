import math
from pathlib import Path

import numpy as np
import pytest

from eegview.study.study import Study
from tests.support.commands import refusal, run_json, warned
from tests.support.recordings import SPIKY_FOCUS_MM, TEN_TWENTY, save_edf, spiky_data
from tests.support.shared import REAL_SPIKES, shared_file

AT = "3,14.5,26.25"


@pytest.fixture
def localize(tmp_path):
    def call(recording, *words, at=AT):
        out = tmp_path / f"study-{len(list(tmp_path.iterdir()))}"
        return run_json("localize", recording, "--at", at, "--out", out, *words)

    return call


def assert_near_focus(document, within_mm=25):
    for result in document["results"]:
        assert result["side"] == "left"
        assert math.dist(result["peak_mm"], SPIKY_FOCUS_MM) < within_mm


def test_the_real_spikes_are_right_temporal(localize):
    methods = "sloreta,music,lcmv"
    document = localize(shared_file(REAL_SPIKES), "--method", methods, at="2.80,508.39,533.78")
    assert [result["method"] for result in document["results"]] == methods.split(",")
    for result in document["results"]:
        assert (result["side"], result["group"]) == ("right", "spikes")
        assert "temporal" in result["region"]
        assert -0.03 < result["time_s"] < 0
    assert all(warned(document, word) for word in ("unit mV", "template head", "fewer than 32"))


def test_scale_and_polarity_move_no_source(localize, spiky):
    plain, corrected = localize(spiky), localize(spiky, "--scale", 1000, "--invert")
    assert_near_focus(plain)
    assert plain["results"][0]["peak_mm"] == corrected["results"][0]["peak_mm"]
    assert Study(Path(corrected["study"])).settings.gain == -1000


def test_mirrored_labels_give_the_other_side(localize, tmp_path):
    def mirror(name):
        return name if name[-1] == "z" else name[:-1] + str((int(name[-1]) - 1 ^ 1) + 1)

    path = save_edf(tmp_path / "a.edf", spiky_data(), [mirror(name) for name in TEN_TWENTY])
    assert localize(path)["results"][0]["side"] == "right"


def test_the_time_can_be_chosen(localize, spiky):
    moments = ("onset", "half-rise", "peak", "0.05")
    times_s = [localize(spiky, "--time", moment)["results"][0]["time_s"] for moment in moments]
    assert times_s[0] < times_s[1] < times_s[2] == 0
    assert times_s[3] == 0.05


def test_a_one_second_file(localize, tmp_path):
    path = save_edf(tmp_path / "a.edf", spiky_data()[:, 640:896])
    document = localize(path, "--method", "sloreta,music,lcmv", at="0.5")
    assert_near_focus(document, 40)
    assert warned(document, "quietest")


def test_marks_a_second_apart(localize, tmp_path):
    times_s = tuple(np.arange(10) + 0.5)
    path = save_edf(tmp_path / "a.edf", spiky_data(times_s, 10))
    document = localize(path, "--method", "sloreta,music,lcmv", at=",".join(map(str, times_s)))
    assert_near_focus(document)
    assert warned(document, "quietest")


def test_the_ecg_and_unplaced_channels_stay_out(localize, spiky, tmp_path):
    loud = np.random.default_rng(0).normal(0, 300, (3, 30 * 256))
    labels = [*TEN_TWENTY, "ECG", "EEG X7", "Extra"]
    document = localize(save_edf(tmp_path / "a.edf", np.vstack([spiky_data(), loud]), labels))
    assert warned(document, "left out: EEG X7, Extra.")
    assert document["results"][0]["peak_mm"] == localize(spiky)["results"][0]["peak_mm"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--at", "31"], "outside the recording"),
        (["--at=-1"], "outside the recording"),
        (["--at", "nan"], "not a number"),
        (["--at", "3", "--method", "magic"], "no method 'magic'"),
        (["--at", "3", "--time", "2"], "outside the average"),
        (["--at", "3", "--set", "sloreta.snr=0"], "snr must be"),
    ],
)
def test_bad_options_leave_no_study(spiky, tmp_path, words, cause):
    assert cause in refusal(
        "localize", spiky, "--out", tmp_path / "s", "--method", "sloreta", *words
    )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("known", [0, 3])
def test_too_few_known_electrodes(tmp_path, known):
    labels = [*TEN_TWENTY[:known], *(f"Ch {index}" for index in range(19 - known))]
    path = save_edf(tmp_path / "a.edf", spiky_data(), labels)
    assert "too few known" in refusal("localize", path, "--at", 3, "--out", tmp_path / "s")
    assert list(tmp_path.iterdir()) == [path]


def test_an_existing_study_is_added_to_and_nothing_else_is_overwritten(spiky, tmp_path):
    out = tmp_path / "s"
    for at in (AT, AT, "3"):
        run_json("localize", spiky, "--at", at, "--out", out)
    assert [group.name for group in Study(out).groups] == ["spikes", "spikes 2"]
    assert len(Study(out).results) == 2
    other = save_edf(tmp_path / "other.edf", -spiky_data())
    assert "another recording" in refusal("localize", other, "--at", 3, "--out", out)
    assert "already exists" in refusal("localize", spiky, "--at", 3, "--out", tmp_path)
