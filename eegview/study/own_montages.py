"""The user's own montages. They belong to the reader, so all studies share them."""

import json
import re
from pathlib import Path

from eegview.core.errors import InputError
from eegview.core.files import staged
from eegview.io.labels import site_named
from eegview.signals.montage import AVERAGE_KEY, STANDARD, Pair
from eegview.study.library import library_folder


def parse_montage(text: str) -> list[Pair]:
    """Derivations such as Fp1-F7 or T3-Av. A chain such as Fp1-F7-T3 gives each of its links."""
    pairs = []
    for entry in filter(str.strip, re.split(r"[\n,;]", text)):
        names = [name.strip() for name in re.split(r"[-–]", entry)]
        if len(names) < 2 or not all(names):
            raise InputError(f"“{entry.strip()}” is not a derivation like Fp1-F7 or T3-Av.")
        keys = [AVERAGE_KEY if n.lower() in ("av", "avg") else site_named(n).key for n in names]
        pairs += [(keys[index], keys[index + 1]) for index in range(len(keys) - 1)]
    return pairs


def load_montages() -> dict[str, str]:
    """Each montage's name and its text as it was typed."""
    try:
        stored = json.loads(_path().read_text(encoding="utf-8-sig"))
        return {str(name): str(text) for name, text in stored.items()}
    except FileNotFoundError:
        return {}
    except (OSError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{_path()} cannot be read ({error}). Mend or delete it.") from error


def save_montage(name: str, text: str) -> None:
    """An empty text deletes the montage."""
    if not name or name in STANDARD:
        raise InputError("Give the montage a name of its own.")
    montages = load_montages() | {name: text}
    if not parse_montage(text):
        del montages[name]
    try:
        _path().parent.mkdir(parents=True, exist_ok=True)
        with staged(_path()) as staging:
            staging.write_text(json.dumps(montages, indent=2), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Could not save {_path()}: {error.strerror}.") from error


def _path() -> Path:
    return library_folder() / "montages.json"
