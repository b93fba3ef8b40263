"""The `eegview` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path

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
from eegview.cli.window import open_window
from eegview.core.errors import InputError
from eegview.report.wording import DISCLAIMER

_COMMANDS = {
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


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if not words or (len(words) == 1 and words[0] not in _COMMANDS and words[0][:1] != "-"):
            return open_window(Path(words[0]) if words else None)
        options = _parser().parse_args(words)
        outcome: Outcome = _COMMANDS[options.command].run(options)
        _print(outcome, as_json=options.json)
        return open_window(outcome.then_open) if outcome.then_open else 0
    except InputError as error:
        print(f"eegview: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has what it wanted; keep the final flush quiet too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="eegview",
        usage="eegview [FILE]\n       eegview COMMAND ...",
        description="With no command, opens the window on a study, a recording or an image.",
        epilog=DISCLAIMER,
    )
    parser.add_argument("--version", action="version", version=f"eegview {__version__}")
    parser.add_argument("--json", action="store_true", help=argparse.SUPPRESS)
    commands = parser.add_subparsers(dest="command", required=True, prog="eegview")
    for name, module in _COMMANDS.items():
        # Without abbreviations, a later option cannot break a script that used one.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON document"
        )
    return parser


def _print(outcome: Outcome, as_json: bool) -> None:
    warnings = list(dict.fromkeys(outcome.warnings))
    if as_json:
        text = json.dumps({**outcome.document, "warnings": warnings}, indent=2, allow_nan=False)
    else:
        text = "\n".join([*outcome.lines, *(f"Warning: {warning}" for warning in warnings)])
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
