"""Sensors for simulations."""

import numpy as np

from eegview.anatomy.head import Head
from eegview.core.arrays import Floats
from eegview.evaluation.simulated_eeg import CAP_64
from eegview.signals.meg import Coils

TEN_TWENTY = [
    *("Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz"),
    *("C4", "T8", "P7", "P3", "Pz", "P4", "P8", "O1", "O2"),
]
_HELMET_GAP_MM = 20.0


def cap(head: Head, count: int = 64) -> Floats:
    """The 10-20 system, a 10-10 cap with its lower chain, or an even choice of the 10-05 places."""
    if names := {19: TEN_TWENTY, 64: CAP_64}.get(count):
        return np.array([head.electrodes_mm[name] for name in names])
    places_mm = np.array([head.electrodes_mm["Cz"], *head.electrodes_mm.values()])
    chosen, distances_mm = [0], np.full(len(places_mm), np.inf)
    while len(chosen) < count:
        distances_mm = np.minimum(
            distances_mm, np.linalg.norm(places_mm - places_mm[chosen[-1]], axis=1)
        )
        chosen.append(int(distances_mm.argmax()))
    return places_mm[chosen]


def helmet(head: Head, count: int = 148) -> Coils:
    """Point magnetometers, spread evenly 2 cm above the scalp."""
    places_mm, normals = head.shells.scalp.project(cap(head, count))
    return Coils(places_mm + _HELMET_GAP_MM * normals, normals, np.ones(count), np.arange(count))
