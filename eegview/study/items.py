"""The things that a study holds. They are stored as JSON under these field names.

Changing one changes the study format: see `store.FORMAT`.
"""

import time
from dataclasses import dataclass, field
from typing import Literal

from eegview.anatomy.head import Space
from eegview.core.arrays import Point
from eegview.evaluation.finding import Finding
from eegview.evaluation.propagation import LEAST_FREQUENCY
from eegview.forward.lead_field import Conductivities
from eegview.inverse.method import Signal
from eegview.inverse.parameters import Value
from eegview.inverse.polarity import Polarity
from eegview.inverse.problem import Estimate
from eegview.signals.atoms.atom import Atom
from eegview.signals.filters import SPIKE_BAND, Band
from eegview.signals.ica import Components, Removal
from eegview.study.anatomy_items import (
    TEMPLATE,
    Contact,
    Ecog,
    Electrodes,
    Fiducials,
    HeadModel,
    Scan,
    Voi,
    new_id,
)

GroupKind = Literal["spike", "discharge", "stimulus", "artefact"]
SPAN_KINDS = ("discharge", "artefact")
Variant = Literal["", "trace", "peaks", "rising", "whole"]
Sensors = Literal["all", "eeg", "meg"]
FORWARD_MODELS = {
    "bem": "Three-shell BEM",
    "fem": "FEM, 2 mm",
    "fem-1mm": "FEM, 1 mm (slow)",
    "harmonic": "Harmonic expansion",
    "sphere": "Concentric spheres",
}
SIGNALS: dict[Signal, str] = {
    "average": "Average, or whole spans",
    "raw": "Epochs, not averaged",
    "svd": "First SVD component",
    "atoms": "Atoms",
    "atoms-svd": "First SVD component of the atoms",
}


@dataclass(frozen=True)
class RecordingLink:
    relative_path: str
    """From the study's folder, with forward slashes."""
    absolute_path: str
    """Where to look when the study has moved without its recording."""
    fingerprint: str
    id: str = "recording"


@dataclass(frozen=True)
class Settings:
    gain: float = 1.0
    """The user's correction of scale; negative to invert the polarity."""
    bad_sites: tuple[str, ...] = ()
    simulated_focus_mm: Point | None = None
    origin: str = ""
    """A digest of the path of the image that the study was started from, to find it again."""
    id: str = "settings"


@dataclass(frozen=True)
class Ica:
    components: Components
    sites: tuple[str, ...]
    """Those of the components' channels."""
    removed: tuple[int, ...] = ()
    id: str = "ica"


@dataclass(frozen=True)
class Group:
    name: str
    kind: GroupKind = "spike"
    is_unreviewed: bool = False
    """Its marks are the detector's, and no reader has confirmed them."""
    created: float = field(default_factory=time.time)
    id: str = field(default_factory=new_id)

    @property
    def title(self) -> str:
        return f"{self.name} (unreviewed)" if self.is_unreviewed else self.name


@dataclass(frozen=True)
class Mark:
    group_id: str
    time_s: float
    channel: str = ""
    duration_s: float = 0.0
    is_dropped: bool = False
    """Kept, but left out of the average."""
    id: str = field(default_factory=new_id)

    @property
    def stop_s(self) -> float:
        return self.time_s + self.duration_s

    def touches(self, start_s: float, stop_s: float) -> bool:
        return self.stop_s >= start_s and self.time_s < stop_s


@dataclass(frozen=True)
class Proposal:
    """A candidate spike. It becomes a mark only when the reader accepts it."""

    time_s: float
    channel: str
    score: float
    group_name: str
    is_rejected: bool = False
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class MarkedAtom:
    group_id: str
    atom: Atom
    sites: tuple[str, ...]
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class Cleaning:
    gain: float = 1.0
    bad_sites: tuple[str, ...] = ()
    removal: Removal | None = None


@dataclass(frozen=True)
class GroupInputs:
    """Everything that a group's signal depends on."""

    fingerprint: str
    cleaning: Cleaning
    kind: GroupKind
    spans_s: tuple[tuple[float, float], ...]
    artefacts_s: tuple[tuple[float, float], ...] = ()
    atoms: tuple[MarkedAtom, ...] = ()
    is_unreviewed: bool = False
    band: Band = SPIKE_BAND

    @property
    def times_s(self) -> tuple[float, ...]:
        return tuple(start_s for start_s, _ in self.spans_s)


@dataclass(frozen=True)
class Setup:
    """What the methods of one run share."""

    moment: str | float = "auto"
    """A name from `moments.MOMENTS`, or seconds from the average's time zero."""
    signal: Signal = "average"
    head: str = TEMPLATE
    electrodes: str = ""
    """A digest of their positions and of the fiducials; empty for the standard ones."""
    forward: str = "bem"
    conductivities: Conductivities = field(default_factory=Conductivities)
    sensors: Sensors = "all"
    on_cortex: bool = False
    """Methods that can use the grid or the cortex then take the cortex, with its normals."""
    polarity: Polarity = "auto"


@dataclass(frozen=True)
class Result:
    group_id: str
    group_name: str
    method: str
    parameters: dict[str, Value]
    inputs: GroupInputs
    setup: Setup
    space: Space
    time_s: float
    window_s: tuple[float, float] | None
    """Set where one map stands for a stretch of time."""
    finding: Finding
    warnings: tuple[str, ...]
    seconds: float
    version: str
    variant: Variant = ""
    """Atoms traced one by one, or a map of how often sources are active across single spikes."""
    robustness: tuple[Finding, ...] = ()
    """With the scalp's conductivity at −15, 0 and +15 %, and within each the skull's."""
    created: float = field(default_factory=time.time)
    id: str = field(default_factory=new_id)

    def cut_at(self, threshold: float, estimate: Estimate) -> float:
        """Maps of active frequency are always cut at 10 %."""
        if self.variant in ("", "trace"):
            return threshold
        return min(100 * LEAST_FREQUENCY / float(estimate.values.max()), 1.0)


@dataclass(frozen=True)
class Comparison:
    result_ids: tuple[str, ...]
    id: str = "comparison"


@dataclass(frozen=True)
class Notes:
    description: str = ""
    conclusion: str = ""
    id: str = "notes"


Item = (
    RecordingLink
    | Settings
    | Ica
    | Group
    | Mark
    | Proposal
    | MarkedAtom
    | Result
    | Scan
    | HeadModel
    | Electrodes
    | Fiducials
    | Voi
    | Contact
    | Ecog
    | Comparison
    | Notes
)

KINDS: dict[type, str] = {
    RecordingLink: "recording",
    Settings: "settings",
    Group: "group",
    Mark: "mark",
    Ica: "ica",
    Proposal: "proposal",
    MarkedAtom: "atom",
    Result: "result",
    Scan: "scan",
    HeadModel: "head",
    Electrodes: "electrodes",
    Fiducials: "fiducials",
    Voi: "voi",
    Contact: "contact",
    Ecog: "ecog",
    Comparison: "comparison",
    Notes: "notes",
}
