"""The `eegview` command."""

import sys
from collections.abc import Sequence

from eegview.core.loading import collector_paused


def main(arguments: Sequence[str] | None = None) -> int:
    with collector_paused():
        from eegview.cli.dispatch import dispatch

    return dispatch(list(sys.argv[1:] if arguments is None else arguments))
