"""A brush stroke in the window, on an oblique 512×512×200 image. Needs a display."""

import os
import tempfile
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from scipy.spatial.transform import Rotation
from timing import median_seconds, show

from eegview.anatomy.volume import Volume
from eegview.gui.application import prepare_application
from eegview.gui.window import MainWindow
from eegview.io.images.nifti import write_nifti
from tests.support import driving


def main(folder):
    affine = np.eye(4)
    affine[:3, :3] = Rotation.from_euler("x", 15, True).as_matrix() * (0.5, 0.5, 1)
    data = np.random.default_rng(0).integers(0, 200, (512, 512, 200), np.int16)
    write_nifti(Volume(data, affine), folder / "t1.nii")
    application = prepare_application()
    window = driving.show(MainWindow(), (1920, 1080))
    driving.open_file(window, folder / "t1.nii")
    window.show_planning("VOIs", "brush")
    view, toolbox = window.anatomy.slices[0], window.bench.toolbox
    for toolbox.is_ball, toolbox.diameter_mm in ((False, 10), (True, 20)):
        points = (view.rect().center() + QPoint(4 * step - 80, step) for step in range(99))
        QTest.mousePress(view, driving.LEFT, driving.NO_KEYS, next(points))

        def step(points=points):
            QTest.mouseMove(view, next(points))
            application.processEvents()

        rate = 1 / median_seconds(step, 40)
        QTest.mouseRelease(view, driving.LEFT)
        brush = f"{toolbox.diameter_mm} mm {'ball' if toolbox.is_ball else 'disc'}"
        show(f"Painting with a {brush}", f"{rate:.0f} frames a second", "30")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["EEGVIEW_STUDIES"] = scratch
        main(Path(scratch))
