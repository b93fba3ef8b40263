"""NIfTI and MGZ against nibabel, and images on the command line."""

import gzip
import subprocess
import sys

import nibabel
import numpy as np
import pytest
import SimpleITK

from eegview.anatomy.volume import Volume
from eegview.core.errors import InputError
from eegview.io.images.nifti import write_nifti
from eegview.io.images.reading import is_image, list_series, read_image
from eegview.study.store import create_store
from tests.support import images
from tests.support.commands import refusal, run_json, warned
from tests.support.images import dicom_slices, marker_error_mm, phantom, write_dicom

PHANTOM = phantom()
MIRROR = np.diag([-1.0, 1, 1, 1])
GRIDS = {
    "RAS": PHANTOM,
    "LAS": phantom(((-2, 0, 0), (0, 2.5, 0), (0, 0, 3))),
    "oblique": phantom(((0, -1.6, 1.2), (0, -1.5, -2), (3, 0, 0))),
}


def saved(folder, data=PHANTOM.data, sform=PHANTOM.affine, qform=None, **fields):
    """Header fields are set last, past nibabel's checks."""
    image = nibabel.Nifti1Image(data, None)
    image.set_qform(qform)
    image.set_sform(sform)
    content = image.to_bytes()
    header = nibabel.Nifti1Header(content[:348])
    for name, value in fields.items():
        header[name] = value
    (folder / "image.nii").write_bytes(header.binaryblock + content[348:])
    return folder / "image.nii"


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    ("kind", "name"),
    [
        (nibabel.Nifti1Image, "a.nii"),
        (nibabel.Nifti2Image, "a.nii.gz"),
        (nibabel.MGHImage, "a.mgz"),
    ],
)
def test_the_phantom_comes_in_and_goes_out_unmirrored(tmp_path, grid, kind, name):
    source, out = GRIDS[grid], tmp_path / "out.nii.gz"
    nibabel.save(kind(source.data, source.affine), tmp_path / name)
    assert run_json("convert", tmp_path / name, out)["warnings"] == []
    written = nibabel.load(out)
    np.testing.assert_array_equal(written.dataobj, source.data)
    for affine, code in (written.get_sform(coded=True), written.get_qform(coded=True)):
        assert code == 1
        np.testing.assert_allclose(affine, source.affine, atol=1e-4)
    assert written.header.get_xyzt_units()[0] == "mm"
    other = SimpleITK.ReadImage(str(out))
    assert other[other.TransformPhysicalPointToIndex(images.MARKER_MM * [-1, -1, 1])] > 1500


def test_big_endian_and_qform_only(tmp_path):
    source = GRIDS["LAS"]
    image = nibabel.Nifti1Image(source.data, None, nibabel.Nifti1Header(endianness=">"))
    image.set_qform(source.affine)
    nibabel.save(image, tmp_path / "a.nii")
    volume = read_image(tmp_path / "a.nii").volume
    assert volume.data.dtype.isnative
    assert marker_error_mm(volume) < 0.2


@pytest.mark.parametrize(
    ("qform", "words"),
    [
        (np.diag([-1.0, -1, 1, 1]), "disagree on left and right"),
        (np.eye(4) + 9 * np.eye(4, k=3), "9 mm"),
    ],
)
def test_the_sform_wins_with_a_warning(tmp_path, qform, words):
    image = read_image(saved(tmp_path, qform=qform @ PHANTOM.affine))
    assert marker_error_mm(image.volume) < 0.2
    assert words in image.warnings[0]


@pytest.mark.parametrize(
    ("code", "per_mm", "words"),
    [(1, 1e-3, "metres"), (3, 1e3, "microns"), (0, 1e-3, "implausible")],
)
def test_units_are_converted_and_never_guessed(tmp_path, code, per_mm, words):
    stored = np.diag([per_mm] * 3 + [1]) @ PHANTOM.affine
    image = read_image(saved(tmp_path, sform=stored, xyzt_units=code))
    np.testing.assert_allclose(image.volume.affine, PHANTOM.affine if code else stored, rtol=1e-6)
    assert words in image.warnings[0]


