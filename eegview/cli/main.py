"""The `eegview` command."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from eegview.cli.commands import COMMANDS, build_parser, json_of, run_command
from eegview.cli.output import Outcome
from eegview.cli.window import open_window
from eegview.core.errors import InputError


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        if not words or (len(words) == 1 and words[0] not in COMMANDS and words[0][:1] != "-"):
            return open_window(Path(words[0]) if words else None)
        options = build_parser().parse_args(words)
        outcome = run_command(options)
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


def _print(outcome: Outcome, as_json: bool) -> None:
    if as_json:
        text = json_of(outcome)
    else:
        text = "\n".join([*outcome.lines, *(f"Warning: {warning}" for warning in outcome.warnings)])
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)
