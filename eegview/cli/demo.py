"""Simulate a patient with a known focus, localize it, and show the result."""

import argparse
from dataclasses import replace
from pathlib import Path

from eegview.cli.output import Outcome, console_progress, results_outcome
from eegview.cli.window import has_display
from eegview.study.demo import demo_study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="STUDY", help="where to keep the study")
    parser.add_argument(
        "--no-window", action="store_true", help="save pictures instead, as with no display"
    )


def run(options: argparse.Namespace) -> Outcome:
    study = demo_study(options.out, console_progress())
    outcome = results_outcome(study, study.results)
    document = {**outcome.document, "simulated_focus_mm": study.settings.simulated_focus_mm}
    if has_display() and not options.no_window:
        return replace(outcome, document=document, then_open=study.folder)
    # Imported here: Matplotlib would slow the start of every other command.
    from eegview.report.pictures import save_pictures

    lines = [*outcome.lines, *(f"Picture: {path}" for path in save_pictures(study))]
    return replace(outcome, document=document, lines=lines)
