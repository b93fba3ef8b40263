"""Where a recording's electrodes lie on a head."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eegview.anatomy.coregistration import ElectrodeFit, fit_electrodes
from eegview.anatomy.electrodes import ElectrodeSet
from eegview.anatomy.head import Head
from eegview.anatomy.volume import transform
from eegview.core.arrays import Floats, Point, unit_vectors
from eegview.core.cache import digest
from eegview.core.errors import InputError, list_names
from eegview.io.electrodes.matching import match_sites
from eegview.io.electrodes.reading import read_electrodes
from eegview.io.electrodes.standard import guess_layout, standard_layout
from eegview.signals.meg import Coils
from eegview.signals.potentials import electrode_potentials
from eegview.signals.recording import Recording
from eegview.study.anatomy_items import TEMPLATE, Electrodes, Fiducials, HeadModel
from eegview.study.scans import load_head
from eegview.study.study import Study


@dataclass(frozen=True, eq=False)
class Placement:
    head: Head
    positions_mm: Mapping[str, Floats]
    """By each site's key."""
    fiducials_mm: Mapping[str, Floats]
    title: str = "standard positions"
    fit: ElectrodeFit | None = None
    is_measured: bool = False
    warnings: tuple[str, ...] = ()
    coils: Coils | None = None
    """In the head's frame."""
    meg_keys: tuple[str, ...] = ()

    @property
    def sensors_mm(self) -> dict[str, Floats]:
        """The electrodes, and the middle of each MEG sensor."""
        if (coils := self.coils) is None:
            return dict(self.positions_mm)
        middles_mm = (
            coils.points_mm[coils.sensors == n].mean(axis=0) for n in range(len(self.meg_keys))
        )
        return {**self.positions_mm, **dict(zip(self.meg_keys, middles_mm, strict=True))}


@dataclass(frozen=True)
class Geometry:
    """A study's choice of head and electrodes, fit to be handed to another thread."""

    folder: Path
    head_id: str = TEMPLATE
    electrodes: ElectrodeSet | None = None
    fiducials_mm: Mapping[str, Point] | None = None
    head_is_unchecked: bool = False

    @property
    def electrodes_digest(self) -> str:
        if self.electrodes is None and not self.fiducials_mm:
            return ""
        return digest(self.electrodes, sorted((self.fiducials_mm or {}).items()))

    def place(self, recording: Recording | None) -> Placement:
        placement = self._place_electrodes(recording)
        if recording is None or (meg := recording.meg) is None:
            return placement
        points = ElectrodeSet(
            f"The head points of {recording.name}",
            {f"point {number}": mm for number, mm in enumerate(meg.fiducials_mm.values(), 1)},
            fiducials_mm=dict(meg.fiducials_mm),
            head_points_mm=meg.head_points_mm,
        )
        # Where the electrodes were digitised with the head points, both must move as one.
        is_shared = self.electrodes and _same_places(self.electrodes.fiducials_mm, meg.fiducials_mm)
        fit = (is_shared and placement.fit) or fit_electrodes(
            points, placement.head, self.fiducials_mm
        )
        coils = replace(
            meg.coils,
            points_mm=transform(fit.transform, meg.coils.points_mm),
            normals=unit_vectors(meg.coils.normals @ fit.transform[:3, :3].T),
        )
        return replace(
            placement,
            fit=placement.fit or fit,
            title=placement.title if placement.fit else points.name,
            is_measured=placement.is_measured or not recording.indices_of("eeg"),
            warnings=tuple(dict.fromkeys([*placement.warnings, *fit.warnings])),
            coils=coils,
            meg_keys=tuple(recording.channels[index].site.key for index in meg.channels),
        )

    def _place_electrodes(self, recording: Recording | None) -> Placement:
        head = load_head(self.folder, self.head_id)
        fiducials_mm = dict(head.fiducials_mm)
        fiducials_mm |= {name: np.array(mm) for name, mm in (self.fiducials_mm or {}).items()}
        sites = electrode_potentials(recording).sites if recording else ()
        electrodes, warnings = self.electrodes, []
        if electrodes is None and (layout := guess_layout([site.name for site in sites])):
            electrodes = standard_layout(layout)
            warnings.append(f"From the channels' names, the layout was taken to be {layout}.")
        if electrodes is None and self.fiducials_mm:
            electrodes = standard_layout("10-05")
        if electrodes is None:
            known = [site.key for site in sites if site.key in head.electrodes_mm]
            keys = known if recording else list(head.electrodes_mm)
            return Placement(head, {key: head.electrodes_mm[key] for key in keys}, fiducials_mm)
        fit = fit_electrodes(electrodes, head, self.fiducials_mm)
        matches = match_sites(electrodes, sites)
        positions_mm = {
            key: fit.positions_mm[label]
            for key, label in matches.items()
            if label in fit.positions_mm
        }
        if sites and not positions_mm:
            raise InputError(
                f"No electrode of {electrodes.name} ({list_names(electrodes.positions_mm, 4)}) is "
                f"named like a channel of the recording ({list_names((s.name for s in sites), 4)})."
            )
        spare = [s for s in sites if s.key not in positions_mm and s.key in head.electrodes_mm]
        if spare:
            positions_mm |= {site.key: head.electrodes_mm[site.key] for site in spare}
            names = list_names(site.name for site in spare)
            warnings.append(f"{electrodes.name} lacks {names}, which got standard positions.")
        notes = tuple(dict.fromkeys([*warnings, *electrodes.warnings, *fit.warnings]))
        is_measured = electrodes.is_measured
        return Placement(head, positions_mm, fiducials_mm, electrodes.name, fit, is_measured, notes)


def geometry_of(study: Study, head_id: str) -> Geometry:
    chosen, model = study.get(Electrodes, Electrodes.id), study.get(HeadModel, head_id)
    moved = study.get(Fiducials, f"fiducials-{head_id}")
    return Geometry(
        study.folder,
        head_id,
        chosen.positions if chosen else None,
        moved.points_mm if moved else None,
        bool(model and not model.is_approved),
    )


def electrodes_from(file_or_name: str) -> ElectrodeSet:
    path = Path(file_or_name)
    return read_electrodes(path) if path.suffix or path.exists() else standard_layout(file_or_name)


def move_fiducial(study: Study, head_id: str, name: str, point_mm: Point) -> None:
    points_mm = {**(geometry_of(study, head_id).fiducials_mm or {}), name: point_mm}
    study.edit("Move fiducial", put=[Fiducials(points_mm, f"fiducials-{head_id}")])


def reset_fiducials(study: Study, head_id: str) -> None:
    study.edit("Reset fiducials", remove=[Fiducials({}, f"fiducials-{head_id}")])


def _same_places(one: Mapping[str, Point], other: Mapping[str, Point]) -> bool:
    return one.keys() == other.keys() and all(np.allclose(one[k], other[k], atol=0.01) for k in one)
