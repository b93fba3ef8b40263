"""Decompose a stretch into Gabor atoms by matching pursuit, on the average reference."""

import argparse
from pathlib import Path

from eegview.cli import values
from eegview.cli.output import Outcome, console_progress
from eegview.core.errors import InputError
from eegview.io.recordings import open_recording
from eegview.signals.filters import NO_FILTER, SPIKE_BAND, Band
from eegview.study.decomposition import decompose_span
from eegview.study.items import Cleaning
from eegview.study.review import good_potentials

_LOWEST_CORNER_HZ = 0.001


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("recording", type=Path, metavar="RECORDING")
    parser.add_argument("--start", type=values.number, required=True, metavar="S")
    parser.add_argument("--duration", type=values.positive_number, required=True, metavar="S")
    parser.add_argument("--count", type=values.count, default=50, metavar="N", help="default 50")
    parser.add_argument(
        "--band", type=_band, default=SPIKE_BAND, metavar="LO,HI|none", help="in Hz (default 1,70)"
    )


def run(options: argparse.Namespace) -> Outcome:
    recording = open_recording(options.recording)
    if options.band.low_hz and not options.band.at_rate(recording.rate_hz).low_hz:
        raise InputError(
            f"{recording.name}, at {recording.rate_hz:g} Hz, has nothing in that band."
        )
    potentials = good_potentials(recording, Cleaning())
    span_s = options.start, options.start + options.duration
    found = decompose_span(
        recording, potentials, span_s, options.band, options.count, console_progress()
    )
    labels = {c.site.key: c.label for c in recording.channels[::-1] if not c.is_bipolar}
    atoms = [
        {
            "time_s": atom.time_s,
            "scale_s": atom.scale_s,
            "frequency_hz": atom.frequency_hz,
            "phase": atom.phase,
            "amplitudes_uv": atom.amplitudes_uv,
        }
        for atom in found.atoms
    ]
    lines = [
        f"{atom.time_s:10.3f} s {1000 * atom.scale_s:8.0f} ms {atom.frequency_hz:6.1f} Hz "
        f"{atom.peak_uv:9.1f} µV{'  spike-like' if suggested else ''}"
        for atom, suggested in zip(found.atoms, found.suggested, strict=True)
    ]
    explained = sum(atom.energy_share for atom in found.atoms)
    channels = [labels.get(site.key, site.name) for site in potentials.sites]
    return Outcome(
        {"channels": channels, "atoms": atoms},
        [*lines, f"{len(atoms)} atoms explain {explained:.1%} of the energy."],
        recording.warnings,
    )


def _band(text: str) -> Band:
    if text.lower() == "none":
        return NO_FILTER
    corners_hz = values.numbers(text)
    if len(corners_hz) != 2 or not 0 <= corners_hz[0] < corners_hz[1]:
        raise argparse.ArgumentTypeError(f"'{text}' is not a band like 1,70, nor none")
    if any(0 < corner_hz < _LOWEST_CORNER_HZ for corner_hz in corners_hz):
        raise argparse.ArgumentTypeError(f"'{text}' has a corner under {_LOWEST_CORNER_HZ:g} Hz")
    return Band(corners_hz[0] or None, corners_hz[1])
