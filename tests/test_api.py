import re
import subprocess
import sys
from pathlib import Path

import pytest

from eegview.api import InputError, run

ROOT = Path(__file__).resolve().parents[1]
WATCH = """
import sys
reached = []
sys.addaudithook(lambda event, given: event in {events} and reached.append((event, given)))
""".format(events=("socket.connect", "socket.getaddrinfo", "socket.sendto"))


def test_the_manuals_examples_run_and_open_no_connection(tmp_path):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    examples = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    ending = 'run("report", "case.eegview", out="r.pdf")\nassert not reached, reached'
    done = subprocess.run(
        [sys.executable, "-c", WATCH + examples + ending],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"sloreta left .*\ndipole left .*\n.*absent.edf", done.stdout)


def test_a_wrong_option_raises_instead_of_ending_the_program(spiky):
    with pytest.raises(InputError, match="--colour"):
        run("info", spiky, colour="red")


def test_every_link_in_the_manual_leads_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for file, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            target = page.parent / file if file else page
            assert target.exists(), (page.name, file)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles
                ], (page.name, anchor)
