"""Describe a recording, an image or a DICOM folder."""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np

from eegview.cli.output import Outcome, console_progress
from eegview.core.errors import count_of
from eegview.io.images.limits import shape_text
from eegview.io.images.reading import is_image, list_series, series_title
from eegview.io.own_rates import at_own_rates
from eegview.io.recordings import open_recording
from eegview.signals.quality import amplitude_warning, channel_sds, typical_eeg_uv
from eegview.signals.recording import Channel

_LISTED_ANNOTATIONS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")


def run(options: argparse.Namespace) -> Outcome:
    return (_describe_image if is_image(options.file) else _describe_recording)(options.file)


def _describe_image(path: Path) -> Outcome:
    found = list_series(path, console_progress())
    entries, lines, warnings = [], [], []
    for number, series in enumerate(found, 1):
        voxel_mm = np.linalg.norm(series.affine[:3, :3], axis=0).round(3).tolist()
        entries.append(
            {
                "number": number,
                "description": series.description,
                "modality": series.modality,
                "shape": series.shape,
                "voxel_mm": voxel_mm,
                "affine": series.affine.tolist(),
                "warnings": series.warnings,
            }
        )
        lines.append(f"{number}: {series_title(series)} of {shape_text(voxel_mm)} mm")
        for text in series.warnings:
            is_general = all(text in other.warnings for other in found)
            warnings.append(text if is_general else f"Series {number}: {text}")
    return Outcome({"series": entries}, lines, warnings)


def _describe_recording(path: Path) -> Outcome:
    recording = open_recording(path)
    sds: dict[int, float] = {}
    for view, own in at_own_rates(recording):
        sds.update(zip(own, channel_sds(view, own).tolist(), strict=True))
    channels = [_channel_document(channel, sds[i]) for i, channel in enumerate(recording.channels)]
    document = {
        "duration_s": recording.duration_s,
        "segments_s": recording.segments_s,
        "channels": channels,
        "annotations": [{"time_s": a.time_s, "text": a.text} for a in recording.annotations],
    }
    lines = [
        f"{recording.name}: {recording.duration_s:g} s in "
        f"{count_of(len(recording.segments), 'segment')}, {count_of(len(channels), 'channel')}, "
        f"{count_of(len(recording.annotations), 'annotation')}",
        f"{'label':<18}{'electrode':<11}{'type':<9}{'rate Hz':>8}{'SD µV':>12}",
    ]
    for entry in channels:
        sd = "" if entry["sd_uv"] is None else f"{entry['sd_uv']:.1f}"
        lines.append(
            f"{entry['label']:<18}{entry['electrode'] or '':<11}{entry['type']:<9}"
            f"{entry['rate_hz']:>8g}{sd:>12}"
        )
    lines += [f"{a.time_s:10.3f} s  {a.text}" for a in recording.annotations[:_LISTED_ANNOTATIONS]]
    amplitude = amplitude_warning(recording, typical_eeg_uv(recording))
    return Outcome(document, lines, [*recording.warnings, *([amplitude] if amplitude else [])])


def _channel_document(channel: Channel, sd: float) -> dict[str, Any]:
    return {
        "label": channel.label,
        "electrode": None if channel.is_bipolar else channel.site.electrode,
        "type": channel.kind,
        "rate_hz": channel.rate_hz,
        "sd_uv": sd if channel.is_voltage and math.isfinite(sd) else None,
    }
