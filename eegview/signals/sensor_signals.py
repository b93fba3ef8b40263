"""EEG and MEG as one set of rows, with the file's projectors applied."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg

from eegview.signals.potentials import NO_ISLAND, Potentials
from eegview.signals.recording import Recording


def with_meg(potentials: Potentials, recording: Recording, channels: Sequence[int]) -> Potentials:
    """MEG channels have no reference, and keep their own units."""
    same = np.eye(len(channels))
    return Potentials(
        (*potentials.sites, *(recording.channels[index].site for index in channels)),
        (*potentials.channels, *channels),
        linalg.block_diag(potentials.matrix, same),
        np.concatenate([potentials.islands, np.full(len(channels), NO_ISLAND)]),
        linalg.block_diag(potentials.recorded, same),
    )


def projected(potentials: Potentials, recording: Recording) -> Potentials:
    """A projector that the reference has already removed, or that no channel feels, is dropped."""
    if recording.projectors is None:
        return potentials
    patterns = recording.projectors[:, potentials.channels] @ potentials.matrix.T
    felt = np.linalg.norm(patterns, axis=1) > 1e-3 * np.linalg.norm(recording.projectors, axis=1)
    if not felt.any():
        return potentials
    basis = linalg.orth(patterns[felt].T)
    matrix = potentials.matrix - basis @ (basis.T @ potentials.matrix)
    return replace(potentials, matrix=matrix, projected_out=basis.T)
