"""The finite element model. Name parts to select among them: spheres, template, speed, fine."""

import os
import resource
import sys
import tempfile
import time

import numpy as np
import pyamg
from timing import show, show_ratio

from eegview.anatomy.tissues import Tissue
from eegview.anatomy.volume import Volume
from eegview.core.arrays import unit_vectors
from eegview.core.progress import SILENT, Progress
from eegview.forward.bem import bem_lead_field
from eegview.forward.fem.electrodes import electrode_currents
from eegview.forward.fem.mesh import Mesh
from eegview.forward.fem.model import build_solver, fem_lead_field
from eegview.forward.fem.multigrid import TOLERANCE
from eegview.forward.fem.voxels import element_labels
from eegview.forward.lead_field import Conductivities
from eegview.forward.sphere import sphere_gain
from eegview.io.template import template_head
from eegview.io.template_tissues import template_tissues
from tests.support.peer import differences, loose_sources

SIGMAS = Conductivities()


def cap(count):
    places_mm = np.array([*template_head().electrodes_mm.values()])
    return np.random.default_rng(0).permutation(np.unique(places_mm, axis=0))[:count]


def agreement(gain, reference):
    rdm, magnitude = np.median(differences(gain, reference), axis=1)
    return f"RDM {rdm:.4f}, magnitude {magnitude:.3f}"


def cpu_seconds(work):
    started = time.process_time()
    value = work()
    return time.process_time() - started, value


def spheres():
    radii_mm, eccentricities = (78, 80, 86, 92), (0.2, 0.5, 0.7, 0.8, 0.9)
    affine = np.eye(4)
    affine[:3, 3] = -95.3, -95.1, -94.8
    x, y, z = np.ix_(*(np.arange(192) + first for first in affine[:3, 3]))
    layers = np.array([Tissue.GREY, Tissue.CSF, Tissue.SKULL, Tissue.SCALP, 0], np.uint8)
    tissues = Volume(layers[np.searchsorted(radii_mm, np.sqrt(x**2 + y**2 + z**2))], affine)
    random = np.random.default_rng(0)
    electrodes_mm = radii_mm[-1] * unit_vectors(random.normal(size=(32, 3)))
    depths = np.repeat(eccentricities, 200)
    positions_mm = radii_mm[0] * depths[:, None] * unit_vectors(random.normal(size=(1000, 3)))
    sigmas = SIGMAS.grey, SIGMAS.csf, SIGMAS.skull, SIGMAS.scalp
    exact = sphere_gain(radii_mm, sigmas, electrodes_mm, positions_mm)
    for size, target in (2, "RDM ≤ 0.03"), (1, "less than at 2 mm"):
        gain = fem_lead_field(
            tissues, electrodes_mm, loose_sources(positions_mm), SIGMAS, size
        ).gain
        for depth in eccentricities:
            measured = agreement(gain[:, depths == depth], exact[:, depths == depth])
            show(f"Four spheres, {size} mm, eccentricity {depth}", measured, target)


def template():
    head, electrodes_mm = template_head(), cap(32)
    bem = bem_lead_field(head.shells, electrodes_mm, head.grid, SIGMAS).gain
    uniform = Conductivities(csf=SIGMAS.brain, grey=SIGMAS.brain, white=SIGMAS.brain)
    for name, sigmas in ("the BEM's conductivities", uniform), ("all tissues", SIGMAS):
        field = fem_lead_field(template_tissues(), electrodes_mm, head.grid, sigmas)
        show(f"Template against the BEM, {name}", agreement(field.gain, bem))
    print(*field.warnings)


def speed():
    electrodes_mm = cap(16)
    mesh = Mesh(element_labels(template_tissues(), 2, electrodes_mm[:, 2].min(), SILENT))
    currents = electrode_currents(mesh, electrodes_mm)
    build_solver(mesh, SIGMAS, float).solve(currents, float)  # compiles the kernels
    setup_s, solver = cpu_seconds(lambda: build_solver(mesh, SIGMAS, float))
    ours_s, ours = cpu_seconds(lambda: solver.solve(currents, float))

    matrix = mesh.stiffness(SIGMAS).astype(float)
    matrix.setdiag(matrix.diagonal() - matrix.sum(axis=1))
    matrix[0, 0] *= 2  # grounds one node
    their_setup_s, peer = cpu_seconds(lambda: pyamg.smoothed_aggregation_solver(matrix))
    theirs_s, theirs = cpu_seconds(
        lambda: [peer.solve(row, tol=TOLERANCE, accel="cg") for row in currents[:2].toarray()]
    )
    show_ratio(f"Set-up for {mesh.node_count} nodes, CPU", setup_s, "pyamg", their_setup_s)
    show_ratio("Solve per electrode, CPU", ours_s / 16, "pyamg", theirs_s / 2, "4×")
    show("Difference from pyamg", f"{np.std(ours[:, 0] - theirs[0]) / np.std(theirs[0]):.1e}")


def fine():
    tissues, head, electrodes_mm = template_tissues(), template_head(), cap(32)
    for name, sources in ("grid", head.grid), ("then triangles", head.triangle_sources):
        times, started = [time.perf_counter()], time.process_time()
        progress = Progress(lambda *_, times=times: times.append(time.perf_counter()))
        fem_lead_field(tissues, electrodes_mm, sources, SIGMAS, 1, progress)
        measured = f"{times[-1] - times[0]:.1f} s, CPU {time.process_time() - started:.1f} s"
        show(f"Template at 1 mm, 32 electrodes, {name}", measured)
        show("Longest wait for a report", f"{np.diff(times).max():.2f} s", "1 s")
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2
    show("Peak memory", f"{peak_gb:.1f} GB", "8 GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["EEGVIEW_CACHE"] = folder
        for part in spheres, template, speed, fine:
            if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
                part()
