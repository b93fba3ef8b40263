"""Algebra on the small matrix that each source has, one row for each orientation."""

import numpy as np

from eegview.core.arrays import Floats

_SILENT_SHARE = 1e-10


def gram_blocks(gain: Floats) -> Floats:
    """GᵀG for each source."""
    by_source = gain.transpose(1, 0, 2)
    return by_source.transpose(0, 2, 1) @ by_source


def block_power(blocks: Floats, exponent: float) -> Floats:
    """A power of each symmetric block, ignoring orientations that no sensor sees."""
    values, vectors = np.linalg.eigh(blocks)
    seen = values > _SILENT_SHARE * values[:, -1:]
    powers = np.where(seen, np.where(seen, values, 1) ** exponent, 0)
    return (vectors * powers[:, None, :]) @ vectors.transpose(0, 2, 1)


def orthonormal_gain(gain: Floats) -> Floats:
    """Sources by orientations by sensors: an orthonormal basis of each source's topographies."""
    return block_power(gram_blocks(gain), -0.5) @ gain.transpose(1, 2, 0)


def inverse_root(matrix: Floats) -> Floats:
    """A factor F of a positive definite matrix's inverse, with FᵀF = matrix⁻¹."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors / np.sqrt(values)).T
