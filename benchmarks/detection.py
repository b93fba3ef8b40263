"""The spike detector's sensitivity, false candidates, speed and memory. Needs the public data."""

import tracemalloc
from dataclasses import replace

import numpy as np
from timing import median_seconds, show

from eegview.io.layouts import standard_positions_mm
from eegview.signals.recording import Segment
from eegview.signals.spikes.detector import detect_spikes
from eegview.signals.spikes.grouping import group_by_topography
from eegview.signals.spikes.matching import find_similar
from tests.support import spikes
from tests.support.recordings import TEN_TWENTY, ArraySamples
from tests.support.shared import REAL_SPIKE_TIMES_S, REAL_SPIKES

ROWS = ("AF", "F", "FC", "C", "CP", "P", "PO", "FT", "TP")
NAMES = [row + place for row in ROWS for place in "z12345678"]
DENSE = list(dict.fromkeys(TEN_TWENTY + [n for n in NAMES if n in standard_positions_mm()]))
WAKING_ARTEFACTS = ("blinks", "saccades", "muscle")
CASES = {
    "waking, 30 at 128 Hz, as recorded": {"rate_hz": 128, "artefacts": ()},
    "waking, 30 at 256 Hz, eyes and muscle": {"rate_hz": 256},
    "waking, 19 at 100 Hz, eyes and muscle": {"rate_hz": 100, "labels": TEN_TWENTY},
    "waking, 64 at 160 Hz, eyes and muscle": {"rate_hz": 160, "labels": DENSE[:64]},
    "the same, spikes on 19 electrodes only": {
        "rate_hz": 160,
        "labels": DENSE[:64],
        "sparse": True,
    },
    "waking, 30 at 500 Hz, every artefact": {"rate_hz": 500, "artefacts": spikes.ARTEFACTS},
    "the same, with an ECG channel": {
        "rate_hz": 500,
        "artefacts": spikes.ARTEFACTS,
        "with_ecg": True,
    },
    "asleep, 19 at 200 Hz, eyes and muscle": {
        "rate_hz": 200,
        "name": REAL_SPIKES,
        "span_s": (10, 250),
    },
}


def spiked(
    seed, name=spikes.WAKING, artefacts=WAKING_ARTEFACTS, sparse=False, with_ecg=False, **options
):
    scene = spikes.real_scene(name, seed=seed, **options).add(*artefacts)
    times_s = np.arange(3, scene.times_s[-1] - 3, 4.0)
    times_s += scene.rng.uniform(-1, 1, len(times_s))
    return *scene.add_real_spikes(times_s, sparse).opened(with_ecg), times_s


def show_accuracy(seeds=(11, 12, 13)):
    for title, options in CASES.items():
        totals = np.zeros(4)
        for seed in seeds:
            recording, potentials, times_s = spiked(seed, **options)
            counts = spikes.hits_and_false(detect_spikes(recording, potentials), times_s)
            totals += [*counts, len(times_s), recording.duration_s / 60]
        hits, false, count, minutes = totals
        measured = f"{hits / count:.1%} of {count:.0f}, {false / minutes:.1f} false a minute"
        show(title, measured, "90 %, 2 a minute")


def show_real_files():
    found = sorted(detect_spikes(*spikes.opened_file(REAL_SPIKES)), key=lambda c: -c.score)
    best = ", ".join(f"{candidate.time_s:.2f}" for candidate in found[:3])
    show("right temporal spikes: the best three", f"{best} s of {len(found)}", "2.80, 508.39")
    similar = find_similar(*spikes.opened_file(REAL_SPIKES), REAL_SPIKE_TIMES_S[1:2])
    hits, others = spikes.hits_and_false(similar, REAL_SPIKE_TIMES_S)
    show("more like the one at 508.39 s", f"{hits} of 3, and {others} others")
    found = detect_spikes(*spikes.opened_file(spikes.DISCHARGES))
    sizes = np.bincount([candidate.group for candidate in found]).tolist()
    show("left temporal discharges", f"{len(found)} in groups of {sizes}")


def repeated(recording, count):
    data = np.tile(recording.samples.pieces[0], count)
    return replace(
        recording, segments=(Segment(0.0, data.shape[1]),), samples=ArraySamples((data,))
    )


def show_speed():
    for rate_hz in (256, 1000):
        recording, potentials, times_s = spiked(0, rate_hz=rate_hz, labels=DENSE[:32])
        seconds = median_seconds(lambda r=recording, p=potentials: detect_spikes(r, p), 3)
        speed = f"{recording.duration_s / seconds:.0f}× real time"
        show(f"detection, 32 electrodes at {rate_hz} Hz", speed, "200×")
    recording, potentials, times_s = spiked(0, rate_hz=256, labels=DENSE[:32])
    many_s = np.resize(times_s, 10_000)
    seconds = median_seconds(lambda: group_by_topography(recording, potentials, many_s), 1)
    show("grouping 10,000 events", f"{seconds:.1f} s")
    for count in (1, 8):
        longer = repeated(recording, count)
        tracemalloc.start()
        detect_spikes(longer, potentials)
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        show(f"peak memory, {longer.duration_s / 60:.0f} minutes", f"{peak_mb:.0f} MB")


if __name__ == "__main__":
    show_real_files()
    show_accuracy()
    show_speed()
