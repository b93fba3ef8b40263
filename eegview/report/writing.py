"""Writing the report, with or without identifiers."""

import re
from dataclasses import replace
from pathlib import Path, PurePosixPath

from eegview import __version__
from eegview.core.errors import InputError
from eegview.core.files import staged, writing_to
from eegview.core.progress import SILENT, Progress
from eegview.report import colours, wording
from eegview.report.blocks import Block, Picture, Table, Text
from eegview.study.anatomy_items import Electrodes, Scan
from eegview.study.study import Study

REPORT_FORMATS = {".pdf": "PDF", ".html": "HTML"}
_SHORTEST_NAME = 3


def write_report(
    study: Study,
    path: Path,
    is_anonymous: bool = False,
    threshold: float = colours.DEFAULT_THRESHOLD,
    progress: Progress = SILENT,
) -> list[str]:
    """Returns warnings."""
    # Imported here: Matplotlib and ReportLab would slow the start of everything else.
    from eegview.report.contents import report_blocks
    from eegview.report.html import html_of
    from eegview.report.pdf import pdf_of, unprintable

    if (suffix := path.suffix.lower()) not in (*REPORT_FORMATS, ".htm"):
        raise InputError(f"{path}: a report is PDF or HTML. End the name in .pdf or .html.")
    blocks, warnings = report_blocks(study, threshold, is_anonymous, progress), []
    if is_anonymous:
        blocks = [_scrubbed(block, _identifiers(study)) for block in blocks]
        warnings.append(wording.REMOVED_FROM_REPORT)
    if suffix == ".pdf":
        footer = f"eegview {__version__}, research software" + f" · {study.name}" * (
            not is_anonymous
        )
        content = pdf_of(blocks, footer)
        if lacking := unprintable(blocks):
            warnings.append(f"The PDF's font lacks {lacking[:20]}, shown as □. HTML shows them.")
    else:
        content = html_of(blocks)
    with writing_to(path), staged(path) as staging:
        staging.write_bytes(content)
    return warnings


def _identifiers(study: Study) -> re.Pattern[str]:
    """Warnings and the names of groups and VOIs may quote a file's name, or the patient's."""
    files = [PurePosixPath(study.link.relative_path).name] if study.link else []
    files += [
        chosen.positions.name for chosen in study.all(Electrodes) if chosen.positions.is_measured
    ]
    names = {study.name, *files, *(name.split(".")[0] for name in files)}
    for scan in study.all(Scan):
        names |= {
            scan.name,
            scan.dicom.get("PatientID", ""),
            *scan.dicom.get("PatientName", "").split("^"),
        }
    ordered = sorted((name for name in names if len(name) >= _SHORTEST_NAME), key=len, reverse=True)
    known = [rf"(?<![^\W_]){re.escape(name)}(?![^\W_])" for name in ordered]
    any_file = r"\S+\.(?:csv|tsv|txt|edf|bdf|nii|gz|mgz|dcm|fif|vhdr|set)\b"
    return re.compile("|".join([*known, any_file]), re.IGNORECASE)


def _scrubbed(block: Block, identifiers: re.Pattern[str]) -> Block:
    def clean(text: str) -> str:
        return identifiers.sub("[removed]", text)

    if isinstance(block, Text):
        return replace(block, text=clean(block.text))
    if isinstance(block, Table):
        return Table([list(map(clean, row)) for row in block.rows])
    return replace(block, caption=clean(block.caption)) if isinstance(block, Picture) else block
