"""RAP-MUSIC (Mosher and Leahy 1999): MUSIC again, with the sources found so far projected out."""

from dataclasses import dataclass

import numpy as np

from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.inverse.blocks import block_eigh
from eegview.inverse.parameters import parameter
from eegview.inverse.problem import Dipole, Estimate, Problem
from eegview.inverse.scanning.scanner import Scanner, outer_blocks, subspace_misfit
from eegview.inverse.scanning.several import Found, locate_several
from eegview.inverse.scanning.subspace import MOST_COMPONENTS, components_parameter

_LEAST_REMAINDER = 1e-6


@dataclass(frozen=True)
class RapMusicParameters:
    components: int = components_parameter()
    correlation: float = parameter(
        0.9, "Least correlation", "The search ends at a source that correlates less.", 0, 1
    )


def rap_music(problem: Problem, parameters: RapMusicParameters, progress: Progress) -> Estimate:
    scanner = Scanner(problem.gain)

    def search(signal: Floats) -> list[Found]:
        found: list[Found] = []
        while len(found) < signal.shape[1]:
            progress.report(signal.shape[1] / MOST_COMPONENTS, "RAP-MUSIC")
            entry = _next_source(scanner, signal, found, parameters.correlation)
            if not entry.is_accepted:
                return found or [entry]
            found.append(entry)
        return found

    return locate_several(problem, parameters.components, search)


def _next_source(scanner: Scanner, signal: Floats, found: list[Found], least: float) -> Found:
    frames: Floats
    overlap: Floats
    if found:
        taken = np.linalg.qr(np.transpose([entry.topography for entry in found]))[0]
        projected = signal - taken @ (taken.T @ signal)
        # What is left of a found source's own direction is model error, and is dropped.
        left = np.linalg.svd(projected, full_matrices=False)[0][:, : -len(found)]
        both = scanner.overlap(np.hstack([taken, left]))
        # Projecting only updates each Gram block, so the lead field is never copied.
        shares, axes = block_eigh(scanner.seen - outer_blocks(both[:, :, : len(found)]))
        scales = (shares > _LEAST_REMAINDER) / np.sqrt(np.maximum(shares, _LEAST_REMAINDER))
        frames = axes * scales[:, None, :]
        overlap = frames.transpose(0, 2, 1) @ both[:, :, len(found) :]
    else:
        frames, overlap = scanner.seen, scanner.overlap(signal)
    misfit = subspace_misfit(overlap)
    source = int(misfit.argmin())
    field = scanner.basis(source) @ frames[source] @ np.linalg.svd(overlap[source])[0][:, 0]
    field /= max(float(np.linalg.norm(field)), 1e-300)
    return Found(Dipole(source), field, misfit[source] / misfit, 1 - misfit[source] > least**2)
