"""Reading electrode positions of any supported format."""

from pathlib import Path

from eegview.anatomy.electrodes import ElectrodeSet

ELECTRODE_PATTERNS: tuple[str, ...] = ()


def read_electrodes(path: Path) -> ElectrodeSet:
    raise NotImplementedError


def embedded_electrodes(recording_path: Path) -> ElectrodeSet | None:
    return None
