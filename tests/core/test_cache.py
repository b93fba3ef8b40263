import numpy as np
import pytest

from eegview.core.cache import cached_array, digest
from eegview.core.files import staged


def test_an_array_is_computed_once_and_again_if_its_file_is_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGVIEW_CACHE", str(tmp_path))
    calls = []

    def fetch():
        return cached_array("test", digest(1), lambda: calls.append(1) or np.arange(3)).tolist()

    assert fetch() == fetch() == [0, 1, 2]
    assert len(calls) == 1
    next(tmp_path.glob("test-*")).write_bytes(b"PK junk")
    assert fetch() == [0, 1, 2]
    assert len(calls) == 2


def test_the_digest_sees_the_middle_of_a_large_array():
    changed = np.zeros(10_000)
    changed[5000] = 1e-12
    assert digest(changed) != digest(np.zeros(10_000))


def test_a_failed_write_keeps_the_old_file(tmp_path):
    target = tmp_path / "file"
    target.write_text("old")

    def write_half():
        with staged(target) as staging:
            staging.write_text("half")
            raise OSError("disk full")

    with pytest.raises(OSError, match="disk full"):
        write_half()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
