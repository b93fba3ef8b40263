"""A header that claims too much is refused before anything of that size is made."""

import struct
import tracemalloc
from datetime import UTC, datetime

import h5py
import mne
import numpy as np
import pytest
import scipy.io

from eegview.core.errors import InputError
from eegview.io.electrodes.contacts import read_contacts
from eegview.io.electrodes.reading import read_electrodes
from eegview.io.recordings import open_recording
from tests.support import vendor_files

LABELS, DIGITAL = ["Fp1", "C3", "T4"], np.ones((3, 100))
START = datetime(2024, 3, 31, tzinfo=UTC)
HUGE = 2**31 - 1


def replaced(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    return path


def lengthened(path):
    with path.open("ab") as file:
        file.truncate(65 * 1024**2)
    return path


def brainvision(folder):
    return vendor_files.save_brainvision(folder / "a.vhdr", DIGITAL, LABELS, 100, [])


def persyst(folder):
    return vendor_files.save_persyst(folder / "a.lay", DIGITAL, LABELS, 100, 1)


def nihon_labels(folder):
    path = vendor_files.save_nihon_kohden(folder / "a.EEG", [(START, DIGITAL)], LABELS, 100)
    return path.with_suffix(".21E")


def nicolet(folder):
    return vendor_files.save_nicolet(folder / "a.data", DIGITAL, LABELS, 100).with_suffix(".head")


def egi(folder):
    return vendor_files.save_egi(folder / "a.raw", DIGITAL, 100)


def mff(folder):
    return vendor_files.save_mff(folder / "a.mff", np.ones((33, 4)), START)


def matlab(folder, name="a.mat", **variables):
    usual = {"Fs": 100, "channels": np.array(LABELS, object), "data": DIGITAL}
    scipy.io.savemat(folder / name, usual | variables, appendmat=False)
    return folder / name


def matlab_with_vast_rate(folder):
    path = vendor_files.save_matlab_hdf5(folder / "a.mat", DIGITAL, LABELS, 100)
    with h5py.File(path, "r+") as file:
        del file["Fs"]
        file.create_dataset("Fs", (HUGE, 1), float, chunks=True)
    return path


def fif(folder, kind, old, new):
    """The old and new integers run from the tag's length to its content."""
    info = mne.create_info(LABELS, 100.0, "eeg")
    mne.EvokedArray(DIGITAL, info, verbose="error").save(folder / "a-ave.fif", verbose="error")
    before, after = (struct.pack(">5i", kind, 3, *integers) for integers in (old, new))
    return replaced(folder / "a-ave.fif", before, after)


def packed(form, *pairs):
    return (struct.pack(form, *values) for values in pairs)


CHANNELS, HEADER = "limit is 1 to 4096", "limit of 64 MiB"
CASES = {
    "BrainVision channels": (lambda f: replaced(brainvision(f), b"els=3", b"els=5000"), CHANNELS),
    "BrainVision header": (lambda f: lengthened(brainvision(f)), HEADER),
    "BrainVision markers": (lambda f: lengthened(brainvision(f).with_suffix(".vmrk")), HEADER),
    "Persyst channels": (lambda f: replaced(persyst(f), b"Count=3", b"Count=5000"), CHANNELS),
    "Persyst header": (lambda f: lengthened(persyst(f)), HEADER),
    "Nihon Kohden code": (lambda f: replaced(nihon_labels(f), b"0001", b"99999999"), "input 9"),
    "Nihon Kohden labels": (lambda f: lengthened(nihon_labels(f)), HEADER),
    "Nicolet channels": (lambda f: replaced(nicolet(f), b"C3,", b"C3," * 5000), CHANNELS),
    "Nicolet header": (lambda f: lengthened(nicolet(f)), HEADER),
    "EGI channels": (lambda f: replaced(egi(f), *packed(">2h", (100, 3), (100, 5000))), CHANNELS),
    "EGI samples": (lambda f: replaced(egi(f), *packed(">ih", (100, 1), (HUGE, 1))), "fewer"),
    "MFF channels": (
        lambda f: replaced(mff(f) / "signal1.bin", *packed("<i", [33], [HUGE])),
        CHANNELS,
    ),
    "MFF header": (lambda f: lengthened(mff(f) / "epochs.xml"), HEADER),
    "EEGLAB channels": (lambda f: matlab(f, "a.set", EEG={"nbchan": HUGE}), CHANNELS),
    "MATLAB channels": (lambda f: matlab(f, channels=["C3"] * 5000), CHANNELS),
    "MATLAB cell": (
        lambda f: replaced(matlab(f), *packed("<4i", (5, 8, 1, 3), (5, 8, 1, HUGE))),
        "cannot be read as MATLAB",
    ),
    "MATLAB type": (
        lambda f: replaced(matlab(f), *packed("<2i", (9, 2400), (99, 2400))),
        "unknown type",
    ),
    "MATLAB 7.3": (matlab_with_vast_rate, "limit of 8 GiB"),
    "FIF channels": (lambda f: fif(f, 200, (4, 0, 3), (4, 0, 5000)), CHANNELS),
    "FIF tag": (lambda f: fif(f, 200, (4, 0, 3), (HUGE, 0, 3)), "longer than the file"),
    "FIF circle": (lambda f: fif(f, 200, (4, 0, 3), (4, 36, 3)), "circle"),
    "FIF samples": (lambda f: fif(f, 228, (4, 0, 100), (4, 0, HUGE)), "fewer samples"),
}


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
@pytest.mark.parametrize(("make", "cause"), CASES.values(), ids=CASES)
def test_a_recording_beyond_the_limits_is_refused_in_little_memory(tmp_path, make, cause):
    path = make(tmp_path)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            open_recording(path)
        assert tracemalloc.get_traced_memory()[1] < 16 * 1024**2
    finally:
        tracemalloc.stop()


def test_too_many_positions_are_refused(tmp_path):
    path = tmp_path / "a.fcsv"
    path.write_text("# columns = label,x,y,z\n" + "".join(f"E{n},1,2,3\n" for n in range(4097)))
    with pytest.raises(InputError, match="limit is 4096"):
        read_contacts(path)
    entry = "<CapTrakElectrode/>"
    path.with_suffix(".bvct").write_text(f"<list>{entry * 4097}</list>")
    with pytest.raises(InputError, match="limit is 4096"):
        read_electrodes(path.with_suffix(".bvct"))
