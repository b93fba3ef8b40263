import os
import shutil
import subprocess
import sys
import threading

import pytest
from hypothesis import settings

from eegview.io.template import template_head
from tests.support.recordings import spiky_edf

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One cache for the run, shared by its workers."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EEGVIEW_CACHE", str(shared / "cache"))
        patch.delenv("WAYLAND_DISPLAY", raising=False)
        yield


@pytest.fixture(autouse=True)
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGVIEW_STUDIES", str(tmp_path / "library"))
    yield tmp_path / "library"
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("eegview")]


@pytest.fixture(scope="session")
def display():
    """A private X server, because Qt's offscreen platform draws no 3D."""
    if sys.platform != "linux":
        yield
        return
    assert shutil.which("Xvfb"), "The window's tests need Xvfb: run `make system`."
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp"]
    # With -terminate it ends after its last client, so Qt never loses the server under it.
    server = subprocess.Popen(
        [*command, "-terminate", "5"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    )
    with server.stdout:
        os.environ.update(DISPLAY=f":{server.stdout.readline().strip()}", QT_QPA_PLATFORM="xcb")
    server.returncode = 0
    yield


@pytest.fixture(scope="session")
def qapp(display):
    from eegview.gui.application import prepare_application

    return prepare_application()


@pytest.fixture(scope="session")
def head():
    return template_head()


@pytest.fixture(scope="session")
def spiky(tmp_path_factory):
    """30 s of 10-20 EEG with three left frontal spikes."""
    return spiky_edf(tmp_path_factory.mktemp("spiky") / "spiky.edf")
