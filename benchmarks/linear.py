"""The linear methods at 8,000 sources, 256 electrodes and 151 samples."""

from dataclasses import replace

import mne
import numpy as np
from timing import median_seconds, show, show_ratio

from eegview.inverse import linear
from eegview.inverse.linear.cache import forget_operators
from tests.support.peer import gain_of, mne_forward
from tests.support.problems import TIMES_S, dipole_data, posed

METHODS = {method.name: method for method in linear.METHODS}


def main():
    mne.set_log_level("error")
    rng = np.random.default_rng(0)
    directions = rng.normal(size=(256, 3))
    directions[:, 2] = np.abs(directions[:, 2])
    electrodes_mm = 90 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    positions_mm = 5.0 * np.indices((31, 31, 31)).reshape(3, -1).T - 74
    positions_mm = positions_mm[np.argsort(np.linalg.norm(positions_mm, axis=1))[:8000]]
    forward = mne_forward(mne.make_sphere_model((0, 0, 0), 0.09), electrodes_mm, positions_mm)
    data, noise = dipole_data(gain_of(forward), [6000], 0.1, rng), 0.01 * np.eye(256)
    info = mne.create_info(forward.ch_names, 500.0, "eeg")
    evoked = mne.EvokedArray(data, info, TIMES_S[0]).set_eeg_reference(projection=True)
    covariance = mne.Covariance(noise, evoked.ch_names, [], evoked.info["projs"], 1000)

    def ours(name, **given):
        forget_operators()
        METHODS[name].solve(posed(forward, data, noise), given)

    def theirs(name):
        inverse = mne.minimum_norm.make_inverse_operator(
            evoked.info, forward, covariance, loose=1, depth=None
        )
        mne.minimum_norm.apply_inverse(evoked, inverse, 1 / 9, name)

    for name, repeats, target in ("sloreta", 3, "3×"), ("mne", 1, ""), ("eloreta", 1, ""):
        title = METHODS[name].title
        ours_s = median_seconds(lambda name=name: ours(name), repeats)
        theirs_s = median_seconds(lambda title=title: theirs(title), repeats)
        show_ratio(f"{title}: whiten, prepare and apply", ours_s, "MNE-Python", theirs_s, target)
    show(
        "sLORETA, choosing among nine decades",
        f"{median_seconds(lambda: ours('sloreta', regularization='nrdm'), 1):.2f} s",
    )
    problem = posed(forward, data, noise)
    METHODS["sloreta"].solve(problem, {})
    other = replace(problem, gain=problem.gain.copy(), data=problem.data[:, ::-1])
    seconds = median_seconds(lambda: METHODS["sloreta"].solve(other, {}), 9)
    show("sLORETA: a new spike on a prepared operator", f"{1000 * seconds:.0f} ms", "50 ms")


if __name__ == "__main__":
    main()
