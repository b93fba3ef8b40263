"""The field at the sensors that a solution explains."""

import numpy as np

from eegview.core.arrays import Floats
from eegview.inverse.problem import Estimate, Problem


def measured_and_explained(estimate: Estimate, problem: Problem) -> tuple[Floats, Floats]:
    """Whitened, at the estimate's times. Without currents, a dipole at the peak explains."""
    if estimate.is_static:
        measured = problem.data[:, [problem.index]]
    else:
        measured = problem.data[
            :, np.abs(problem.times_s - estimate.times_s[:, None]).argmin(axis=1)
        ]
    if estimate.fitted is not None and estimate.fitted.shape == measured.shape:
        return measured, estimate.fitted
    explained = np.empty_like(measured)
    for column, peak in enumerate(estimate.values.argmax(axis=0)):
        chosen = [d.source for d in estimate.dipoles] if estimate.is_static else []
        fields = problem.gain[:, chosen or [peak]].reshape(len(measured), -1)
        explained[:, column] = fields @ np.linalg.lstsq(fields, measured[:, column], 1e-3)[0]
    return measured, explained


def explained_share(measured: Floats, explained: Floats) -> float:
    return float(1 - np.sum((measured - explained) ** 2) / (np.sum(measured**2) or 1.0))
