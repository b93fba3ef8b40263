"""eegview from Python: the commands, with their options and their JSON."""

import argparse
import json
import os
from collections.abc import Iterable, Mapping
from typing import Any, NoReturn

from eegview.cli.commands import build_parser, json_of, parse, run_command
from eegview.core.errors import InputError

__all__ = ["InputError", "run"]


def run(command: str, *paths: str | os.PathLike[str], **options: object) -> dict[str, Any]:
    """What `eegview COMMAND PATH… --OPTION VALUE… --json` prints. It never opens the window."""
    flags = [word for name, value in options.items() for word in _words(name, value)]
    positional = ["--", *(os.fspath(path) for path in paths)] if paths else []
    parsed = parse(build_parser(_RaisingParser), [command, *flags, *positional])
    return json.loads(json_of(run_command(parsed)))


class _RaisingParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def _words(name: str, value: object) -> list[str]:
    flag = f"--{name.replace('_', '-')}"
    if value is None or isinstance(value, bool):
        return [flag] if value else []
    if isinstance(value, Mapping):
        pairs = [f"{key}={own}" for key, own in value.items()]
        return [f"{flag}={text}" for text in (pairs if name == "set" else [",".join(pairs)])]
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [f"{flag}={','.join(map(str, value))}"]
    return [f"{flag}={value}"]
