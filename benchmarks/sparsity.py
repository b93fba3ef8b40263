"""VW-SSI at 40,960 triangles and 128 electrodes, beside cvxpy with Clarabel. Takes minutes."""

import resource
import time

import numpy as np
from timing import median_seconds, show, show_ratio

from eegview.evaluation.simulator import Protocol
from eegview.inverse.registry import METHODS
from eegview.inverse.sparsity import admm, transforms
from eegview.inverse.sparsity.exact import by_clarabel
from eegview.inverse.sparsity.program import pose_program
from eegview.inverse.sparsity.vw_ssi import VwSsiParameters, penalty_of
from tests.support.simulation import simulator


def main():
    problem = simulator(128).problem(simulator(128).trial(Protocol(snr_db=30), 0), "triangles")

    def solve(samples):
        for cached in (admm._factor, transforms.face_wavelets, transforms.variation):
            cached.cache_clear()
        return METHODS["vw-ssi"].solve(problem, {"samples": samples})

    solved = np.count_nonzero(solve(30).values.any(axis=0))
    ours, usual = solve(1).signed[:, 0], VwSsiParameters()
    one_s, thirty_s = median_seconds(lambda: solve(1), 3), median_seconds(lambda: solve(30), 1)
    show(
        f"30 samples, {solved} of them above the noise",
        f"{thirty_s:.1f} s: {thirty_s / one_s:.1f} times one",
        "10 times",
    )
    show(
        "Peak memory", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.2f} GB", "2 GB"
    )
    program = pose_program(problem, problem.frames(1), usual)[0]
    penalty = penalty_of(problem.sources, usual.balance, usual.level, program)
    started = time.perf_counter()
    exact = by_clarabel(program, penalty)[0][:, 0]
    show_ratio(
        "One sample, set-up included", one_s, "Clarabel", time.perf_counter() - started, "25×"
    )
    excess = np.abs(penalty @ ours).sum() / np.abs(penalty @ exact).sum() - 1
    misfit = np.linalg.norm(program.data[:, 0] - program.fields @ ours) / program.radii[0]
    show("Above Clarabel's objective", f"{excess:.2%}, with a residual of {misfit:.4f} β", "1 %")


if __name__ == "__main__":
    main()