def test_scaling_nan_and_further_volumes(tmp_path):
    data = np.stack([PHANTOM.data, 0 * PHANTOM.data], axis=-1).astype(np.float32)
    data[0, 0, 0, 0] = np.nan
    image = read_image(saved(tmp_path, data, scl_slope=2, scl_inter=-5))
    expected = 2 * PHANTOM.data - 5
    expected[0, 0, 0] = 0
    np.testing.assert_array_equal(image.volume.data, expected)
    assert "2 volumes" in image.warnings[0]
    assert "NaN" in image.warnings[1]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sform": None}, "left and right are unknown"),
        ({"qform": MIRROR @ PHANTOM.affine}, "mirror images"),
        ({"srow_x": [0, 0, 0, 0]}, "orientation"),
        ({"srow_x": [np.nan, 0, 0, 0]}, "orientation"),
        ({"dim": [3, 9000, 9000, 9000, 1, 1, 1, 1]}, "limit"),
        ({"dim": [3, 900, 900, 900, 1, 1, 1, 1]}, "truncated"),
        ({"dim": [3, -4, 9, 9, 1, 1, 1, 1]}, "damaged"),
        ({"vox_offset": 1e12}, "limit"),
        ({"datatype": 77}, "unknown type"),
        ({"datatype": 128}, "greyscale"),
    ],
)
def test_bad_headers_are_refused_before_reading(tmp_path, changes, words):
    with pytest.raises(InputError, match=f"image.nii.*{words}"):
        list_series(saved(tmp_path, **changes))


@pytest.mark.parametrize("name", ["a.nii.gz", "a.mgz"])
def test_damaged_files_are_refused(tmp_path, name):
    path = tmp_path / name
    nibabel.save(nibabel.Nifti1Image(PHANTOM.data, PHANTOM.affine), path)
    good = path.read_bytes()
    short = gzip.compress(gzip.decompress(good)[:-5000])
    for content in (b"", b"text" * 200, good[:-900], good[:-8] + bytes(8), short):
        path.write_bytes(content)
        with pytest.raises(InputError, match="damaged"):
            read_image(path)


def test_an_mgh_without_orientation_is_refused(tmp_path):
    content = bytearray(nibabel.MGHImage(PHANTOM.data, PHANTOM.affine).to_bytes())
    content[28:30] = bytes(2)
    (tmp_path / "a.mgh").write_bytes(content)
    with pytest.raises(InputError, match="left and right"):
        read_image(tmp_path / "a.mgh")


def test_a_mask_is_written_as_bytes(tmp_path):
    write_nifti(Volume(PHANTOM.data > 900, PHANTOM.affine), tmp_path / "a.nii")
    np.testing.assert_array_equal(nibabel.load(tmp_path / "a.nii").dataobj, PHANTOM.data > 900)
    assert [path.name for path in tmp_path.iterdir()] == ["a.nii"]


def test_info_and_convert_on_a_mixed_folder(tmp_path):
    folder, out = tmp_path / "disc", tmp_path / "out.nii"
    flair = dicom_slices(images.SAGITTAL, SeriesNumber=10, SeriesDescription="FLAIR")
    write_dicom(folder, dicom_slices(SeriesNumber=9) + flair[:9] + flair[10:])
    document = run_json("info", folder)
    assert [entry["description"] for entry in document["series"]] == ["T1", "FLAIR"]
    assert warned(document, "Series 2: The series is missing 1 slice")
    message = refusal("convert", folder, out)
    assert all(words in message for words in ("--series", "1: T1", "2: FLAIR"))
    assert "no series 3" in refusal("convert", folder, out, "--series", 3)
    assert warned(run_json("convert", folder, out, "--series", 2), "missing")
    written = nibabel.load(out)
    assert list(written.shape) == document["series"][1]["shape"]
    np.testing.assert_allclose(written.affine, document["series"][1]["affine"], atol=1e-4)
    assert marker_error_mm(Volume(written.get_fdata(), written.affine)) < 0.3


def test_convert_refusals(tmp_path):
    source = saved(tmp_path)
    assert "source image itself" in refusal("convert", source, source)
    assert ".nii.gz" in refusal("convert", source, tmp_path / "a.edf")
    assert "--invert" in refusal("convert", source, tmp_path / "a.nii", "--invert")
    assert "cannot be written" in refusal("convert", source, tmp_path / "absent" / "a.nii")
    assert "no such file" in refusal("info", tmp_path / "absent.nii")


def test_what_counts_as_an_image(tmp_path):
    for name in ("disc/a/b", "eeg.mff", "study/export"):
        (file,) = write_dicom(tmp_path / name, dicom_slices(depths_mm=[0]))
    create_store(tmp_path / "study")
    (tmp_path / "a.edf").write_bytes(b"0       " * 300)
    (tmp_path / "a.eeg").write_bytes(b"\x08\0\0\0" * 300)
    (tmp_path / "empty").mkdir()
    assert is_image(file)
    assert [path.name for path in tmp_path.iterdir() if is_image(path)] == ["disc"]


def test_telling_images_from_recordings_loads_no_dicom_library(tmp_path):
    code = (
        "import sys, pathlib; from eegview.io.images.reading import is_image;"
        "is_image(pathlib.Path(sys.argv[1])); print({'pydicom', 'SimpleITK'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, tmp_path]).strip() == b"set()"
