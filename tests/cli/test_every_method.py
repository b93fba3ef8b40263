import pytest

from eegview.inverse.registry import METHODS
from tests.support.commands import refusal, run_json, warned
from tests.support.shared import REAL_SPIKES, shared_file


def test_every_method_puts_the_real_spikes_on_the_right(tmp_path):
    words = "--at", "2.80,508.39,533.78", "--method", ",".join(METHODS), "--out", tmp_path / "s"
    document = run_json("localize", shared_file(REAL_SPIKES), *words)
    assert {r["method"]: r["side"] for r in document["results"]} == dict.fromkeys(METHODS, "right")
    assert warned(document, "suggested")
    assert warned(document, "template's folds")


@pytest.mark.parametrize("polarity", ["auto", "both"])
def test_sloreta_on_the_cortex_chooses_by_nrdm(spiky, tmp_path, polarity):
    words = "--method", "sloreta", "--cortex", "--set", "sloreta.regularization=nrdm"
    words += "--polarity", polarity, "--at", "3,14.5,26.25", "--out", tmp_path / "s"
    (result,) = run_json("localize", spiky, *words)["results"]
    assert result["side"] == "left"
    assert result["polarity"] == polarity or polarity == "auto"
    assert result["facts"]["nrdm"] < 0.6


def test_a_wrong_word_for_a_parameter_is_named(spiky, tmp_path):
    words = "--method", "vw-ssi", "--set", "vw-ssi.solver=magic", "--out", tmp_path / "s"
    assert "solver must be one of" in refusal("localize", spiky, *words)
