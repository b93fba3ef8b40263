"""Atoms and SVD components of a stretch, and the reader's choice among the atoms."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from eegview.core.errors import InputError
from eegview.core.progress import SILENT, Progress
from eegview.signals.atoms.atom import Atom
from eegview.signals.atoms.pursuit import decompose
from eegview.signals.atoms.suggest import spike_like
from eegview.signals.atoms.svd import Component, svd_components
from eegview.signals.filters import Band
from eegview.signals.potentials import Potentials
from eegview.signals.recording import Recording, Stretch
from eegview.study.items import Group, MarkedAtom
from eegview.study.marking import receiving_group
from eegview.study.study import Study

LONGEST_S = 60.0
_SVD_COMPONENTS = 5


@dataclass(frozen=True, eq=False)
class Decomposition:
    potentials: Potentials
    stretch: Stretch
    atoms: list[Atom]
    suggested: list[bool]
    components: list[Component]

    @property
    def site_keys(self) -> tuple[str, ...]:
        return tuple(site.key for site in self.potentials.sites)


def decompose_span(
    recording: Recording,
    potentials: Potentials,
    span_s: tuple[float, float],
    band: Band,
    count: int,
    progress: Progress = SILENT,
) -> Decomposition:
    """On the average reference, with each channel's mean removed."""
    start_s, stop_s = span_s
    segment_s = recording.segment_at(start_s)
    if segment_s is None or stop_s > segment_s[1] + 0.5 / recording.rate_hz:
        inside = start_s >= 0 and stop_s <= recording.duration_s
        raise InputError(
            f"{start_s:g}–{stop_s:g} s {'crosses a gap in' if inside else 'lies outside'} the "
            f"recording {recording.name}, which runs from 0 to {recording.duration_s:g} s. "
            "Choose an unbroken stretch."
        )
    if not 4 / recording.rate_hz <= stop_s - start_s <= LONGEST_S:
        raise InputError(f"Choose a stretch of at least 4 samples and at most {LONGEST_S:g} s.")
    stretch = potentials.read(recording, start_s, stop_s, band)[0]
    stretch = replace(stretch, data=stretch.data - stretch.data.mean(axis=1, keepdims=True))
    atoms = decompose(stretch, count, progress)
    suggested = spike_like(atoms, potentials.sites)
    return Decomposition(
        potentials, stretch, atoms, suggested, svd_components(stretch, _SVD_COMPONENTS)
    )


def mark_atoms(
    study: Study, group_id: str | None, atoms: Sequence[Atom], sites: tuple[str, ...]
) -> Group:
    selected = study.get(Group, group_id)
    kind = selected.kind if selected and selected.kind != "artefact" else "spike"
    group = receiving_group(study, group_id, kind)
    known = {marked.atom for marked in study.atoms_of(group.id)}
    if new := [MarkedAtom(group.id, atom, sites) for atom in atoms if atom not in known]:
        study.edit("Mark atoms", put=[group, *new])
    return group


def unmark_atom(study: Study, group_id: str | None, atom: Atom) -> None:
    study.edit("Unmark atom", remove=[m for m in study.atoms_of(group_id) if m.atom == atom])
