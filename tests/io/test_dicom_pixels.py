"""Stored DICOM values and compression."""

import numpy as np
import pydicom
import pytest
import SimpleITK
from pydicom import encaps, uid

from eegview.core.errors import InputError
from eegview.core.resources import package_file
from eegview.io.images.reading import read_image
from tests.support.images import as_enhanced, dicom_slices, marker_error_mm, set_pixels, write_dicom

DEPTHS_MM = range(-4, 21, 4)


def stacked(slices):
    return np.array([one.pixel_array for one in slices]).T


def compress(dataset, compressor, folder):
    streams = []
    for values in dataset.pixel_array.reshape(-1, dataset.Rows, dataset.Columns):
        path = str(folder / "frame.dcm")
        image = SimpleITK.GetImageFromArray(values)
        SimpleITK.WriteImage(image, path, useCompression=True, compressor=compressor)
        encoded = pydicom.dcmread(path)
        streams += encaps.generate_frames(encoded.PixelData, number_of_frames=1)
    dataset.file_meta.TransferSyntaxUID = encoded.file_meta.TransferSyntaxUID
    assert dataset.file_meta.TransferSyntaxUID in (uid.JPEGLosslessSV1, uid.JPEG2000Lossless)
    dataset.add_new("PixelData", "OB", encaps.encapsulate(streams))


@pytest.mark.parametrize("compressor", [None, "JPEG", "JPEG2000"])
@pytest.mark.parametrize("enhanced", [False, True])
def test_each_slice_is_rescaled_once_by_its_own_slope(tmp_path, enhanced, compressor):
    slices = dicom_slices(depths_mm=DEPTHS_MM)
    for number, one in enumerate(slices, 1):
        set_pixels(one, one.pixel_array - 100)
        one.RescaleSlope, one.RescaleIntercept = number / 4, -number
    numbers = np.arange(1, len(slices) + 1)
    expected = stacked(slices) * numbers / 4 - numbers
    files = [as_enhanced(slices)] if enhanced else slices
    for one in files if compressor else ():
        compress(one, compressor, tmp_path)
    write_dicom(tmp_path / "series", files)
    np.testing.assert_array_equal(read_image(tmp_path / "series").volume.data, expected)


@pytest.mark.parametrize("kind", ["jpeg_ls_lossless", "jp2klossless", "RLE", "bigendian"])
def test_encodings_of_other_programs_equal_the_plain_image(tmp_path, kind):
    def sample(name):
        return pydicom.dcmread(package_file("pydicom", f"data/test_files/{name}.dcm"))

    for depth in range(3):
        one = sample(f"MR_small_{kind}")
        one.ImagePositionPatient = [0, 0, depth]
        one.save_as(tmp_path / str(depth))
    expected = stacked([sample("MR_small")] * 3)
    np.testing.assert_array_equal(read_image(tmp_path).volume.data, expected)


def test_deflated_files(tmp_path):
    slices = dicom_slices(depths_mm=DEPTHS_MM)
    for one in slices:
        one.file_meta.TransferSyntaxUID = uid.DeflatedExplicitVRLittleEndian
    write_dicom(tmp_path, slices)
    np.testing.assert_array_equal(read_image(tmp_path).volume.data, stacked(slices))


@pytest.mark.parametrize("compressor", ["JPEG", "JPEG2000"])
@pytest.mark.parametrize("fault", ["short", "size", "syntax"])
def test_bad_compressed_pixels_are_refused(tmp_path, compressor, fault):
    slices = dicom_slices(depths_mm=[0, 3, 6])
    for one in slices:
        compress(one, compressor, tmp_path)
        (stream,) = encaps.generate_frames(one.PixelData, number_of_frames=1)
        if fault == "short":
            one.PixelData = encaps.encapsulate([stream[:-200]])
        elif fault == "size":
            one.Rows = 8
        else:
            one.file_meta.TransferSyntaxUID = uid.MPEG2MPML
    write_dicom(tmp_path / "series", slices)
    with pytest.raises(InputError, match="uncompressed" if fault == "syntax" else "damaged"):
        read_image(tmp_path / "series")


def test_an_impossible_jpeg_depth_is_refused(tmp_path):
    slices = dicom_slices(depths_mm=[0, 3, 6])
    compress(slices[0], "JPEG", tmp_path)
    slices[0].PixelData = slices[0].PixelData.replace(b"\xff\xc3\0\x0b\x10", b"\xff\xc3\0\x0b\x11")
    write_dicom(tmp_path / "series", slices)
    with pytest.raises(InputError, match="damaged"):
        read_image(tmp_path / "series")


@pytest.mark.parametrize(("kind", "padding"), [("SS", -2000), ("US", 63536)])
def test_ct_padding_becomes_air(tmp_path, kind, padding):
    slices = dicom_slices(depths_mm=DEPTHS_MM, Modality="CT", RescaleIntercept=-1000)
    expected = stacked(slices) - 1000
    expected[:4] = -1024
    for one in slices:
        set_pixels(one, np.where(np.arange(one.Columns) < 4, -2000, one.pixel_array))
        one.add_new("PixelPaddingValue", kind, padding)
    write_dicom(tmp_path, slices)
    np.testing.assert_array_equal(read_image(tmp_path).volume.data, expected)


def test_a_negative_is_inverted(tmp_path):
    slices = dicom_slices()
    for one in slices:
        set_pixels(one, 2000 - one.pixel_array, "MONOCHROME1")
    write_dicom(tmp_path, slices)
    image = read_image(tmp_path)
    assert marker_error_mm(image.volume) < 0.3
    assert "MONOCHROME1" in image.warnings[0]
