"""Matching pursuit on the real spikes, beside empi's published figures. Needs the public data."""

from timing import median_seconds, show

from eegview.signals.filters import NO_FILTER
from eegview.study.decomposition import decompose_span
from tests.support.shared import REAL_SPIKES
from tests.support.spikes import opened_file


def main():
    recording, potentials = opened_file(REAL_SPIKES)

    def atoms():
        return decompose_span(recording, potentials, (504, 514), NO_FILTER, 50).atoms

    explained = sum(atom.energy_share for atom in atoms())
    measured = f"{explained:.2%} in {median_seconds(atoms):.2f} s"
    show("50 atoms, 19 channels, 10 s", measured, "77.4 % in 0.9 s")


if __name__ == "__main__":
    main()
