"""DICOM geometry and sorting, against a phantom known at every point and against dcm2niix."""

import json
import tarfile

import nibabel
import numpy as np
import pytest
from pydicom import uid
from pydicom.fileset import FileSet
from scipy import ndimage

from eegview.core.errors import InputError
from eegview.core.progress import Cancelled, Progress
from eegview.io.images.reading import is_image, list_series, read_image
from tests.support import images
from tests.support.images import DEPTHS_MM, dicom_slices, marker_error_mm, set_pixels, write_dicom
from tests.support.shared import shared_file


def assert_is_phantom(image):
    expected = images.phantom_at(images.voxel_centres_mm(image.volume))
    # Half a unit from storing integers, and the rest from positions rounded to a micron.
    np.testing.assert_allclose(image.volume.data, expected, atol=0.7)


@pytest.mark.parametrize(
    "orientation",
    [images.AXIAL, images.SAGITTAL, images.CORONAL, images.OBLIQUE, (-1, 0, 0, 0, 1, 0)],
)
@pytest.mark.parametrize("enhanced", [False, True])
def test_every_voxel_lies_in_its_place(tmp_path, orientation, enhanced):
    slices = dicom_slices(orientation, np.random.default_rng(1).permutation(DEPTHS_MM))
    write_dicom(tmp_path, [images.as_enhanced(slices)] if enhanced else slices)
    image = read_image(tmp_path)
    assert image.warnings == ()
    assert_is_phantom(image)


@pytest.mark.parametrize(
    ("depths_mm", "tilt", "words"),
    [
        ([d for d in DEPTHS_MM if d != 9], 0, {"missing"}),
        ([d for d in DEPTHS_MM if d not in (-27, -3, 0)], 0, {"missing"}),
        ([*range(-30, 6, 2), *range(6, 31, 3)], 0, {"uneven"}),
        ([*range(-30, 6, 2), *range(6, 31, 4)], 0, {"uneven"}),
        ([-30, -28, *range(-24, 6, 2), *range(6, 31, 3)], 0, {"uneven", "missing"}),
        (DEPTHS_MM, 25, {"tilt"}),
        ([*range(-30, 6, 2), *range(6, 31, 3)], -18, {"uneven", "tilt"}),
    ],
)
def test_irregular_slices_are_resampled_and_named(tmp_path, depths_mm, tilt, words):
    write_dicom(tmp_path, dicom_slices(images.OBLIQUE, depths_mm, tilt))
    (series,), image = list_series(tmp_path), read_image(tmp_path)
    assert {w for w in ("missing", "uneven", "tilt") if w in " ".join(image.warnings)} == words
    assert (series.shape, series.warnings) == (image.volume.data.shape, image.warnings)
    np.testing.assert_array_equal(series.affine, image.volume.affine)
    axes = image.volume.affine[:3, :3] / image.volume.voxel_size_mm
    np.testing.assert_allclose(axes.T @ axes, np.eye(3), atol=1e-5)
    assert marker_error_mm(image.volume) < 0.3


def test_a_hospital_disc(tmp_path):
    t1 = dicom_slices(SeriesNumber=2)
    first = write_dicom(tmp_path / "a" / "1", t1[:10])[0]
    write_dicom(tmp_path / "a" / "2", t1[8:])
    write_dicom(
        tmp_path / "b", dicom_slices(SeriesDescription="3-plane localizer", depths_mm=[0, 5, 9])
    )
    scout = dicom_slices(
        images.SAGITTAL, [0], SeriesNumber=2, SeriesInstanceUID=t1[0].SeriesInstanceUID
    )
    write_dicom(tmp_path / "b", scout)
    (tmp_path / "README.TXT").write_text("Viewer inside")
    image = read_image(tmp_path)
    assert_is_phantom(image)
    assert image.warnings == ("Left out: 2 duplicate slices.",)
    assert image.dicom["FrameOfReferenceUID"] == "1.2.4"
    assert image.dicom["SeriesInstanceUID"] == t1[0].SeriesInstanceUID
    assert image.dicom["PatientName"] == "Phantom^Left"
    assert read_image(first).description == "T1"


def test_dicomdir_and_one_file_of_it(tmp_path):
    disc = FileSet()
    required = {"StudyDate": "20200101", "StudyTime": "1200", "StudyID": "1"}
    for number in (1, 2):
        for one in dicom_slices(SeriesNumber=number, SeriesDescription=f"S{number}", **required):
            disc.add(one)
    disc.write(tmp_path)
    disc._stage["t"].cleanup()
    assert [series.description for series in list_series(tmp_path / "DICOMDIR")] == ["S1", "S2"]
    files = sorted(tmp_path.rglob("IM*"))
    files[-1].rename(tmp_path / "stray")
    image = read_image(files[-2])
    assert (image.description, image.volume.data.shape[2]) == ("S2", len(DEPTHS_MM))


@pytest.mark.parametrize("syntax", [uid.ImplicitVRLittleEndian, uid.ExplicitVRLittleEndian])
@pytest.mark.parametrize("has_meta", [False, True])
def test_files_without_preamble(tmp_path, syntax, has_meta):
    for number, one in enumerate(dicom_slices()):
        path = tmp_path / str(number)
        one.file_meta.TransferSyntaxUID = syntax
        if has_meta:
            one.save_as(path, enforce_file_format=True)
            path.write_bytes(path.read_bytes()[132:])
        else:
            del one.file_meta
            one.save_as(path, implicit_vr=syntax.is_implicit_VR)
    assert is_image(tmp_path)
    assert_is_phantom(read_image(tmp_path))


