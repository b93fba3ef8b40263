"""The operator that minimizes ‖y − Gj‖² + λ‖BWj‖², for a sparse Laplacian B and depth weights W."""

import numpy as np
from scipy import sparse

from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.progress import Progress, map_in_threads
from eegview.inverse.linear import prior
from eegview.inverse.linear.operator import Operator, make_operator

_COLUMNS_AT_ONCE = 16


def smooth_operator(
    gain: Floats,
    sources: SourceSpace,
    laplacian: sparse.csr_array,
    progress: Progress,
    regularization: float,
    depth: float,
) -> Operator:
    """B acts on each orientation of the currents, which on the cortex are densities."""
    from scipy.sparse.linalg import splu

    rank, count, _ = gain.shape
    # B is diagonally dominant, so it needs no pivoting, which would spoil the ordering.
    factor = splu(
        sparse.csc_array(laplacian),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )

    def solved(rows: Floats, transposed: str, part: Progress) -> Floats:
        columns = rows.reshape(count, -1)
        chunks = np.array_split(columns, -(-columns.shape[1] // _COLUMNS_AT_ONCE), axis=1)
        done = map_in_threads(lambda chunk: factor.solve(chunk, transposed), chunks, part, "LORETA")
        return np.hstack(done).reshape(-1, rank)

    spreads = np.sqrt(prior.depth_variances(gain, depth))[:, None, None]
    moments = spreads * prior.moment_per_unit(gain, sources)[:, None, None]
    patterns = solved(gain.transpose(1, 2, 0) * moments, "T", progress.part(0.1, 0.5))
    signal = patterns.T @ patterns
    root = prior.regularized_root(signal, regularization)
    kernel = solved(patterns @ root.T, "N", progress.part(0.55, 0.95)).reshape(count, -1, rank)
    kernel *= spreads / prior.mean_power(signal)
    return make_operator(kernel, root, regularization)
