import argparse

import numpy as np
import pytest

from eegview.cli import convert
from eegview.core.errors import InputError
from eegview.io.recordings import open_recording
from tests.support.commands import run_json
from tests.support.shared import shared_file


def run(*words):
    parser = argparse.ArgumentParser()
    convert.add_arguments(parser)
    return convert.run(parser.parse_args([str(word) for word in words]))


@pytest.mark.parametrize("name", ["edf/edfPlusD.edf", "edf/test.bdf", "formats/test.vhdr"])
def test_the_result_is_described_like_the_source(tmp_path, name):
    source = shared_file(f"eeg/{name}")
    run(source, tmp_path / "out.edf")
    before, after = run_json("info", source), run_json("info", tmp_path / "out.edf")
    assert (after["segments_s"], after["annotations"]) == (
        before["segments_s"],
        before["annotations"],
    )
    for old, new in zip(before["channels"], after["channels"], strict=True):
        assert (new["label"], new["rate_hz"]) == (old["label"], old["rate_hz"])
        assert new["sd_uv"] == (old["sd_uv"] and pytest.approx(old["sd_uv"], rel=1e-4))


def test_scale_and_polarity_are_corrected(tmp_path, spiky):
    run(spiky, tmp_path / "out.edf", "--scale", 0.001, "--invert")
    old, new = (open_recording(path).read(0, 30, [0])[0] for path in (spiky, tmp_path / "out.edf"))
    np.testing.assert_allclose(new.data, -0.001 * old.data, atol=1e-5)


def test_bad_targets_are_refused(tmp_path, spiky):
    before = spiky.read_bytes()
    targets = {spiky: "source", tmp_path / "a.bdf": r"\.edf", tmp_path / "no" / "a.edf": "written"}
    for target, cause in targets.items():
        with pytest.raises(InputError, match=cause):
            run(spiky, target)
    assert spiky.read_bytes() == before