def test_echoes_are_separate_series_and_repeats_are_not(tmp_path):
    late, early, repeat = (
        dicom_slices(SeriesInstanceUID="1.5", EchoTime=time, AcquisitionNumber=number)
        for time, number in ((100, 1), (20, 1), (20, 2))
    )
    for one in late + repeat:
        set_pixels(one, one.pixel_array // 2)
    paths = write_dicom(tmp_path, late + repeat + early)
    assert [s.description for s in list_series(tmp_path)] == ["T1 (TE 20 ms)", "T1 (TE 100 ms)"]
    image = read_image(tmp_path, 1)
    assert_is_phantom(image)
    assert "2 images at one position" in image.warnings[0]
    assert read_image(paths[0]).description == "T1 (TE 100 ms)"


def test_two_patients_are_named(tmp_path):
    write_dicom(tmp_path, dicom_slices() + dicom_slices(PatientID="P2"))
    found = list_series(tmp_path)
    assert [series.description for series in found] == ["T1, patient P1", "T1, patient P2"]
    assert "2 patients" in found[0].warnings[0]


def test_invalid_dates_and_numbers_do_no_harm(tmp_path):
    slices = dicom_slices(StudyDate="20200101", PatientBirthDate="19700202", EchoTime="7.77")
    for path in write_dicom(tmp_path, slices):
        path.write_bytes(
            path.read_bytes().replace(b"20200101", b"2020-x45").replace(b"7.77", b"n/a ")
        )
    image = read_image(tmp_path)
    assert_is_phantom(image)
    assert "StudyDate" not in image.dicom
    assert image.dicom["PatientBirthDate"] == "19700202"


@pytest.mark.parametrize(
    ("tags", "words"),
    [
        ({"ImageOrientationPatient": None}, "left and right"),
        ({"ImageOrientationPatient": [1, 0, 0, 1, 0, 0]}, "left and right"),
        ({"PixelSpacing": [0, 0]}, "pixel size"),
        ({"NumberOfFrames": 4}, "no valid position"),
        ({"ImageType": ["ORIGINAL", "PRIMARY", "LOCALIZER"]}, "localizer"),
        ({"ImageType": ["ORIGINAL", "PRIMARY", "M", "MOSAIC"]}, "mosaic"),
        ({"NumberOfFrames": 2**30}, "limit"),
        ({"Rows": 65535}, "limit"),
        ({"Rows": 400}, "truncated"),
    ],
)
def test_unusable_series_are_refused(tmp_path, tags, words):
    slices = dicom_slices(depths_mm=[0, 3, 6])
    for one in slices:
        one.update(tags)
    write_dicom(tmp_path, slices)
    with pytest.raises(InputError, match=words):
        read_image(tmp_path)


def test_a_grid_or_header_over_the_limit_is_refused(tmp_path):
    path = write_dicom(tmp_path, dicom_slices(depths_mm=[0, 0.1, 0.2, 90000]))[0]
    with pytest.raises(InputError, match="limit"):
        read_image(tmp_path)
    huge_element = b"\x09\0\x01\x10UN\0\0\xf0\xff\xff\xff"
    path.write_bytes(path.read_bytes().replace(b"\x10\0\x10\0PN", huge_element))
    with pytest.raises(InputError, match="header is over the limit"):
        read_image(path)


def test_truncated_files_are_named(tmp_path):
    path = write_dicom(tmp_path, dicom_slices())[5]
    content = path.read_bytes()
    path.write_bytes(content[:-100])
    with pytest.raises(InputError, match=f"{path.name} is damaged"):
        read_image(tmp_path)
    path.write_bytes(content[:450])
    missing, left_out = read_image(tmp_path).warnings
    assert "missing 1 slice" in missing
    assert path.name in left_out


def test_reading_can_be_cancelled(tmp_path):
    def cancel(share, text):
        if share > 0.5:
            raise Cancelled

    write_dicom(tmp_path, dicom_slices())
    with pytest.raises(Cancelled):
        read_image(tmp_path, progress=Progress(cancel))


@pytest.mark.parametrize("name", ["t1-oblique", "enhanced", "ct-tilted"])
def test_real_series_agree_with_dcm2niix(tmp_path, name):
    (reference,) = json.loads(shared_file(f"dicom/{name}.json").read_text()).values()
    if name == "enhanced":
        image = read_image(shared_file("dicom/enhanced.dcm"))
    else:
        with tarfile.open(shared_file(f"dicom/{name}.tar.bz2"), "r|bz2") as archive:
            archive.extractall(tmp_path, filter="data")
        image = read_image(tmp_path)
    data, affine = image.volume.data, image.volume.affine
    centre = nibabel.affines.apply_affine(affine, ndimage.center_of_mass(np.maximum(data, 0)))
    error_mm = np.linalg.norm(centre - reference["centre_of_mass_ras_mm"])
    if name == "ct-tilted":
        assert error_mm < 1
        assert "uneven" in image.warnings[0]
        assert "tilt of 18.5°" in image.warnings[1]
        return
    assert (error_mm < 0.01, image.warnings, data.max()) == (True, (), reference["max"])
    turn = nibabel.orientations.ornt_transform(
        *(nibabel.io_orientation(np.array(one)) for one in (affine, reference["affine_ras"]))
    )
    turned = nibabel.Nifti1Image(data, affine).as_reoriented(turn)
    assert list(turned.shape) == reference["shape"]
    np.testing.assert_allclose(turned.affine, reference["affine_ras"], atol=0.01)
