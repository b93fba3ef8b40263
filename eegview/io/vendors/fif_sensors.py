"""The MEG coils and the projectors of a FIF file."""

from dataclasses import replace
from typing import Any

import numpy as np

from eegview.core.arrays import as_point
from eegview.signals.meg import Coils, MegSetup
from eegview.signals.recording import Recording

_CARDINAL, _HPI = 1, 2
_CARDINAL_NAMES = {1: "lpa", 2: "nasion", 3: "rpa"}
_CENTIMETRES = 0.01


def with_sensors(recording: Recording, info: Any) -> Recording:
    projectors = []
    for projector in info["projs"]:
        for vector in projector["data"]["data"]:
            weights = dict(zip(projector["data"]["col_names"], vector, strict=True))
            projectors.append([weights.get(name, 0.0) for name in info["ch_names"]])
    recording = replace(recording, projectors=np.array(projectors) if projectors else None)
    channels = tuple(sorted([*recording.indices_of("mag"), *recording.indices_of("grad")]))
    if not channels:
        return recording
    if obstacle := _obstacle(info):
        note = f"The MEG can be read but not localized: {obstacle}."
        return replace(recording, warnings=(*recording.warnings, note))
    points = [(point["kind"], point["ident"], as_point(1000 * point["r"])) for point in info["dig"]]
    setup = MegSetup(
        channels,
        _coils(recording, channels, info),
        {_CARDINAL_NAMES[n]: mm for kind, n, mm in points if kind == _CARDINAL and 0 < n < 4},
        tuple(mm for kind, _, mm in points if kind not in (_CARDINAL, _HPI)),
    )
    return replace(recording, meg=setup)


def _obstacle(info: Any) -> str | None:
    cardinal = {point["ident"] for point in info["dig"] or () if point["kind"] == _CARDINAL}
    if info["dev_head_t"] is None or np.allclose(info["dev_head_t"]["trans"], np.eye(4)):
        return "the file does not say where the head was"
    if not cardinal >= _CARDINAL_NAMES.keys():
        return "the file has no fiducials"
    return "it is compensated by reference sensors" if info.compensation_grade else None


def _coils(recording: Recording, channels: tuple[int, ...], info: Any) -> Coils:
    from mne.forward._make_forward import _create_meg_coils

    coils = _create_meg_coils([info["chs"][i] for i in channels], "accurate", info["dev_head_t"])
    units = [_CENTIMETRES if recording.channels[i].kind == "grad" else 1.0 for i in channels]
    return Coils(
        1000 * np.vstack([coil["rmag"] for coil in coils]),
        np.vstack([coil["cosmag"] for coil in coils]),
        np.concatenate([unit * coil["w"] for unit, coil in zip(units, coils, strict=True)]),
        np.repeat(np.arange(len(coils)), [len(coil["w"]) for coil in coils]),
    )
