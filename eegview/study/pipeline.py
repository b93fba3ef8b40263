"""A whole case without the window: a recording and its marks in, a study out."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from eegview.core.cache import path_digest
from eegview.core.errors import InputError, list_names
from eegview.core.progress import SILENT, Progress
from eegview.inverse.parameters import Value
from eegview.inverse.registry import method_named
from eegview.io.images.reading import list_series
from eegview.io.labels import site_named
from eegview.io.marks import read_marks
from eegview.io.recordings import fingerprint, open_recording
from eegview.signals.recording import Recording
from eegview.signals.spikes.detector import detect_spikes
from eegview.study import exchange
from eegview.study.anatomy_items import TEMPLATE, Electrodes, HeadModel, PackedMask
from eegview.study.exchange import Labelled
from eegview.study.head_import import import_head
from eegview.study.inputs import artefacts_of, cleaned, cleaning_of
from eegview.study.items import Result, Setup
from eegview.study.linking import adopt_recording
from eegview.study.localize import Localizer
from eegview.study.marking import DEFAULT_NAMES
from eegview.study.placement import electrodes_from
from eegview.study.review import good_potentials, group_names
from eegview.study.scans import head_model_of, load_space, t1_of
from eegview.study.source_map import SourceMap
from eegview.study.store import is_study
from eegview.study.study import Study, editing, new_study
from eegview.study.viewed import compare
from eegview.study.vois import add_voi, read_voi, vois_in

_FEWEST_IN_MINOR_GROUP = 3
_MOST_DETECTED_GROUPS = 4


@dataclass(frozen=True)
class Case:
    recording: Path
    methods: Mapping[str, Mapping[str, Value]]
    """Each method's name, and the parameters that differ from its defaults."""
    at_s: Sequence[float] = ()
    marks: Path | None = None
    setup: Setup = field(default_factory=Setup)
    gain: float | None = None
    """None keeps the correction that the study has."""
    bad: Sequence[str] = ()
    anatomy: Path | None = None
    series: int | None = None
    electrodes: str | None = None
    voi: Path | None = None
    robustness: bool = False
    marks_are_events: bool = False
    """Of such a file, only labels that name spikes count."""


def localize_case(case: Case, folder: Path, progress: Progress = SILENT) -> list[Result]:
    """Make the study, or add to it if it is this recording's. A failure changes nothing."""
    for name, parameters in case.methods.items():
        method_named(name).complete(parameters)
    open_recording(case.recording)
    if is_study(folder):
        with editing(folder) as study:
            return localize_into(study, case, progress)
    with new_study(folder) as study:
        return localize_into(study, case, progress)


def localize_into(study: Study, case: Case, progress: Progress = SILENT) -> list[Result]:
    recording = open_recording(case.recording)
    if study.link and study.link.fingerprint != fingerprint(case.recording):
        raise InputError(f"{study.folder} is the study of another recording. Choose another name.")
    solved: list[tuple[Result, SourceMap]] = []
    with study.all_or_nothing():
        adopt_recording(study, case.recording, recording)
        _apply_corrections(study, case, recording)
        sets, notes = _marks(study, case, recording, progress.part(0, 0.1))
        planned = exchange.plan_groups(study, recording, sets)
        exchange.add_groups(study, planned)
        groups = [group for group, _ in planned if group.kind != "artefact"]
        if not groups:
            raise InputError(f"{case.marks} holds no spike marks. Add rows of time_s and label.")
        notes = [*notes, *_add_anatomy(study, case, progress.part(0.1, 0.2))]
        setups = [
            replace(case.setup, head=model.id if (model := head_model_of(study)) else TEMPLATE)
        ]
        if recording.averages and case.at_s:
            setups = [replace(setups[0], moment=latency_s) for latency_s in case.at_s]
        runs, solving = len(groups) * len(setups) * len(case.methods), progress.part(0.2, 1)
        for group, setup in ((group, setup) for group in groups for setup in setups):
            localizer = Localizer(study, recording, group, setup)
            for method, parameters in case.methods.items():
                part = solving.part(len(solved) / runs, (len(solved) + 1) / runs)
                result, source_map = localizer.run(method, parameters, part)
                if case.robustness:
                    result = localizer.with_robustness(result, part.part(1, 1))
                solved.append((replace(result, warnings=(*notes, *result.warnings)), source_map))
    for result, source_map in solved:
        study.save_map(result, source_map)
        study.add_result(result)
    compare(study, [])
    return [result for result, _ in solved]


