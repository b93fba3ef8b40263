"""Which electrode of a set belongs to which site of a recording."""

from collections.abc import Sequence

from eegview.anatomy.electrodes import ElectrodeSet
from eegview.signals.recording import Site


def match_sites(electrodes: ElectrodeSet, sites: Sequence[Site]) -> dict[str, str]:
    raise NotImplementedError
