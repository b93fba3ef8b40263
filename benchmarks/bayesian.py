"""MSP and cMEM on 4,800 patches: speed at 256 electrodes, and peak error in the simulator."""

from functools import partial

import numpy as np
from timing import median_seconds, show

from eegview.evaluation.simulator import Protocol
from eegview.inverse.bayesian import METHODS
from tests.support.simulation import peak_errors_mm, simulator

TARGETS = {"msp": "about 2 s", "cmem": "about 5 s for 50 samples"}
TRIALS = 12


def main():
    problem = simulator(256).problem(simulator(256).trial(Protocol(), 0), "patches")
    for method in METHODS:
        seconds = median_seconds(partial(method.solve, problem, {}), 3)
        show(f"{method.title}, 256 electrodes", f"{seconds:.2f} s", TARGETS[method.name])
        errors_mm = peak_errors_mm(method, range(TRIALS))
        measured = f"median {np.median(errors_mm):.1f} mm, worst {max(errors_mm):.1f}"
        show(f"{method.title}, peak error at 64 electrodes", measured, "median within 8 mm")


if __name__ == "__main__":
    main()
