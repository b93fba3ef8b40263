"""The shell models' speed and accuracy, beside MNE-Python's BEM, which takes two minutes."""

import os
import resource
import sys
import tempfile
import time

import numpy as np
from timing import show, show_ratio

from eegview.anatomy.surface import unit_sphere
from eegview.forward.bem import bem_lead_field
from eegview.forward.harmonic import harmonic_lead_field
from eegview.forward.lead_field import Conductivities
from eegview.forward.sphere import sphere_gain, sphere_lead_field
from eegview.io.template import template_head
from tests.support.peer import differences, gain_of, loose_sources, mne_bem, mne_forward
from tests.support.shared import DATA
from tests.support.shell_models import (
    SPHERE_RADII_MM,
    colin_model,
    sphere_shells,
    spread_electrodes,
)

USUAL = Conductivities()


def timed(what, work, *arguments):
    """Once only, since a second run would come from the cache."""
    started, cpu_started = time.perf_counter(), time.process_time()
    result = work(*arguments)
    seconds = time.perf_counter() - started
    show(what, f"{seconds:.2f} s, CPU {time.process_time() - cpu_started:.2f} s")
    return result, seconds


def show_errors(what, gain, reference, target=""):
    rdm, magnitude = differences(gain, reference)
    measured = f"RDM {np.median(rdm):.4f} (95 %: {np.percentile(rdm, 95):.3f})"
    show(what, f"{measured}, size {np.median(magnitude):.3f}", target)


def on_spheres():
    """Also compiles the kernels before anything is timed."""
    electrodes_mm = 90 * unit_sphere(2).vertices_mm
    positions_mm = np.random.default_rng(0).uniform(-74, 74, (2000, 3))
    positions_mm = positions_mm[np.linalg.norm(positions_mm, axis=1) < 74]
    exact = sphere_gain(SPHERE_RADII_MM, USUAL.three_shells, electrodes_mm, positions_mm)
    arguments = sphere_shells(4), electrodes_mm, loose_sources(positions_mm), USUAL
    show_errors("BEM against the series", bem_lead_field(*arguments).gain, exact)
    show_errors("Harmonics against the series", harmonic_lead_field(*arguments).gain, exact, "0.01")


def on_colin(head):
    shells, electrodes_mm, positions_mm = colin_model(head)
    arguments = shells, electrodes_mm, loose_sources(positions_mm), USUAL
    gains = harmonic_lead_field(*arguments).gain, bem_lead_field(*arguments).gain
    show_errors("Harmonics against the BEM, Colin27", *gains, "0.10")


def on_template(head):
    shells, electrodes_mm, sources = (
        head.shells,
        spread_electrodes(head, 128),
        head.triangle_sources,
    )
    arguments = shells, electrodes_mm, sources, USUAL
    bem, bem_s = timed("BEM, 128 electrodes, 40,960 sources", bem_lead_field, *arguments)
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    show("Peak memory of the process", f"{peak_gb:.2f} GB", "3 GB")
    timed("  from the cache", bem_lead_field, *arguments)
    for name, space in (("the same sources", sources), ("the grid", head.grid)):
        changed = Conductivities(
            skull=0.0165 * 0.85, scalp=0.33 * (1.15 if space is sources else 0.85)
        )
        what = f"  scalp and skull changed by 15 %, {name}"
        timed(what, bem_lead_field, shells, electrodes_mm, space, changed)
    for name, model in (("Harmonics", harmonic_lead_field), ("Spheres", sphere_lead_field)):
        field = timed(f"{name}, 128 electrodes, 40,960 sources", model, *arguments)[0]
        show_errors("  against the BEM", field.gain, bem.gain)
    dense = shells, spread_electrodes(head, 256), sources, USUAL
    timed("Spheres, 256 electrodes", sphere_lead_field, *dense)
    if "--no-peer" in sys.argv:
        return

    def peer():
        return mne_forward(mne_bem(shells, USUAL.three_shells), electrodes_mm, sources.positions_mm)

    theirs, theirs_s = timed("MNE-Python's BEM", peer)
    show_ratio("BEM", bem_s, "MNE-Python", theirs_s, "5×")
    show_errors("BEM against MNE-Python", bem.gain, gain_of(theirs), "0.02, within 3 %")


def main():
    head = template_head()
    with tempfile.TemporaryDirectory() as empty:
        os.environ["EEGVIEW_CACHE"] = empty
        on_spheres()
        if (DATA / "mri/colin27").exists():
            on_colin(head)
        on_template(head)


if __name__ == "__main__":
    main()
