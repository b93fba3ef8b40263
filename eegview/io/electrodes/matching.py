"""Which electrode of a set belongs to which site of a recording."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from eegview.anatomy.electrodes import ElectrodeSet
from eegview.io.labels import StoredChannel, resolve_channels
from eegview.signals.recording import Site

_EGI_COUNTS = (32, 64, 128, 256)


def match_sites(electrodes: ElectrodeSet, sites: Sequence[Site]) -> dict[str, str]:
    """From each site's key to the set's label. A site with no match, or several, is left out."""
    labels = list(electrodes.positions_mm)
    own = {
        label: Site(site.name, electrodes.standard_names.get(label))
        for label, site in zip(labels, _sites_of(labels), strict=True)
    }
    wanted = {site.key: site for site in sites}
    matches: dict[str, str] = {}
    spellings: tuple[Callable[[Site], str], ...] = (
        lambda site: site.name,
        lambda site: site.name.upper(),
        lambda site: site.electrode or _loose(site.name),
    )
    for spell in spellings:
        # C3 of the 10-20 system and C3 of a series C1…C32 are different places.
        free = defaultdict(list)
        for label, site in own.items():
            free[site.electrode is None, spell(site)].append(label)
        asked = {key: (site.electrode is None, spell(site)) for key, site in wanted.items()}
        claims = Counter(asked.values())
        for key, spelling in asked.items():
            if len(free[spelling]) == 1 and claims[spelling] == 1:
                matches[key] = free[spelling][0]
                del own[matches[key]], wanted[key]
    vertex_names = _vertex_names(labels, sites)
    vertices = [label for label, site in own.items() if _loose(site.name) in vertex_names]
    asking = [key for key, site in wanted.items() if _loose(site.name) in vertex_names]
    if len(vertices) == len(asking) == 1:
        matches[asking[0]] = vertices[0]
    return {site.key: matches[site.key] for site in sites if site.key in matches}


def standard_names_of(labels: Sequence[str]) -> dict[str, str]:
    sites = zip(labels, _sites_of(labels), strict=True)
    return {label: site.electrode for label, site in sites if site.electrode}


def _sites_of(labels: Sequence[str]) -> list[Site]:
    """Labels are understood exactly as those of a recording are."""
    channels = resolve_channels([StoredChannel(label, 1.0, "µV", True, "eeg") for label in labels])
    return [Site(c.label) if c.is_bipolar else c.site for c in channels]


def _loose(name: str) -> str:
    """EEG 001, EEG001, E1 and 001 all become 1, and A01 becomes A1."""
    plain = re.sub(r"(?<!\d)0+(?=\d)", "", re.sub(r"[\s_.-]", "", name.upper()))
    return re.sub(r"^(EEG|E|CH)(?=\d+$)", "", plain)


def _vertex_names(labels: Sequence[str], sites: Sequence[Site]) -> set[str]:
    """EGI's reference at the vertex goes by several names, such as E257 in a net of 256."""
    numbers = {_loose(label) for label in labels if label.upper().startswith("E")}
    count = max((n for n in _EGI_COUNTS if str(n) in numbers), default=None)
    if count is None or str(count + 2) in numbers | {_loose(site.name) for site in sites}:
        return set()
    return {"CZ", "VREF", "VERTEXREFERENCE", str(count + 1)}
