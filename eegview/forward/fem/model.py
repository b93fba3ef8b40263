"""The finite element lead field, by reciprocity.

An electrode's row is the gradient of the potential that a unit current through it sets up.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait

import numpy as np

from eegview.anatomy.sources import SourceSpace
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats
from eegview.core.cache import cached_array, digest
from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Cancelled, Progress
from eegview.forward.checks import check_finite
from eegview.forward.fem.brain import Brain
from eegview.forward.fem.electrodes import electrode_currents
from eegview.forward.fem.lanes import LANES
from eegview.forward.fem.mesh import Mesh
from eegview.forward.fem.multigrid import Multigrid, Tick
from eegview.forward.fem.voxels import INTRACRANIAL, element_labels
from eegview.forward.lead_field import MICROVOLTS_PER_NAM, Conductivities, LeadField

_REVISION = 2  # raise it when the numbers change, to retire cached potentials
_VOXEL_RANGE_MM = 1.0, 4.0
_NODES_IN_ALL_THREADS = 12e6  # a thread takes about 350 bytes a node
_REPORT_S = 0.2
_PREPARING = "Meshing the head"


def fem_lead_field(
    tissues: Volume,
    electrodes_mm: Floats,
    sources: SourceSpace,
    conductivities: Conductivities,
    voxel_mm: float = 2.0,
    progress: Progress = SILENT,
) -> LeadField:
    """Against the average of the electrodes."""
    _check(electrodes_mm, sources, voxel_mm)
    lowest_mm = electrodes_mm[:, 2].min()
    mesh = Mesh(element_labels(tissues, voxel_mm, lowest_mm, progress.part(0, 0.05)))
    progress.report(0.05, _PREPARING)
    currents = electrode_currents(mesh, electrodes_mm)
    progress.report(0.06, _PREPARING)
    brain = Brain(mesh)
    progress.report(0.07, _PREPARING)
    gradients, warnings = brain.gradients(sources.positions_mm, progress.part(0.07, 0.08))
    progress.report(0.08, _PREPARING)
    model = digest(_REVISION, mesh.labels.data, mesh.labels.affine, electrodes_mm, conductivities)
    gain = np.empty((len(electrodes_mm), len(sources.positions_mm), 3), np.float32)
    solvers: list[Multigrid] = []
    building = threading.Lock()

    def fill(block: int, tick: Tick) -> None:
        rows = slice(block * LANES, (block + 1) * LANES)

        def solve() -> Floats:
            with building:
                tick(0)
                if not solvers:
                    solvers.append(build_solver(mesh, conductivities, tick))
            return brain.pack(solvers[0].solve(currents[rows], tick))

        potentials = brain.unpack(cached_array("fem", digest(model, block), solve))
        fields = (gradients @ potentials).reshape(3, -1, LANES).T
        gain[rows] = MICROVOLTS_PER_NAM * fields[: len(gain[rows])]

    threads = min(os.cpu_count() or 1, 8, max(1, int(_NODES_IN_ALL_THREADS / mesh.node_count)))
    _run_blocks(fill, -(-len(gain) // LANES), threads, progress.part(0.08, 1))
    return LeadField(check_finite(gain), sources, warnings)


def build_solver(mesh: Mesh, conductivities: Conductivities, tick: Tick) -> Multigrid:
    intracranial = mesh.nodes_of(INTRACRANIAL)[mesh.nodes]
    return Multigrid(mesh.stiffness(conductivities), np.argwhere(mesh.nodes), intracranial, tick)


def _check(electrodes_mm: Floats, sources: SourceSpace, voxel_mm: float) -> None:
    finest, coarsest = _VOXEL_RANGE_MM
    if not finest <= voxel_mm <= coarsest:
        raise InputError(f"Elements must be {finest:g} to {coarsest:g} mm wide, not {voxel_mm:g}.")
    if not len(electrodes_mm) or not np.isfinite(electrodes_mm).all():
        raise InputError("Some electrodes have no position. Load their positions, or drop them.")
    if not len(sources.positions_mm) or not np.isfinite(sources.positions_mm).all():
        raise InputError("Some sources have no position. Build the head again.")


def _run_blocks(
    work: Callable[[int, Tick], None], count: int, threads: int, progress: Progress
) -> None:
    """A block takes many seconds, so the calling thread reports while the others solve."""
    shares = np.zeros(count)
    stopped = threading.Event()

    def run(block: int) -> None:
        def tick(share: float) -> None:
            if stopped.is_set():
                raise Cancelled
            shares[block] = max(shares[block], share)

        work(block, tick)
        tick(1)

    pool = ThreadPoolExecutor(threads)
    try:
        pending = {pool.submit(run, block) for block in range(count)}
        while pending:
            done, pending = wait(pending, _REPORT_S, FIRST_EXCEPTION)
            for future in done:
                future.result()
            progress.report(float(shares.mean()), "Solving the head model")
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)
