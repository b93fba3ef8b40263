import json
import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from matplotlib.image import imread

CHECKOUT = Path(__file__).resolve().parents[2]


def test_the_wheel_runs_the_demo_outside_the_checkout_with_no_display(tmp_path):
    def call(*command, **options):
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    site = tmp_path / "site"
    python = sys.executable
    call(python, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, CHECKOUT)
    wheel = next(tmp_path.glob("*.whl"))
    call(python, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    environment = {**os.environ, "PYTHONPATH": str(site), "DISPLAY": ""}
    where = "from eegview.core.resources import resource; print(resource('style.qss'))"
    assert str(site) in call(python, "-c", where, env=environment)

    demo = json.loads(
        call(site / "bin" / "eegview", "demo", "--out", "d", "--json", env=environment)
    )
    assert "Simulated patient" in demo["warnings"][0]
    assert len(demo["results"]) == 4
    for result in demo["results"]:
        assert result["side"] == "left"
        assert math.dist(result["peak_mm"], demo["simulated_focus_mm"]) < 15

    picture = imread(tmp_path / "d" / "pictures" / "2-sloreta.png")
    axial = picture[:, : picture.shape[1] // 4]
    columns = np.nonzero(axial[..., 0] > axial[..., 2] + 0.3)[1]
    assert len(columns) > 100
    assert columns.max() < axial.shape[1] / 2
