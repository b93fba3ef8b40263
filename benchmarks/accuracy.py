"""Every method's peak error in simulation, and what it says of the real right temporal spikes."""

import sys
import tempfile
from pathlib import Path

import numpy as np

from eegview.evaluation.simulator import Protocol
from eegview.inverse.registry import METHODS
from eegview.report import wording
from eegview.study.pipeline import Case, localize_case
from tests.support.shared import REAL_SPIKE_TIMES_S, REAL_SPIKES, shared_file
from tests.support.simulation import peak_errors_mm


def main(folder, trials):
    case = Case(shared_file(REAL_SPIKES), {name: {} for name in METHODS}, REAL_SPIKE_TIMES_S)
    for result in localize_case(case, folder / "real"):
        method, cells = METHODS[result.method], []
        for truth in ("mismatched", "warped") if method.signal is None else ():
            errors_mm = peak_errors_mm(method, range(trials), protocol=Protocol(truth=truth))
            cells.append("{:.1f}, {:.1f}".format(*np.percentile(errors_mm, [50, 90])))
        real = f"{wording.headline(result)} {wording.coordinates(result.finding.peak_mni_mm)}"
        print(f"| `{method.name}` | {' | '.join(cells or ['', ''])} | {real} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 18)