def _apply_corrections(study: Study, case: Case, recording: Recording) -> None:
    keys = {c.site.key.casefold(): c.site.key for c in recording.channels}
    keys |= {c.label.casefold(): c.site.key for c in recording.channels if not c.is_bipolar}
    named = {name: keys.get(site_named(name).key.casefold()) for name in case.bad}
    if unknown := [name for name, key in named.items() if key is None]:
        raise InputError(f"{recording.name} has no channel {list_names(unknown)} to call bad.")
    settings = study.settings
    bad_sites = tuple(sorted({*settings.bad_sites, *filter(None, named.values())}))
    gain = settings.gain if case.gain is None else case.gain
    study.edit("Correct", put=[replace(settings, gain=gain, bad_sites=bad_sites)])


def _add_anatomy(study: Study, case: Case, progress: Progress) -> list[str]:
    if case.electrodes:
        study.edit("Electrodes", put=[Electrodes(electrodes_from(case.electrodes))])
    if case.voi:
        list_series(case.voi)  # a mistyped name should not cost a minute
    if case.anatomy:
        origin, model = path_digest(case.anatomy, case.series), head_model_of(study)
        if model is None or model.origin != origin:
            *scans, made = import_head(
                study.folder, case.anatomy, t1_of(study), progress, case.series
            )
            assert isinstance(made, HeadModel)
            study.edit("Head", put=[*scans, replace(made, origin=origin)])
    if case.voi is None:
        return []
    t1, model = t1_of(study), head_model_of(study)
    if t1 and not model:
        raise InputError("The study's T1 has no head model yet. Give the T1 with --anatomy too.")
    space = load_space(study.folder, t1, model.id if model else TEMPLATE)
    mask, warnings = read_voi(case.voi, space)
    if PackedMask.of(mask) not in [voi.mask for voi in vois_in(study, space.frame)]:
        add_voi(study, space.frame, "resection", mask, case.voi.name.split(".")[0])
    return warnings


def _marks(
    study: Study, case: Case, recording: Recording, progress: Progress
) -> tuple[list[Labelled], Sequence[str]]:
    if recording.averages and not case.marks:
        note = "The file holds ready-made averages: times count from each one's own time zero."
        return exchange.ready_made_groups(recording), [note]
    if case.at_s:
        return [exchange.spikes_at(DEFAULT_NAMES["spike"], case.at_s)], []
    if case.marks:
        marks = read_marks(case.marks, recording)
        sets = exchange.by_label(marks.annotations)
        if not case.marks_are_events:
            return [labelled.or_spikes() for labelled in sets], marks.warnings
        if any(labelled.kind in ("spike", "discharge") for labelled in sets):
            return [s for s in sets if s.kind not in (None, "stimulus")], marks.warnings
    own = [s for s in exchange.by_label(recording.annotations) if s.kind not in (None, "stimulus")]
    if used := [labelled.name for labelled in own if labelled.kind != "artefact"]:
        return own, [f"The marks are the file's annotations {list_names(used)}."]
    exchange.add_groups(study, exchange.plan_groups(study, recording, own))
    return _detected(study, recording, progress)


def _detected(
    study: Study, stored: Recording, progress: Progress
) -> tuple[list[Labelled], list[str]]:
    cleaning = cleaning_of(study)
    recording = cleaned(stored, cleaning)
    potentials = good_potentials(recording, cleaning)
    candidates = detect_spikes(recording, potentials, artefacts_of(study), progress)
    if not candidates:
        raise InputError(
            f"{recording.name} has no spike annotations, and the detector found no spikes. "
            "Give their times with --at or --marks."
        )
    counts, names = Counter(c.group for c in candidates), group_names(candidates)
    frequent = [group for group in names if group == 0 or counts[group] >= _FEWEST_IN_MINOR_GROUP]
    kept = frequent[:_MOST_DETECTED_GROUPS]
    sets = [
        exchange.spikes_at(names[group], (c.time_s for c in candidates if c.group == group), True)
        for group in kept
    ]
    rare = sum(count for group, count in counts.items() if group not in kept)
    return sets, [f"Candidates of rarer topographies were not localized: {rare}."] * bool(rare)
