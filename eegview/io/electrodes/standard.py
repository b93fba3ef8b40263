"""Standard layouts, from the files that MNE-Python ships."""

from collections.abc import Iterable

from eegview.anatomy.electrodes import ElectrodeSet

LAYOUT_NAMES: tuple[str, ...] = ()


def standard_layout(name: str) -> ElectrodeSet:
    raise NotImplementedError


def guess_layout(labels: Iterable[str]) -> str | None:
    return None
