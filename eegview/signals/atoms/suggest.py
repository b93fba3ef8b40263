"""Which atoms look like epileptic spikes."""

from collections.abc import Sequence

import numpy as np

from eegview.signals.atoms.atom import Atom
from eegview.signals.recording import Site

_SCALES_S = (0.015, 0.2)
_MOST_CYCLES = 1.5
_HIGHEST_HZ = 35.0
_SLOWEST_HZ = 5.0
_LEAST_SHARE_OF_BEST = 0.45
_LEAST_REACH = 0.2
_BLINK_SCALE_S = 0.09


def spike_like(atoms: Sequence[Atom], sites: Sequence[Site]) -> list[bool]:
    """Brief, sharp, seen by more than one electrode, and among the largest that are."""
    sizes_uv = [atom.peak_uv if _has_shape(atom, sites) else 0.0 for atom in atoms]
    least_uv = _LEAST_SHARE_OF_BEST * max(sizes_uv, default=0.0)
    return [size_uv > least_uv for size_uv in sizes_uv]


def _has_shape(atom: Atom, sites: Sequence[Site]) -> bool:
    field = np.abs(np.array(atom.amplitudes_uv) - np.median(atom.amplitudes_uv))
    is_one_electrode = len(field) > 5 and np.sort(field)[-2] < _LEAST_REACH * field.max()
    is_over_eyes = sites[int(field.argmax())].key.upper().startswith(("FP", "AF"))
    return (
        _SCALES_S[0] < atom.scale_s < (_BLINK_SCALE_S if is_over_eyes else _SCALES_S[1])
        and atom.cycles < _MOST_CYCLES
        and _SLOWEST_HZ < np.hypot(atom.frequency_hz, 0.6 / atom.scale_s) < _HIGHEST_HZ
        and not is_one_electrode
    )
