"""Build a patient's head model from an MRI."""

import argparse
from pathlib import Path

from eegview.cli.output import Outcome, console_progress
from eegview.io.head_files import check_head_target, write_head


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        type=Path,
        metavar="MRI",
        help="a T1 (NIfTI, MGZ or DICOM), a FreeSurfer subject folder or a volume of tissue labels",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the head's folder")
    parser.add_argument("--series", type=int, metavar="N", help="which of several DICOM series")


def run(options: argparse.Namespace) -> Outcome:
    # Its libraries take a second to load, which the other commands should not pay.
    from eegview.study.head_building import head_from

    check_head_target(options.out)
    progress = console_progress()
    head = head_from(options.source, progress.part(0, 0.95), options.series)
    progress.report(0.95, "Writing the head")
    write_head(head, options.out)
    triangles, points = len(head.cortex.triangles), len(head.grid.sizes)
    skull_cm3 = round(head.shells.inner_skull.volume_mm3 / 1000)
    return Outcome(
        {
            "out": str(options.out),
            "triangles": triangles,
            "grid_points": points,
            "inside_skull_cm3": skull_cm3,
        },
        [
            f"Wrote {options.out}",
            f"{triangles} triangles, {points} grid points, {skull_cm3} cm³ inside the skull",
        ],
        head.warnings,
    )
