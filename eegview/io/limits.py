"""Sizes beyond which a recording is refused, before memory is spent on it."""

from pathlib import Path

from eegview.core.errors import InputError

MOST_CHANNELS = 4096
MOST_HEADER_BYTES = 64 * 1024**2
MOST_LOADED_BYTES = 8 * 1024**3
RATES_HZ = (1e-6, 1e6)
BEST_GZIP_RATIO = 1032


def check_channel_count(path: Path, count: int) -> None:
    if not 0 < count <= MOST_CHANNELS:
        raise InputError(
            f"{path}: the header gives {count} channels, and the limit is 1 to {MOST_CHANNELS}. "
            "Export the file again, with fewer channels."
        )


def check_rate(path: Path, rate_hz: float) -> None:
    if not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
        raise InputError(
            f"{path}: the header gives a rate of {rate_hz:g} Hz, outside the limits of "
            f"{RATES_HZ[0]:g} and {RATES_HZ[1]:g} Hz. Export the file again."
        )


def check_loaded_size(path: Path, size: int) -> None:
    if size > MOST_LOADED_BYTES:
        raise InputError(
            f"{path} would be loaded whole, and its content is over the limit of "
            f"{MOST_LOADED_BYTES >> 30} GiB. Export it as EDF+."
        )


def check_header_size(path: Path, size: int, part: str = "header") -> None:
    if size > MOST_HEADER_BYTES:
        raise InputError(
            f"{path}: its {part} takes {size} bytes, over the limit of "
            f"{MOST_HEADER_BYTES >> 20} MiB. Export the file again."
        )
