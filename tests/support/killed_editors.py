"""Forks editors of one study, and kills each at a random moment. Prints what was confirmed."""

import os
import random
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

from eegview.study.items import Group, Mark, Setup
from eegview.study.linking import open_linked_recording
from eegview.study.localize import Localizer
from eegview.study.marking import add_mark
from eegview.study.study import Study, editing
from tests.support.recordings import SPIKY_TIMES_S


def confirm(kind, text):
    os.write(1, f"{kind} {text}\n".encode())


def solve(study, rng):
    localizer = Localizer(study, open_linked_recording(study), study.groups[0], Setup())
    result, source_map = localizer.run("music", {"components": 1})
    result = replace(result, parameters={"run": rng.random()})
    study.save_map(result, source_map)
    study.add_result(result)
    confirm("result", result.id)


def edit_for_ever(folder, rng, round_done):
    with editing(folder) as study:
        while True:
            if rng.random() < 0.15:
                solve(study, rng)
            # Two marks in one edit, to catch an edit that is only half made.
            time_s = rng.uniform(0, 30)
            study.edit("Mark", put=[Mark(study.groups[1].id, time_s) for _ in range(2)])
            confirm("marks", repr(time_s))
            os.write(round_done, b".")


def start_and_kill(folder, seed, rounds, delay_s):
    """The delay starts after some rounds, so that even a slow machine has edits to lose."""
    reader, writer = os.pipe()
    if (child := os.fork()) == 0:
        edit_for_ever(folder, random.Random(seed), writer)
    os.close(writer)
    for _ in range(rounds):
        os.read(reader, 1)
    time.sleep(delay_s)
    os.kill(child, signal.SIGKILL)
    assert os.waitpid(child, 0)[1] == signal.SIGKILL, "an editor failed before it was killed"
    os.close(reader)


def main(folder, count):
    study, rng = Study(folder), random.Random(0)
    for time_s in SPIKY_TIMES_S:
        add_mark(study, study.groups[0].id if study.groups else None, time_s)
    study.edit("Group", put=[Group("pairs")])
    solve(study, rng)
    started = time.monotonic()
    solve(study, rng)
    solving_s = time.monotonic() - started
    for seed in range(count):
        start_and_kill(folder, seed, rng.randrange(4), rng.uniform(0, 0.03 + 2 * solving_s))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
