"""The choice of forward model, for EEG and MEG together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eegview.anatomy.coregistration_geometry import fit_sphere
from eegview.anatomy.head import Head
from eegview.anatomy.sources import SourceSpace
from eegview.core.arrays import Floats
from eegview.core.errors import InputError, count_of
from eegview.core.progress import SILENT, Progress
from eegview.forward.bem import bem_lead_field
from eegview.forward.checks import check_geometry
from eegview.forward.harmonic import harmonic_lead_field
from eegview.forward.lead_field import Conductivities, LeadField
from eegview.forward.meg import meg_lead_field, sarvas_lead_field
from eegview.forward.sphere import sphere_lead_field
from eegview.study.items import FORWARD_MODELS, Setup
from eegview.study.placement import Placement

_SHELL_MODELS = {
    "bem": bem_lead_field,
    "harmonic": harmonic_lead_field,
    "sphere": sphere_lead_field,
}
_VOXEL_MM = {"fem": 2.0, "fem-1mm": 1.0}


def lead_field_for(
    placement: Placement,
    keys: Sequence[str],
    sources: SourceSpace,
    setup: Setup,
    progress: Progress = SILENT,
) -> LeadField:
    """Rows for `keys`, cut from a lead field of every sensor: a bad channel then costs nothing."""
    head, parts = placement.head, []
    has_eeg, has_meg = (
        any(key in own for key in keys) for own in (placement.positions_mm, placement.meg_keys)
    )
    share = has_eeg / (has_eeg + has_meg)
    if has_eeg:
        positions_mm = np.array(list(placement.positions_mm.values()))
        model = setup.forward, setup.conductivities
        eeg = eeg_lead_field(head, positions_mm, sources, *model, progress.part(0, share))
        parts.append((list(placement.positions_mm), eeg))
    if has_meg and (coils := placement.coils):
        shell, rest = head.shells.inner_skull, progress.part(share, 1)
        if setup.forward == "sphere":
            meg = sarvas_lead_field(fit_sphere(shell.vertices_mm)[0], coils, sources, rest)
        else:
            meg = meg_lead_field(shell, coils, sources, rest)
        parts.append((list(placement.meg_keys), meg))
    rows = {key: row for own, part in parts for key, row in zip(own, part.gain, strict=True)}
    warnings = [warning for _, part in parts for warning in part.warnings]
    if sources.moved_count:
        moved = count_of(sources.moved_count, "source")
        warnings.append(f"Too near the skull, and moved inwards for the lead field: {moved}.")
    return replace(
        parts[0][1], gain=np.array([rows[key] for key in keys]), warnings=tuple(warnings)
    )


def eeg_lead_field(
    head: Head,
    electrodes_mm: Floats,
    sources: SourceSpace,
    model: str,
    conductivities: Conductivities,
    progress: Progress = SILENT,
) -> LeadField:
    if model not in FORWARD_MODELS:
        raise InputError(
            f"There is no forward model '{model}'. Choose from: {', '.join(FORWARD_MODELS)}."
        )
    if model in _SHELL_MODELS:
        return _SHELL_MODELS[model](head.shells, electrodes_mm, sources, conductivities, progress)
    # Imported here: pyamg would slow every other start.
    from eegview.forward.fem.model import fem_lead_field
    from eegview.io.template_tissues import template_tissues

    check_geometry(head.shells, electrodes_mm)
    tissues = head.tissues or template_tissues()
    return fem_lead_field(
        tissues, electrodes_mm, sources, conductivities, _VOXEL_MM[model], progress
    )
