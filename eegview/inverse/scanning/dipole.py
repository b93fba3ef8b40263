"""One dipole, fitted by least squares at every place and every sample."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from eegview.core.arrays import Floats, Ints
from eegview.core.progress import Progress
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Dipole, Estimate, Problem
from eegview.inverse.scanning.scanner import LEAST_MISFIT, Scanner

_SAMPLES_AT_ONCE = 64
_MODEL_ERROR_FREEDOM = 4
_POOR_FIT = 0.7
_SILENT_AMPLITUDE = 0.1


@dataclass(frozen=True)
class DipoleParameters:
    confidence: float = parameter(
        0.95, "Confidence", "Nominal level of the confidence volume.", 0.5, 0.999
    )


def dipole(problem: Problem, parameters: DipoleParameters, progress: Progress) -> Estimate:
    scanner, data, index = Scanner(problem.gain), problem.data, problem.index
    shares, fitted = np.empty((problem.gain.shape[1], data.shape[1])), np.empty(data.shape)
    signs = np.empty_like(shares) if problem.gain.shape[2] == 1 else None
    energies = np.maximum(np.sum(data**2, axis=0), 1e-300)
    for start in range(0, data.shape[1], _SAMPLES_AT_ONCE):
        progress.report(start / data.shape[1], "Dipole scan")
        part = slice(start, start + _SAMPLES_AT_ONCE)
        overlap = scanner.overlap(data[:, part])
        shares[:, part] = np.einsum("sot,sot->st", overlap, overlap) / energies[part]
        if signs is not None:
            signs[:, part] = np.sign(overlap[:, 0])
        for offset, place in enumerate(shares[:, part].argmax(axis=0)):
            fitted[:, start + offset] = scanner.basis(place) @ overlap[place, :, offset]
    values = shares / np.maximum(1 - shares, LEAST_MISFIT)
    source = int(values[:, index].argmax())
    fit = min(float(shares[source, index]), 1.0)
    region = _confidence_region(energies[index] * (1 - shares[:, index]), len(data), parameters)
    moment = np.linalg.lstsq(problem.gain[:, source], fitted[:, index], rcond=_SILENT_AMPLITUDE)[0]
    size = float(problem.sources.sizes[region].sum())
    facts = {"goodness_of_fit": fit, "moment_nam": float(np.linalg.norm(moment))}
    if signs is None:
        facts["confidence_volume_cm3"] = size / 1000
    else:
        facts["confidence_area_cm2"] = size / 100
    warning = f"One dipole explains only {fit:.0%} of the field: noise, or several sources."
    return Estimate(
        values,
        problem.times_s,
        "explained/residual",
        warnings=(warning,) if fit < _POOR_FIT else (),
        signed=None if signs is None else signs * values,
        fitted=fitted,
        dipoles=(Dipole(source, tuple(region.tolist())),),
        facts=facts,
    )


def _confidence_region(residuals: Floats, rank: int, parameters: DipoleParameters) -> Ints:
    """A likelihood-ratio region, in which the residual beyond the noise is model error.

    That error is smooth over the sensors, so more of them do not average it away.
    """
    least = residuals.min()
    variance = 1 + max(least - rank, 0) / _MODEL_ERROR_FREEDOM
    allowed = variance * special.chdtri(3, 1 - parameters.confidence)
    return np.flatnonzero(residuals <= least + allowed)
