"""From the words of a command line to the window, or to printed output and an exit code."""

import errno
import io
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path

from eegview.cli.commands import COMMANDS, build_parser, json_of, parse, run_command
from eegview.cli.output import Outcome
from eegview.cli.window import open_window
from eegview.core.errors import InputError


def dispatch(words: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Output that Windows redirects has a code page, which may lack µ or ±.
        sys.stdout.reconfigure(errors="replace")
    try:
        if not words or (len(words) == 1 and words[0] not in COMMANDS and words[0][:1] != "-"):
            return open_window(Path(words[0]) if words else None)
        options = parse(build_parser(), words)
        with redirect_stdout(sys.stderr):  # some libraries print, which would spoil the JSON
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
    try:
        print(text, flush=True)
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:  # its name for a closed pipe
            raise BrokenPipeError from error
        raise
