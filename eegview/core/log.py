"""The log of unexpected errors. It holds no error's message, since one may quote a name."""

import platform
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from eegview import __version__
from eegview.core.cache import cache_folder

_MOST_CHARACTERS = 500_000


def log_path() -> Path:
    return cache_folder() / "errors.log"


def trace_of(error: BaseException) -> str:
    lines = [
        f"  {'/'.join(Path(frame.f_code.co_filename).parts[-3:])}:{line} {frame.f_code.co_name}"
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    return "\n".join([type(error).__name__, *lines])


def log_error(error: BaseException) -> None:
    system = f"eegview {__version__}, Python {platform.python_version()}, {platform.system()}"
    entry, path = f"{datetime.now():%Y-%m-%d %H:%M} {system}\n{trace_of(error)}\n\n", log_path()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        earlier = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
        path.write_text((earlier + entry)[-_MOST_CHARACTERS:], encoding="utf-8")
