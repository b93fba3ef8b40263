"""Algebra on the small matrix that each source has, one row for each orientation."""

from itertools import combinations

import numpy as np

from eegview.core.arrays import Floats

_SILENT_SHARE = 1e-10
_FEWEST_FOR_JACOBI = 500
_MOST_SWEEPS = 8


def gram_blocks(gain: Floats) -> Floats:
    """GᵀG for each source."""
    rank, count, size = gain.shape
    if not gain.flags.c_contiguous or size > 3:
        by_source = gain.transpose(1, 0, 2)
        return by_source.transpose(0, 2, 1) @ by_source
    # Products of columns a fixed step apart read the memory in order.
    flat, blocks = gain.reshape(rank, count * size), np.empty((count, size, size), gain.dtype)
    for step in range(size):
        products = np.einsum("ij,ij->j", flat[:, : count * size - step], flat[:, step:])
        for row in range(size - step):
            blocks[:, row, row + step] = blocks[:, row + step, row] = products[row::size]
    return blocks


def block_eigh(blocks: Floats) -> tuple[Floats, Floats]:
    """As `numpy.linalg.eigh`, by Jacobi rotations of all the blocks at once."""
    count, size, _ = blocks.shape
    if size == 1:
        return blocks[:, 0].copy(), np.ones_like(blocks)
    if count < _FEWEST_FOR_JACOBI or size != 3 or not np.isfinite(blocks).all():
        return np.linalg.eigh(blocks)
    entries = blocks.transpose(1, 2, 0).astype(float, order="C")
    scales = np.maximum(np.abs(entries).max(axis=(0, 1)), 1e-300)
    entries /= scales
    diagonal = [entries[n, n] for n in range(3)]
    # Each entry off the diagonal goes by the axis that it does not touch.
    off = [entries[2, 1], entries[2, 0], entries[1, 0]]
    axes = list(np.repeat(np.eye(3)[:, :, None], count, axis=2))
    for _ in range(_MOST_SWEEPS):
        if max(np.abs(entry).max() for entry in off) < 1e-16:
            break
        for p, q in combinations(range(3), 2):
            pivot, gap = off[3 - p - q], (diagonal[q] - diagonal[p]) / 2
            tangent = pivot / (gap + np.copysign(np.sqrt(gap**2 + pivot**2) + 1e-150, gap))
            cosine = 1 / np.sqrt(1 + tangent**2)
            sine, shift = tangent * cosine, tangent * pivot
            diagonal[p], diagonal[q] = diagonal[p] - shift, diagonal[q] + shift
            off[3 - p - q] = np.zeros(count)
            off[q], off[p] = cosine * off[q] - sine * off[p], sine * off[q] + cosine * off[p]
            axes[p], axes[q] = cosine * axes[p] - sine * axes[q], sine * axes[p] + cosine * axes[q]
    values = (np.array(diagonal) * scales).T
    order, each = np.argsort(values, axis=1), np.arange(count)[:, None]
    vectors = np.array(axes)[order, :, each].transpose(0, 2, 1)
    return values[each, order].astype(blocks.dtype), vectors.astype(blocks.dtype)


def block_power(blocks: Floats, exponent: float) -> Floats:
    """A power of each symmetric block, ignoring orientations that no sensor sees."""
    values, vectors = block_eigh(blocks)
    seen = values > _SILENT_SHARE * values[:, -1:]
    powers = np.where(seen, np.where(seen, values, 1) ** exponent, 0)
    return (vectors * powers[:, None, :]) @ vectors.transpose(0, 2, 1)


def inverse_root(matrix: Floats) -> Floats:
    """A factor F of a positive definite matrix's inverse, with FᵀF = matrix⁻¹."""
    values, vectors = np.linalg.eigh(matrix)
    return (vectors / np.sqrt(values)).T
