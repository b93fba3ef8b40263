"""Propose spike candidates."""

import argparse
from pathlib import Path

from eegview.cli.output import Outcome, console_progress
from eegview.core.errors import count_of
from eegview.io.recordings import open_recording
from eegview.signals.spikes.detector import detect_spikes
from eegview.study.items import Cleaning
from eegview.study.review import good_potentials, group_names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING")


def run(options: argparse.Namespace) -> Outcome:
    recording = open_recording(options.recording)
    flagged = tuple(recording.channels[index].site.key for index in recording.flagged_channels)
    potentials = good_potentials(recording, Cleaning(bad_sites=flagged))
    candidates = detect_spikes(recording, potentials, (), console_progress())
    names = group_names(candidates)
    spikes = [
        {
            "time_s": round(candidate.time_s, 6),
            "channel": candidate.channel,
            "score": round(candidate.score, 3),
            "group": names[candidate.group],
        }
        for candidate in candidates
    ]
    lines = [
        f"{c.time_s:10.3f} s  {c.channel:<6} {c.score:7.1f}  {names[c.group]}" for c in candidates
    ]
    summary = f"{count_of(len(spikes), 'candidate')}, for a reader to review."
    return Outcome({"spikes": spikes}, [*lines, summary], recording.warnings)
