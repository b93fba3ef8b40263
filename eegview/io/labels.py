"""What a channel's label says: its kind, its electrode and its reference."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from eegview.io.layouts import OLD_NAMES, standard_positions_mm
from eegview.signals.recording import Channel, ChannelKind, Site

# T1 and T2 are the anterior temporal sites, within about a centimetre of FT9 and FT10.
_ALIASES = {**OLD_NAMES, "T1": "FT9", "T2": "FT10"}
_EARS = {"A1", "A2", "M1", "M2"}
_KINDS: dict[ChannelKind, str] = {
    "ecg": r"E[CK]G",
    "eog": r"EOG|^(LOC|ROC|[LSI]O[12]|PG[12])\b|^EYE",
    "emg": r"EMG|^CHIN|^SUBM",
    "resp": r"^(RESP|THOR|ABD|CHEST|NASAL|SNORE)|FLOW",
    "stim": r"^(STATUS|STI\b|STI\d|STIM|MK\b|MARK|EVENT|PHOTIC|PHO\b|DIG\b)|TRIG",
    "misc": r"^(S[AP]O2|OSAT|HR\b|PR\b|PULSE|PLETH|TEMP|DC\s?\d|EXG|AUX|MISC|GSR|ETCO2|CO2|REF)",
}
_PREFIX = re.compile(r"^(EEG|POL)(?![A-Z0-9])[\s_:.-]*", re.IGNORECASE)
_COMMON_REFERENCE = re.compile(r"REF\d?|AVG?|AVE|AVR|CAR|AR|G[12]|GND|ORG|0V?|", re.IGNORECASE)
_NUMBERED_EEG = re.compile(r"(E|EEG|[A-H])\s?\d{1,3}", re.IGNORECASE)
_SERIES_WITHOUT_TEN_TWENTY = 3


@dataclass(frozen=True)
class StoredChannel:
    """A channel as a file describes it. `kind` is set where the format states it."""

    label: str
    rate_hz: float
    unit: str
    is_voltage: bool
    kind: ChannelKind | None = None


def resolve_channels(stored: Sequence[StoredChannel]) -> tuple[Channel, ...]:
    channels = _forget_numbered_series([_resolve(channel) for channel in stored])
    references = {c.reference.key if c.reference else None for c in channels if c.kind == "eeg"}
    shared = len(references) == 1 and sum(c.kind == "eeg" for c in channels) > 1
    return tuple(replace(c, is_bipolar=not shared and _is_scalp(c.reference)) for c in channels)


def site_named(text: str) -> Site:
    cleaned = text.strip(" ._")
    name = _spellings().get(cleaned.upper())
    return Site(name, _ALIASES.get(name, name)) if name else Site(cleaned)


@cache
def _spellings() -> dict[str, str]:
    return {name.upper(): name for name in (*standard_positions_mm(), *_ALIASES)}


def _is_scalp(site: Site | None) -> bool:
    return site is not None and site.electrode is not None and site.electrode not in _EARS


def _resolve(stored: StoredChannel) -> Channel:
    label = stored.label.strip()
    body = _PREFIX.sub("", label)
    active, reference = re.split(r"\s*[-–:/]\s*|[\s_]+|$", body + " ", maxsplit=1)
    site = site_named(active)
    channel = Channel(
        stored.label, "eeg", site, stored.rate_hz, stored.unit, is_voltage=stored.is_voltage
    )
    kind = _kind(stored, body, site)
    if kind in ("mag", "grad"):
        return replace(channel, kind=kind, site=Site(label, unit=stored.unit))
    if kind != "eeg":
        words = dict.fromkeys(re.sub(r"-REF$", "", body, flags=re.IGNORECASE).split())
        return replace(channel, kind=kind, site=Site(" ".join(words) or label))
    reference = reference.strip(" ._")
    if _COMMON_REFERENCE.fullmatch(reference):
        return channel
    if site.electrode is None and site_named(reference).electrode is None:
        return replace(channel, site=Site(body))
    # Exporters tell repeated labels apart by a trailing count, as in T8-P8-1.
    reference = re.sub(r"(^|-)\d+$", "", reference)
    return replace(channel, reference=site_named(reference) if reference else None)


def _kind(stored: StoredChannel, body: str, site: Site) -> ChannelKind:
    if stored.kind not in (None, "eeg"):
        return stored.kind
    for kind, pattern in _KINDS.items():
        if re.search(pattern, body.upper()):
            return kind
    said_eeg = stored.kind == "eeg" or stored.label.strip().upper().startswith("EEG")
    is_eeg = site.electrode or said_eeg or _NUMBERED_EEG.fullmatch(site.name)
    return "eeg" if is_eeg and stored.is_voltage else "unknown"


def _forget_numbered_series(channels: list[Channel]) -> list[Channel]:
    """In C1…C32 of a dense cap or a depth electrode, C3 is a count and not a place."""
    strangers: dict[str, set[str]] = defaultdict(set)
    for channel in channels:
        if channel.site.electrode is None and (stem := _stem(channel.site.name)):
            strangers[stem].add(channel.site.name)
    series = {stem for stem, names in strangers.items() if len(names) >= _SERIES_WITHOUT_TEN_TWENTY}
    return [
        replace(c, site=Site(c.site.name)) if _stem(c.site.name) in series else c for c in channels
    ]


def _stem(name: str) -> str | None:
    match = re.fullmatch(r"([A-Za-z]+)\d+", name)
    return match[1].upper() if match else None
