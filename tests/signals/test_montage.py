import numpy as np

from eegview.signals.filters import NO_FILTER
from eegview.signals.montage import montages_for
from eegview.signals.potentials import electrode_potentials
from tests.support.recordings import TEN_TWENTY, in_memory

DATA = np.random.default_rng(0).normal(size=(20, 256))
AT = dict(zip([*TEN_TWENTY, "EKG"], DATA, strict=True))


def traces(recording, name):
    (montage,) = [montage for montage in montages_for(recording) if montage.name == name]
    rows = montage.read(recording, 0, 1, NO_FILTER)[0].data
    return {t.title: (t.side, row) for t, row in zip(montage.traces, rows, strict=True)}


def test_bipolar_is_the_first_electrode_minus_the_second():
    shown = traces(in_memory(DATA, list(AT)), "Longitudinal bipolar")
    assert len(shown) == 19
    assert [shown[title][0] for title in ("F7-T7", "F8-T8", "Fz-Cz")] == [
        "left",
        "right",
        "midline",
    ]
    np.testing.assert_allclose(shown["F8-T8"][1], AT["F8"] - AT["T8"])


def test_the_average_leaves_out_the_ecg():
    shown = traces(in_memory(DATA, list(AT)), "Average")
    np.testing.assert_allclose(shown["C3-Av"][1], AT["C3"] - DATA[:19].mean(axis=0), atol=1e-9)
    np.testing.assert_allclose(shown["EKG"][1], AT["EKG"])


def test_potentials_are_recovered_from_a_bipolar_chain():
    pairs = [("Fp1", "F7"), ("F7", "T7"), ("Fp1", "F3"), ("F3", "T7"), ("Fz", "Cz")]
    recording = in_memory(np.array([AT[a] - AT[b] for a, b in pairs]), ["-".join(p) for p in pairs])
    potentials = electrode_potentials(recording)
    rows = potentials.read(recording, 0, 1, NO_FILTER)[0].data
    found = dict(zip([site.key for site in potentials.sites], rows, strict=True))
    island = np.mean([AT[name] for name in ("Fp1", "F7", "T7", "F3")], axis=0)
    np.testing.assert_allclose(found["T7"], AT["T7"] - island, atol=1e-9)
    np.testing.assert_allclose(found["Fz"], (AT["Fz"] - AT["Cz"]) / 2, atol=1e-9)
    assert len(potentials.unmeasured) == 2
