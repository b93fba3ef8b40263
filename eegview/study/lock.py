"""The right to edit a study. The system gives it back when its holder ends, however it does."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from eegview.core.errors import InputError


def lock_study(folder: Path) -> BaseFileLock:
    lock = FileLock(folder / "lock", blocking=False, thread_local=False)
    try:
        lock.acquire()
    except Timeout as error:
        raise InputError(
            f"The study {folder} is open in another window, so it is read-only here. "
            "Close it there to edit it."
        ) from error
    except OSError as error:
        raise InputError(
            f"The study {folder} is read-only: {error.strerror}. To edit it, copy it to a folder "
            "that can be written to and has space."
        ) from error
    except NotImplementedError:
        pass  # a file system without locks
    return lock
