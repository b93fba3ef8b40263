"""Failures that are shown to the user without a traceback."""

from collections.abc import Iterable


class InputError(Exception):
    """Bad input. The message names the file or value, the cause and the way out."""


def list_names(names: Iterable[str], most: int = 12) -> str:
    """Join names for a message, cutting a long list short."""
    listed = list(names)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def count_of(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
