"""The options that choose methods and their parameters."""

import argparse

from eegview.cli import values
from eegview.core.errors import InputError
from eegview.inverse.parameters import Value
from eegview.inverse.registry import DEFAULT_METHODS, METHODS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        type=values.names,
        default=DEFAULT_METHODS,
        metavar="A,B…",
        help=f"from {', '.join(METHODS)} (default {','.join(DEFAULT_METHODS)})",
    )
    declared = [
        f"{method.name}.{entry.name} ({entry.default})"
        for method in METHODS.values()
        for entry in method.parameters
    ]
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="METHOD.NAME=VALUE",
        help=f"a parameter, with its default: {', '.join(declared)}",
    )


def chosen(options: argparse.Namespace) -> dict[str, dict[str, Value]]:
    methods: dict[str, dict[str, Value]] = {name: {} for name in options.method}
    for method, name, value in options.set:
        if method not in methods:
            raise InputError(f"--set names {method}, which is not among the methods to run.")
        methods[method][name] = value
    return methods


def _assignment(text: str) -> tuple[str, str, Value]:
    target, _, value = text.partition("=")
    method, _, name = target.partition(".")
    if not (name and value):
        raise argparse.ArgumentTypeError(f"'{text}' is not like sloreta.snr=3")
    return method.lower(), name, value.lower() if value[0].isalpha() else values.number(value)
