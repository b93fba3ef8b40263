"""Compare methods on simulated sources, by default in a head that is not the one inverted."""

import argparse
from dataclasses import asdict
from pathlib import Path

from eegview.cli import method_options, values
from eegview.cli.output import Outcome, aligned, console_progress
from eegview.evaluation.simulator import Protocol
from eegview.evaluation.statistics import paired_tests, summary_of
from eegview.study.simulation import Experiment, run_experiment


def add_arguments(parser: argparse.ArgumentParser) -> None:
    usual = Protocol()
    parser.add_argument("--trials", type=values.count, default=20, metavar="N")
    parser.add_argument("--seed", type=values.whole_number, default=0, metavar="N")
    method_options.add_arguments(parser)
    parser.add_argument("--patches", type=values.count, default=usual.patches, metavar="N")
    parser.add_argument(
        "--area", type=values.number, default=usual.area_cm2, metavar="CM2", help="of each"
    )
    parser.add_argument("--snr", type=values.number, default=usual.snr_db, metavar="DB")
    parser.add_argument("--noise", choices=["brain", "white"], default=usual.noise)
    parser.add_argument("--truth", choices=["mismatched", "warped", "same"], default=usual.truth)
    parser.add_argument(
        "--sensors",
        type=lambda text: "meg" if text.lower() == "meg" else values.count(text),
        default=64,
        metavar="N|meg",
        help="a number of electrodes, or 148 magnetometers",
    )
    parser.add_argument("--study", type=Path, help="use this study's head and electrodes")
    parser.add_argument("--out", type=Path, metavar="DIR", help="for tables and box plots")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a trusted Dask cluster")


def run(options: argparse.Namespace) -> Outcome:
    # Imported here: Matplotlib would slow the start of every other command.
    from eegview.report.trials import save_trials, summary_table, tests_table

    protocol = Protocol(options.patches, options.area, options.snr, options.noise, options.truth)
    methods = method_options.chosen(options)
    experiment = Experiment(
        methods, options.trials, options.seed, protocol, options.sensors, options.study
    )
    trials, warnings = run_experiment(experiment, options.scheduler, console_progress())
    if options.out:
        save_trials(trials, options.out)
    document = {
        "medians": {name: summary_of(scores) for name, scores in trials.items()},
        "tests": [asdict(test) for test in paired_tests(trials)],
    }
    tests = ["", *aligned(tests_table(trials))] if document["tests"] else []
    return Outcome(document, [*aligned(summary_table(trials)), *tests], warnings)
