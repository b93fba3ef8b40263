"""One map from methods whose assumptions differ: smooth, dipolar, and two Bayesian ones."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse, spatial

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.inverse import bayesian, linear, scanning
from eegview.inverse.method import Method
from eegview.inverse.problem import Estimate, Member, Problem, over_window

# A smooth map is flat at its top, and a power of it shows where the top is.
_SHARPENING = {"sloreta": 4.0, "dipole": 1.0, "msp": 2.0, "cmem": 2.0}
_BLUR_MM = 8.0
_METHODS = {m.name: m for m in (*linear.METHODS, *scanning.METHODS, *bayesian.METHODS)}
MEMBERS = tuple(_SHARPENING)


@dataclass(frozen=True)
class ConsensusParameters:
    """Its members keep their defaults, for which it was calibrated."""


def consensus(problem: Problem, parameters: ConsensusParameters, progress: Progress) -> Estimate:
    """Each member votes with its map, at a peak of one. Over time the sum follows the field."""
    members, warnings = [], []
    for done, name in enumerate(MEMBERS):
        method, part = _METHODS[name], progress.part(done / len(MEMBERS), (done + 1) / len(MEMBERS))
        own = problem.on(method.spaces[0], part.part(0, 0.3))
        try:
            estimate = method.solve(own, {}, part.part(0.3, 1))
        except InputError as error:
            warnings.append(f"The consensus lacks a member. {error}")
            continue
        estimate = over_window(estimate, own.window_s) if own.is_pooled else estimate
        members.append(Member(name, estimate, own.sources))
        warnings += estimate.warnings
    if len(members) < 2:
        raise InputError(" ".join(["Too few methods found a source for a consensus.", *warnings]))
    times_s = members[0].estimate.times_s if problem.is_pooled else problem.times_s
    total = sum(_vote(m, problem, times_s) for m in members)
    strength = np.ones(1) if problem.is_pooled else np.linalg.norm(problem.data, axis=0)
    return Estimate(
        total * strength / strength.max() / len(members),
        times_s,
        "support",
        problem.window_s if problem.is_pooled else None,
        tuple(warnings),
        members=tuple(members),
    )


def _vote(member: Member, problem: Problem, times_s: Floats) -> Floats:
    """On the problem's sources; nothing at times that the member did not solve."""
    estimate = member.estimate
    votes = _at_peak_of_one(estimate.values) ** _SHARPENING[member.name]
    if member.sources is not problem.sources:
        votes = _at_peak_of_one(
            _blur(member.sources.positions_mm, problem.sources.positions_mm) @ votes
        )
    columns = np.abs(estimate.times_s - times_s[:, None]).argmin(axis=1)
    return votes[:, columns] * (
        estimate.is_static or np.abs(estimate.times_s[columns] - times_s) < 0.005
    )


def _at_peak_of_one(values: Floats) -> Floats:
    return (values / np.maximum(values.max(axis=0), 1e-300)).astype(np.float32)


def _blur(from_mm: Floats, to_mm: Floats) -> sparse.csr_array:
    pairs = spatial.KDTree(to_mm).sparse_distance_matrix(
        spatial.KDTree(from_mm), 2.5 * _BLUR_MM, output_type="ndarray"
    )
    weights = np.exp(-0.5 * (pairs["v"] / _BLUR_MM) ** 2).astype(np.float32)
    return sparse.csr_array((weights, (pairs["i"], pairs["j"])), shape=(len(to_mm), len(from_mm)))


METHODS = (
    Method(
        "consensus",
        "Consensus",
        consensus,
        ConsensusParameters,
        "sLORETA, a dipole scan, MSP and cMEM in one map, with a confidence region.",
        ("grid",),
    ),
)
