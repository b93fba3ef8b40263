"""The operators last prepared, found again by the content of their gain."""

import hashlib
import threading
from collections.abc import Callable, Hashable

import numpy as np

from eegview.core.arrays import Array
from eegview.core.progress import Progress
from eegview.inverse.linear.operator import Operator
from eegview.inverse.problem import Problem

_BUDGET_BYTES = 200e6

_operators: dict[Hashable, Operator] = {}
_lock = threading.Lock()


def prepared(
    prepare: Callable[..., Operator], problem: Problem, progress: Progress, *settings: float
) -> Operator:
    """`prepare(gain, sources, progress, *settings)`, unless that has been done already."""
    key = prepare, settings, _fingerprint(problem)
    with _lock:
        operator = _operators.pop(key, None)
    if operator is None:
        operator = prepare(np.asarray(problem.gain, float), problem.sources, progress, *settings)
    with _lock:
        _operators[key] = operator
        while len(_operators) > 1 and _held_bytes() > _BUDGET_BYTES:
            del _operators[next(iter(_operators))]
    return operator


def forget_operators() -> None:
    with _lock:
        _operators.clear()


def _held_bytes() -> int:
    return sum(operator.kernel.nbytes + operator.root.nbytes for operator in _operators.values())


def _fingerprint(problem: Problem) -> Hashable:
    """Every entry of the gain counts in a random projection, which is far faster than a hash."""
    flat, sources = problem.gain.reshape(len(problem.gain), -1), problem.sources
    parts: list[Array] = [flat @ np.random.default_rng(0).uniform(-1, 1, flat.shape[1])]
    parts += [sources.sizes, sources.positions_mm]
    if sources.adjacency is not None:
        parts += [sources.adjacency.indptr, sources.adjacency.indices]
    return problem.gain.shape, hashlib.sha256(b"".join(part.tobytes() for part in parts)).digest()
