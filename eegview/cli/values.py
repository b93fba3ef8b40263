"""Parsers for option values that several commands share."""

import argparse
import math

_LARGEST_FACTOR = 1e15


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number; write it like 2.8")
    return value


def positive_number(text: str) -> float:
    if number(text) <= 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not above zero")
    return number(text)


def factor(text: str) -> float:
    if not 1 / _LARGEST_FACTOR <= positive_number(text) <= _LARGEST_FACTOR:
        raise argparse.ArgumentTypeError(
            f"'{text}' is not a factor from {1 / _LARGEST_FACTOR:g} to {_LARGEST_FACTOR:g}"
        )
    return number(text)


def names(text: str) -> list[str]:
    parts = [part.strip().lower() for part in text.split(",") if part.strip()]
    if not parts:
        raise argparse.ArgumentTypeError("the list is empty")
    return parts


def numbers(text: str) -> list[float]:
    return [number(part) for part in names(text)]


def count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number above zero")
    return int(text)


def share(text: str) -> float:
    if not 0 <= number(text) <= 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a share from 0 to 1")
    return number(text)


def whole_number(text: str) -> int:
    return 0 if text == "0" else count(text)
