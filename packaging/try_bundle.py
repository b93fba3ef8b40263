"""Runs a bundle through the demo and the main commands, with nothing on the path."""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path


def main(program, scratch):
    environment = {name: os.environ[name] for name in ("SYSTEMROOT",) if name in os.environ}
    environment |= dict.fromkeys(("HOME", "USERPROFILE", "LOCALAPPDATA", "TEMP"), scratch)

    def run(*words):
        print("eegview", *words, flush=True)
        command = [program, *words, "--json"]
        done = subprocess.run(
            command, cwd=scratch, env=environment | {"PATH": ""}, capture_output=True
        )
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        return json.loads(done.stdout)

    demo = run("demo", "--out", "demo", "--no-window")
    assert math.dist(demo["results"][0]["peak_mm"], demo["simulated_focus_mm"]) < 15
    assert run("detect", "demo/simulated.edf")["spikes"]
    run("report", "demo", "--out", "report.pdf")
    run("export", "demo", "--to", "film", "--out", "film.mp4")
    exact = "--method", "ssi", "--set", "ssi.solver=exact", "--forward", "fem"
    assert run("localize", "demo/simulated.edf", "--out", "exact", *exact)["results"]
    assert (
        run("simulate", "--trials", "2", "--method", "sloreta")["medians"]["sloreta"]["auc"] > 0.5
    )
    print("The bundle works.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve() / "eegview", folder)
