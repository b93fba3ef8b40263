"""Whatever is typed, parsing gives usable values or exit code 2."""

import argparse
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eegview.cli.commands import build_parser, parse
from eegview.core.errors import InputError
from eegview.study.moments import MOMENTS
from tests.support.commands import refusal, run_json, warned
from tests.support.vendor_files import save_mff


class Parser(argparse.ArgumentParser):
    def error(self, message):
        raise InputError(message)


PARSER = build_parser(Parser)
COMMANDS = {
    "localize": "localize a.edf --out s",
    "atoms": "atoms a.edf --start 0 --duration 1",
    "simulate": "simulate",
    "export": "export s --to csv --out a.csv",
}
WORDS = [
    "0",
    "1",
    "7",
    "-",
    ".",
    ",",
    "=",
    " ",
    "e",
    "999",
    "nan",
    "inf",
    "²",
    "skull=",
    "mne.snr=",
]
TEXTS = st.lists(st.sampled_from(WORDS), max_size=5).map("".join) | st.text(max_size=4)
VALID = {
    ("localize", "at"): lambda times_s: len(times_s) and np.isfinite(times_s).all(),
    ("localize", "time"): lambda time: time in MOMENTS or np.isfinite(time),
    ("localize", "scale"): lambda factor: 1e-15 <= factor <= 1e15,
    ("localize", "bad"): lambda names: names and all(names),
    ("localize", "set"): lambda sets: isinstance(sets[0][2], str) or np.isfinite(sets[0][2]),
    ("localize", "conductivity"): lambda found: all(0 < s < np.inf for s in asdict(found).values()),
    ("atoms", "band"): lambda band: 0.001 <= (band.low_hz or 0.001) <= band.high_hz < np.inf,
    ("atoms", "duration"): lambda duration_s: 0 < duration_s < np.inf,
    ("simulate", "seed"): lambda seed: isinstance(seed, int) and seed >= 0,
    ("simulate", "sensors"): lambda sensors: sensors == "meg" or sensors > 0,
    ("export", "threshold"): lambda share: 0 <= share <= 1,
}


def parsed(command, option, text):
    return getattr(parse(PARSER, [*COMMANDS[command].split(), f"--{option}={text}"]), option)


@pytest.mark.parametrize(("command", "option"), VALID)
@settings(max_examples=40)
@given(text=TEXTS)
def test_any_value_is_usable_or_refused(command, option, text):
    with suppress(InputError):
        assert VALID[command, option](parsed(command, option, text))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=4))
def test_times_arrive_exactly(times_s):
    assert parsed("localize", "at", ", ".join(map(repr, times_s))) == times_s


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("simulate --trials 99999999999999999999", "at most"),
        ("atoms a.edf --start 0 --duration 1 --band 1e-9,70", "under 0.001 Hz"),
        ("convert a.edf b.edf --scale 1e308", "not a factor"),
        ("report s --out a.pdf --description=--", "not a value"),
        ("{}", "{}"),
        ("report {} --out a.pdf", "{}"),
        ("batch {} --out cohort", "{}"),
    ],
)
def test_what_is_beyond_reason_is_refused(words, cause):
    too_long = "x" * 300
    assert cause.format(too_long) in refusal(*words.format(too_long).split())


def output_of(*words):
    command, environment = [sys.executable, "-m", "eegview", *words], {"PYTHONIOENCODING": "ascii"}
    return subprocess.check_output(command, env=os.environ | environment, timeout=60)


def test_the_help_prints_in_any_code_page():
    assert b"skull at ?15 %" in b" ".join(output_of("localize", "--help").split())


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
def test_a_library_that_prints_does_not_spoil_the_json(tmp_path):
    path = save_mff(tmp_path / "a.mff", np.ones((33, 500)), datetime(2024, 3, 31, tzinfo=UTC))
    (path / "Events_reader.xml").write_text("<eventTrack><event>")
    document = run_json("info", path)
    assert len(document["channels"]) == 33
    assert warned(document, "Events_reader.xml is damaged")
