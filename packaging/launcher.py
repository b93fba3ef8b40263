"""The bundle's entry point."""

import multiprocessing
import os
import sys
from pathlib import Path

if __name__ == "__main__":
    # Without a console, Windows gives a program no streams.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    multiprocessing.freeze_support()

    from eegview.cli.main import main

    sys.exit(main())
