"""The things that a study holds. They are stored as JSON under these field names.

Changing one changes the study format: see `store.FORMAT`.
"""

import time
import uuid
from dataclasses import dataclass, field

from eegview.core.arrays import Point
from eegview.evaluation.finding import Finding
from eegview.forward.lead_field import Conductivities
from eegview.signals.filters import SPIKE_BAND, Band


def new_id() -> str:
    return uuid.uuid4().hex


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
    simulated_focus_mm: Point | None = None
    id: str = "settings"


@dataclass(frozen=True)
class Group:
    name: str
    created: float = field(default_factory=time.time)
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class Mark:
    group_id: str
    time_s: float
    channel: str = ""
    id: str = field(default_factory=new_id)


@dataclass(frozen=True)
class GroupInputs:
    """Everything that a group's average depends on."""

    fingerprint: str
    gain: float
    times_s: tuple[float, ...]
    band: Band = SPIKE_BAND


@dataclass(frozen=True)
class Setup:
    """What the methods of one run share."""

    moment: str | float = "half-rise"
    """A name from `localize.MOMENTS`, or seconds from the spike's peak."""
    head: str = "template"
    forward: str = "bem"
    conductivities: Conductivities = field(default_factory=Conductivities)


@dataclass(frozen=True)
class Result:
    group_id: str
    group_name: str
    method: str
    parameters: dict[str, float]
    inputs: GroupInputs
    setup: Setup
    time_s: float
    window_s: tuple[float, float] | None
    """Set where one map stands for a stretch of time."""
    finding: Finding
    warnings: tuple[str, ...]
    seconds: float
    version: str
    created: float = field(default_factory=time.time)
    id: str = field(default_factory=new_id)


Item = RecordingLink | Settings | Group | Mark | Result

KINDS: dict[type, str] = {
    RecordingLink: "recording",
    Settings: "settings",
    Group: "group",
    Mark: "mark",
    Result: "result",
}
