import math

import mne
import numpy as np
import pytest

from eegview.anatomy.volume import transform
from eegview.io.recordings import open_recording
from eegview.signals.potentials import electrode_potentials
from eegview.signals.sensor_signals import projected, with_meg
from eegview.study.study import Study
from tests.support.commands import refusal, run, run_json
from tests.support.recordings import SPIKY_FOCUS_MM
from tests.support.shared import shared_file

AT = "--at", "3,14.5,26.25"
MEG = "meg/audvis-ave.fif.gz"


@pytest.mark.parametrize("model", ["sphere", "harmonic", "fem"])
def test_each_model_finds_the_focus(spiky, tmp_path, model):
    (result,) = run_json("localize", spiky, *AT, "--forward", model, "--out", tmp_path / "s")[
        "results"
    ]
    assert math.dist(result["peak_mm"], SPIKY_FOCUS_MM) < 25


def test_a_bad_channel_recomputes_no_lead_field(spiky, tmp_path):
    words = (
        "localize",
        spiky,
        *AT,
        "--conductivity",
        "zwolinski,scalp=0.41",
        "--out",
        tmp_path / "s",
    )
    assert "lead field" in run(*words)[2]
    assert "lead field" not in run(*words, "--bad", "O2")[2]
    used = Study(tmp_path / "s").results[0].setup.conductivities
    assert (used.skull, used.scalp) == (0.004125, 0.41)


def test_a_conductivity_must_be_positive(spiky, tmp_path):
    assert "positive" in refusal("localize", spiky, "--conductivity", "skull=0", "--out", tmp_path)


@pytest.mark.parametrize("sensors", ["meg", "all"])
def test_the_auditory_response_is_superior_temporal(head, tmp_path, sensors):
    results = run_json(
        "localize",
        shared_file(MEG),
        "--sensors",
        sensors,
        "--method",
        "sloreta",
        "--out",
        tmp_path / "s",
    )
    heard = [result for result in results["results"] if "Auditory" in result["group"]]
    assert [result["time_s"] for result in heard] == pytest.approx([0.092] * 2, abs=0.005)
    regions = head.atlas.regions.items()
    codes = [code for code, region in regions if region.name == "superior temporal gyrus"]
    gyrus_mm = transform(
        head.atlas.labels.affine, np.argwhere(np.isin(head.atlas.labels.data, codes))
    )
    for result in heard:
        assert np.linalg.norm(gyrus_mm - result["peak_mni_mm"], axis=1).min() < 15


def test_the_files_projectors_are_mnes():
    recording = open_recording(shared_file(MEG))
    signals = with_meg(electrode_potentials(recording), recording, recording.meg.channels)
    signals = projected(signals, recording)
    ours = signals.matrix @ recording.read(0, 1, signals.channels)[0].data
    evoked = mne.read_evokeds(shared_file(MEG), 0, verbose="error")
    theirs = evoked.get_data(units={"eeg": "uV", "mag": "fT", "grad": "fT/cm"})
    np.testing.assert_allclose(ours, theirs[list(signals.channels)], atol=1e-2)
    assert len(signals.unmeasured) == 4
