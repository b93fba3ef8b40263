"""Export a study's maps, VOIs, tables, marks or films."""

import argparse
from pathlib import Path

from eegview.cli import values
from eegview.cli.output import Outcome, console_progress
from eegview.cli.report import add_shared_arguments
from eegview.core.errors import InputError, count_of
from eegview.study.study import Study

_KINDS = ("nifti", "gifti", "csv", "marks", "dicom", "film", "filmstrip")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY")
    parser.add_argument("--to", type=str.lower, choices=_KINDS, required=True)
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PATH", help="a folder or a file"
    )
    parser.add_argument("--result", type=values.count, metavar="N", help="only this one, from 1")
    add_shared_arguments(parser)


def run(options: argparse.Namespace) -> Outcome:
    # Imported here: the renderer would slow the start of every other command.
    from eegview.report.exports import Export, export

    study = Study(options.study)
    if options.result and options.result > len(study.results):
        raise InputError(
            f"{study.folder} has {count_of(len(study.results), 'result')}. Choose one of them."
        )
    if options.anonymous and options.to != "dicom":
        raise InputError("--anonymous applies to DICOM and to the report. Leave it out here.")
    result = study.results[options.result - 1] if options.result else None
    job = Export(study, options.out, result, options.threshold, is_anonymous=options.anonymous)
    files, warnings = export(job, options.to, console_progress())
    return Outcome({"files": list(map(str, files))}, [f"Wrote {path}" for path in files], warnings)
