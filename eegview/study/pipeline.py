"""A whole case without the window: a recording and its marks in, a study out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.inverse.registry import method_named
from eegview.io.recordings import fingerprint, open_recording
from eegview.signals.average import check_inside
from eegview.study.items import Group, GroupInputs, Result, Setup
from eegview.study.linking import relink
from eegview.study.localize import Localizer
from eegview.study.marking import group_with_marks
from eegview.study.source_map import SourceMap
from eegview.study.store import is_study
from eegview.study.study import Study, check_vacant, new_study


@dataclass(frozen=True)
class Case:
    recording: Path
    groups: Mapping[str, Sequence[float]]
    methods: Mapping[str, Mapping[str, float]]
    """Each method's name, and the parameters that differ from its defaults."""
    setup: Setup = field(default_factory=Setup)
    gain: float | None = None
    """None keeps the correction that the study has."""


def localize_case(case: Case, folder: Path, progress: Progress = SILENT) -> list[Result]:
    """Make the study, or add to it if it is this recording's. A failure changes nothing."""
    if is_study(folder):
        return localize_into(Study(folder), case, progress)
    check_vacant(folder)
    _check(case)
    with new_study(folder) as study:
        return localize_into(study, case, progress)


def localize_into(study: Study, case: Case, progress: Progress = SILENT) -> list[Result]:
    _check(case)
    recording, identity = open_recording(case.recording), fingerprint(case.recording)
    if study.link and study.link.fingerprint != identity:
        raise InputError(f"{study.folder} is the study of another recording. Choose another name.")
    gain = study.settings.gain if case.gain is None else case.gain
    solved: list[tuple[Result, SourceMap]] = []
    runs = len(case.groups) * len(case.methods)
    for name, times_s in case.groups.items():
        inputs = GroupInputs(identity, gain, tuple(sorted(times_s)))
        localizer = Localizer(recording, Group(name), inputs, case.setup)
        for method, parameters in case.methods.items():
            part = progress.part(len(solved) / runs, (len(solved) + 1) / runs)
            solved.append(localizer.run(method, parameters, part))

    relink(study, case.recording)
    study.edit("Correct scale", put=[replace(study.settings, gain=gain)])
    results = []
    for result, source_map in solved:
        group = group_with_marks(study, result.group_name, result.inputs.times_s)
        results.append(replace(result, group_id=group.id, group_name=group.name))
        study.save_map(results[-1], source_map)
        study.add_result(results[-1])
    return results


def _check(case: Case) -> None:
    for name, parameters in case.methods.items():
        method_named(name).complete(parameters)
    recording = open_recording(case.recording)
    for times_s in case.groups.values():
        for time_s in times_s:
            check_inside(recording, time_s)
