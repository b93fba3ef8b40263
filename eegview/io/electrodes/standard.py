"""Standard layouts, from the files that MNE-Python ships."""

import math
import re
from collections.abc import Iterable
from functools import cache

import numpy as np

from eegview.anatomy.electrodes import ElectrodeSet
from eegview.core.arrays import Point, as_point
from eegview.core.errors import InputError
from eegview.core.resources import package_file
from eegview.io.electrodes.matching import standard_names_of
from eegview.io.layouts import standard_positions_mm
from eegview.io.text_table import plain_heading

SPHERE_RADIUS_MM = 90.0
_EGI_FILES = {32: "32", 64: "65_1.0", 128: "129", 256: "257"}
_BIOSEMI_COUNTS = (16, 32, 64, 128, 160, 256)
LAYOUT_NAMES = (
    *("10-20", "10-10", "10-05"),
    *(f"egi-{count}" for count in _EGI_FILES),
    *(f"biosemi-{count}" for count in _BIOSEMI_COUNTS),
)
_SPELLINGS = {
    **{plain_heading(name): name for name in LAYOUT_NAMES},
    **{
        prefix + plain_heading(name): name
        for name in LAYOUT_NAMES[:3]
        for prefix in ("standard", "colin27", "fsaverage", "spherical")
    },
    **{
        f"{prefix}{count + vertex}{version}": f"egi-{count}"
        for count in _EGI_FILES
        for prefix in ("egi", "gsnhydrocel")
        for vertex in (0, 1)
        for version in ("", "10")
    },
}
_TEN_TWENTY = "Fp1 Fpz Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 Oz O2 A1 A2 M1 M2"
_TEN_TEN = re.compile(r"(N|Fp|AF|F|FC|FT|C|T|CP|TP|P|PO|O|I|A|M)(z|\d+)")
_FIDUCIAL_LABELS = {"nasion": ("FidNz", "Nz"), "lpa": ("FidT9", "LPA"), "rpa": ("FidT10", "RPA")}
_LEAST_SHARE = 0.9


def standard_layout(name: str) -> ElectrodeSet:
    if plain_heading(name) not in _SPELLINGS:
        raise InputError(f"There is no layout {name!r}. Choose one of {', '.join(LAYOUT_NAMES)}.")
    return _layout(_SPELLINGS[plain_heading(name)])


def guess_layout(labels: Iterable[str]) -> str | None:
    """Only nets whose labels give them away. E1…E64 and A1…B32 are used by several makers."""
    plain = {re.sub(r"^EEG[\s_:.-]+|[\s-]+REF$", "", label.strip().upper()) for label in labels}
    numbered = {
        found[1] + found[2]
        for label in plain
        if (found := re.fullmatch(r"([A-H])0*([1-9]\d*)", label))
    }
    for name in ("egi-128", "egi-256", "biosemi-128", "biosemi-160", "biosemi-256"):
        own = set(_layout(name).positions_mm) - {"Cz"}
        vertex = {f"E{len(own) + 1}"} if name.startswith("egi") else set()
        if numbered <= own | vertex and len(numbered) >= _LEAST_SHARE * len(own):
            return name
    return None


def on_sphere(from_vertex_deg: float, from_right_deg: float) -> Point:
    """In RAS; the second angle turns from the right ear towards the nose."""
    polar, azimuth = math.radians(from_vertex_deg), math.radians(from_right_deg)
    across = SPHERE_RADIUS_MM * math.sin(polar)
    return (
        across * math.cos(azimuth),
        across * math.sin(azimuth),
        SPHERE_RADIUS_MM * math.cos(polar),
    )


@cache
def _layout(name: str) -> ElectrodeSet:
    family, count = name.split("-")
    if family == "10":
        positions = {
            label: as_point(position)
            for label, position in standard_positions_mm().items()
            if count == "05"
            or (_TEN_TEN.fullmatch(label) if count == "10" else label in _TEN_TWENTY.split())
        }
        return ElectrodeSet(name, positions, {k: k for k in positions}, is_measured=False)
    if family == "egi":
        rows = _rows(f"GSN-HydroCel-{_EGI_FILES[int(count)]}.sfp")
        positions = {label: as_point(np.array(cm, float) * 10) for label, *cm in rows}
        # The nets are symmetric, but the file of the 64 has its right ear 9 mm too far in.
        x, y, z = positions["FidT9"]
        positions["FidT10"] = -x, y, z
    else:
        rows = _rows(f"biosemi{count}.txt")[1:]
        positions = {label: on_sphere(float(theta), float(phi)) for label, theta, phi in rows}
    fiducials = {
        fiducial: positions.pop(label)
        for fiducial, labels in _FIDUCIAL_LABELS.items()
        for label in labels
        if label in positions
    }
    names = standard_names_of(list(positions))
    return ElectrodeSet(name, positions, names, fiducials, is_measured=False)


def _rows(file_name: str) -> list[list[str]]:
    text = package_file("mne", f"channels/data/montages/{file_name}").read_text(encoding="ascii")
    return [line.split() for line in text.splitlines() if line.strip()]
