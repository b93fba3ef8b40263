"""Comparing every source's topographies with some directions among the sensors."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.inverse.blocks import block_eigh, block_power, gram_blocks

LEAST_MISFIT = 1e-12


class Scanner:
    """Works in an orthonormal basis of each source's topographies, without ever storing it."""

    def __init__(self, gain: Floats) -> None:
        self.gain = np.asarray(gain, float)
        gram = checked_gram(self.gain)
        self.roots = block_power(gram, -0.5)
        self.seen = self.roots @ gram @ self.roots
        """For each source, the projector on the orientations that the sensors see."""

    def overlap(self, directions: Floats) -> Floats:
        """Sources by orientations by directions."""
        rank, count, size = self.gain.shape
        return self.roots @ (self.gain.reshape(rank, -1).T @ directions).reshape(count, size, -1)

    def basis(self, source: int) -> Floats:
        return self.gain[:, source] @ self.roots[source]


def checked_gram(gain: Floats) -> Floats:
    gram = gram_blocks(gain)
    if len(gain) <= gain.shape[2]:
        raise InputError("Every dipole fits so few independent channels. Use more channels.")
    if not np.isfinite(gram).all() or not gram.any():
        raise InputError("The lead field is empty, or not numbers. Check the sensors' positions.")
    return gram


def outer_blocks(overlap: Floats) -> Floats:
    return overlap @ overlap.transpose(0, 2, 1)


def subspace_misfit(overlap: Floats) -> Floats:
    """One minus each source's squared correlation with orthonormal directions."""
    if 1 in overlap.shape[1:]:
        squared = np.einsum("sok,sok->s", overlap, overlap)
    else:
        squared = block_eigh(outer_blocks(overlap))[0][:, -1]
    return np.maximum(1 - squared, LEAST_MISFIT)
