"""The commands and their options."""

import argparse
import json
from collections.abc import Sequence
from dataclasses import replace

from eegview import __version__
from eegview.cli import (
    atoms,
    batch,
    convert,
    demo,
    detect,
    export,
    head,
    info,
    localize,
    report,
    simulate,
)
from eegview.cli.output import Outcome
from eegview.core.files import file_errors_explained
from eegview.report.wording import DISCLAIMER

COMMANDS = {
    "demo": demo,
    "info": info,
    "convert": convert,
    "detect": detect,
    "atoms": atoms,
    "head": head,
    "localize": localize,
    "report": report,
    "export": export,
    "simulate": simulate,
    "batch": batch,
}


def build_parser(
    kind: type[argparse.ArgumentParser] = argparse.ArgumentParser,
) -> argparse.ArgumentParser:
    parser = kind(
        prog="eegview",
        usage="eegview [FILE]\n       eegview COMMAND ...",
        description="With no command, opens the window on a study, a recording or an image.",
        epilog=DISCLAIMER,
    )
    parser.add_argument("--version", action="version", version=f"eegview {__version__}")
    parser.add_argument("--json", action="store_true", help=argparse.SUPPRESS)
    commands = parser.add_subparsers(dest="command", required=True, prog="eegview")
    for name, module in COMMANDS.items():
        # Without abbreviations, a later option cannot break a script that used one.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON document"
        )
    return parser


def parse(parser: argparse.ArgumentParser, words: Sequence[str]) -> argparse.Namespace:
    for word in words:
        # Older versions of argparse drop this value, and hand on an empty list unchecked.
        if word.startswith("--") and word.partition("=")[2] == "--":
            parser.error(f"argument {word[:-3]}: '--' is not a value")
    return parser.parse_args(words)


def run_command(options: argparse.Namespace) -> Outcome:
    with file_errors_explained():
        outcome: Outcome = COMMANDS[options.command].run(options)
    return replace(outcome, warnings=list(dict.fromkeys(outcome.warnings)))


def json_of(outcome: Outcome) -> str:
    return json.dumps({**outcome.document, "warnings": outcome.warnings}, indent=2, allow_nan=False)
