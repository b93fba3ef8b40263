"""Reading the positions of intracranial contacts."""

from pathlib import Path

from eegview.core.arrays import Point


def read_contacts(path: Path) -> tuple[dict[str, Point], bool, list[str]]:
    raise NotImplementedError
