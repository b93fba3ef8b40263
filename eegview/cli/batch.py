"""Localize a cohort, with a study and a report for each case. A second run resumes."""

import argparse
from dataclasses import asdict
from pathlib import Path

from eegview.cli import method_options
from eegview.cli.output import Outcome, aligned, console_progress
from eegview.io.cohorts import read_cohort
from eegview.report.batch import run_cohort, success_rates, summary_rows
from eegview.study.items import FORWARD_MODELS, Setup


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", type=Path, metavar="TABLE", help="of cases, or a BIDS folder")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    method_options.add_arguments(parser)
    parser.add_argument("--forward", choices=FORWARD_MODELS, default="bem")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a trusted Dask cluster")


def run(options: argparse.Namespace) -> Outcome:
    (entries, warnings), methods = read_cohort(options.table), method_options.chosen(options)
    setup = Setup(forward=options.forward)
    outcomes = run_cohort(
        entries, options.out, methods, setup, options.scheduler, console_progress()
    )
    failures = [f"The case {case.name} failed: {case.error}" for case in outcomes if case.error]
    return Outcome(
        {
            "cases": [asdict(case) for case in outcomes],
            "success": success_rates(outcomes, list(methods)),
        },
        aligned([row[:-1] for row in summary_rows(outcomes, list(methods))]),
        [*warnings, *failures],
    )
