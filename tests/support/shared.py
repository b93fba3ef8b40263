"""Public recordings and images, which lie beside the checkout and are not part of it."""

from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
REAL_SPIKES = "eeg/right-temporal-spikes.edf"
REAL_SPIKE_TIMES_S = (2.80, 508.39, 533.78)


def shared_file(name):
    if not (DATA / name).exists():
        pytest.skip(f"the public test file {name} is absent")
    return DATA / name
