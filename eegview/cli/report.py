"""Write a study's report for the surgical conference, as PDF or HTML."""

import argparse
from dataclasses import replace
from pathlib import Path

from eegview.cli import values
from eegview.cli.output import Outcome, console_progress
from eegview.report.colours import DEFAULT_THRESHOLD
from eegview.report.writing import write_report
from eegview.study.study import Study, editing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help=".pdf or .html")
    parser.add_argument("--description", help="the case; kept in the study")
    parser.add_argument("--conclusion", help="kept in the study")
    add_shared_arguments(parser)


def add_shared_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--anonymous", action="store_true", help="without identifiers")
    parser.add_argument(
        "--threshold",
        type=values.share,
        default=DEFAULT_THRESHOLD,
        metavar="SHARE",
        help="of a map's maximum (default %(default)s)",
    )


def run(options: argparse.Namespace) -> Outcome:
    typed = {"description": options.description, "conclusion": options.conclusion}
    if given := {name: text for name, text in typed.items() if text is not None}:
        with editing(options.study) as study:
            study.edit("Notes", put=[replace(study.notes, **given)])
    warnings = write_report(
        Study(options.study), options.out, options.anonymous, options.threshold, console_progress()
    )
    return Outcome({"out": str(options.out)}, [f"Wrote {options.out}"], warnings)
