"""Write a recording as EDF+."""

import argparse
from dataclasses import replace
from pathlib import Path

from eegview.cli import values
from eegview.cli.output import Outcome, console_progress
from eegview.core.errors import InputError
from eegview.io.edf_writer import export_edf
from eegview.io.recordings import open_recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="IN")
    parser.add_argument("target", type=Path, metavar="OUT")
    parser.add_argument(
        "--scale", type=values.positive_number, help="correct the amplitudes by this factor"
    )
    parser.add_argument("--invert", action="store_true", help="correct the polarity")


def run(options: argparse.Namespace) -> Outcome:
    recording = open_recording(options.source)
    if options.target.suffix.lower() != ".edf":
        raise InputError(f"{options.target}: a recording is written as EDF+. End the name in .edf.")
    gain = (options.scale or 1.0) * (-1 if options.invert else 1)
    warnings = export_edf(
        replace(recording, gain=gain), options.target, progress=console_progress()
    )
    return Outcome(
        {"out": str(options.target)}, [f"Wrote {options.target}"], [*recording.warnings, *warnings]
    )
