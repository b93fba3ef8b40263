"""Write a recording as EDF+, or an image as NIfTI."""

import argparse
from dataclasses import replace
from pathlib import Path

from eegview.cli import values
from eegview.cli.output import Outcome, console_progress
from eegview.core.errors import InputError
from eegview.io.edf_writer import export_edf
from eegview.io.images.nifti import check_nifti_target, write_nifti
from eegview.io.images.reading import is_image, read_image
from eegview.io.recordings import open_recording


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", type=Path, metavar="IN")
    parser.add_argument("target", type=Path, metavar="OUT")
    parser.add_argument("--scale", type=values.factor, help="correct the amplitudes by this factor")
    parser.add_argument("--invert", action="store_true", help="correct the polarity")
    parser.add_argument(
        "--series", type=values.count, metavar="N", help="the DICOM series, as `info` numbers it"
    )


def run(options: argparse.Namespace) -> Outcome:
    warnings = (_convert_image if is_image(options.source) else _convert_recording)(options)
    return Outcome({"out": str(options.target)}, [f"Wrote {options.target}"], warnings)


def _convert_image(options: argparse.Namespace) -> list[str]:
    source, target = options.source, options.target
    if options.scale or options.invert:
        raise InputError(
            f"{source} is an image. Leave out --scale and --invert, which are for EEG."
        )
    check_nifti_target(target)
    image = read_image(source, options.series, console_progress())
    if target.exists() and target.samefile(source):
        raise InputError(f"{target} is the source image itself. Choose another name.")
    write_nifti(image.volume, target)
    return list(image.warnings)


def _convert_recording(options: argparse.Namespace) -> list[str]:
    recording = open_recording(options.source)
    if options.series:
        raise InputError(
            f"{options.source} is a recording. Leave out --series, which is for DICOM."
        )
    if options.target.suffix.lower() != ".edf":
        raise InputError(f"{options.target}: a recording is written as EDF+. End the name in .edf.")
    gain = (options.scale or 1.0) * (-1 if options.invert else 1)
    warnings = export_edf(
        replace(recording, gain=gain), options.target, progress=console_progress()
    )
    return [*recording.warnings, *warnings]
