"""Which atoms look like epileptic spikes."""

from collections.abc import Sequence

from eegview.signals.atoms.atom import Atom
from eegview.signals.recording import Site


def spike_like(atoms: Sequence[Atom], sites: Sequence[Site]) -> list[bool]:
    return [atom.scale_s < 0.2 and atom.cycles < 1.5 for atom in atoms]
