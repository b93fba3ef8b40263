"""The atoms that stand for a group: the reader's, or else suggested ones."""

from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.signals.recording import Recording
from eegview.study.decomposition import LONGEST_S, decompose_span
from eegview.study.inputs import cleaned
from eegview.study.items import GroupInputs, MarkedAtom
from eegview.study.review import good_potentials

_MOST_MARKS = 12
_REACH_S = 0.75
_NEAR_MARK_S = 0.08
_ATOMS_A_SECOND = 10
_MOST_ATOMS = 50


def atoms_for(
    stored: Recording, inputs: GroupInputs, progress: Progress
) -> tuple[tuple[MarkedAtom, ...], list[str]]:
    if inputs.atoms:
        return inputs.atoms, []
    recording = cleaned(stored, inputs.cleaning)
    potentials, chosen = good_potentials(recording, inputs.cleaning), []
    spans_s = inputs.spans_s[:: -(-len(inputs.spans_s) // _MOST_MARKS) or 1]
    for done, (start_s, stop_s) in enumerate(spans_s):
        first_s, last_s = recording.segment_at(start_s) or (start_s, stop_s)
        around_s = max(start_s - _REACH_S, first_s), min(stop_s + _REACH_S, last_s)
        around_s = around_s[0], min(around_s[1], around_s[0] + LONGEST_S / 3)
        count = min(round(_ATOMS_A_SECOND * (around_s[1] - around_s[0])) + 1, _MOST_ATOMS)
        part = progress.part(done / len(spans_s), (done + 1) / len(spans_s))
        found = decompose_span(recording, potentials, around_s, inputs.band, count, part)
        near = [
            a for a in found.atoms if start_s - _NEAR_MARK_S <= a.time_s <= stop_s + _NEAR_MARK_S
        ]
        suggested = {
            atom for atom, is_so in zip(found.atoms, found.suggested, strict=True) if is_so
        }
        # A rhythmic run has no spike-like atom; its strongest stands for it.
        own = [atom for atom in near if atom in suggested] or near[:1]
        chosen += [MarkedAtom("", atom, found.site_keys) for atom in own]
    if not chosen:
        raise InputError("No atom was found at the marks. Tick some in the Atoms tab first.")
    note = f"No atoms are marked, so {len(chosen)} suggested ones at the marks were used."
    return tuple(sorted(chosen, key=lambda marked: marked.atom.time_s)), [note]
