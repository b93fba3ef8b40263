"""Keeping an error out of Qt's own code."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

Arguments = ParamSpec("Arguments")


def contained(handler: Callable[Arguments, None]) -> Callable[Arguments, None]:
    """For every event handler and paint method that Qt calls.

    PySide leaves an error that escapes one pending. It then aborts whichever slot runs next,
    which may be an edit, or crashes the process.
    """

    @wraps(handler)
    def guarded(*arguments: Arguments.args, **named: Arguments.kwargs) -> None:
        try:
            handler(*arguments, **named)
        except Exception as error:
            sys.excepthook(type(error), error, error.__traceback__)

    return guarded
