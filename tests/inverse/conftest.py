import mne
import numpy as np
import pytest

from eegview.evaluation.simulated_eeg import CAP_64
from tests.support.peer import mne_forward


@pytest.fixture(scope="session")
def sphere_forward(head):
    """MNE-Python's lead field, so that the methods are tested apart from our forward models."""
    directions = np.array([head.electrodes_mm[name] for name in CAP_64]) - (0, -18, 0)
    electrodes_mm = 90 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    positions_mm = np.indices((13, 13, 8)).reshape(3, -1).T * 10.0 - (59, 59, 9)
    positions_mm = positions_mm[np.linalg.norm(positions_mm, axis=1) < 70]
    sphere = mne.make_sphere_model((0, 0, 0), 0.09, verbose="error")
    return mne_forward(sphere, electrodes_mm, positions_mm)
