"""A phantom whose left and right differ, as a volume and as DICOM files."""

from pathlib import Path

import numpy as np
import pydicom
from pydicom import uid
from scipy.spatial.transform import Rotation

from eegview.anatomy.volume import Volume

MARKER_MM = np.array([-24.0, 12.0, 8.0])
"""The centre of the bright spot in RAS: left, anterior and superior."""
AXIAL = (1, 0, 0, 0, 1, 0)
SAGITTAL = (0, 1, 0, 0, 0, -1)
CORONAL = (1, 0, 0, 0, 0, -1)
OBLIQUE = tuple(Rotation.from_rotvec([0.3, -0.2, 0.4]).as_matrix()[:, :2].T.ravel().round(6))
DEPTHS_MM = tuple(range(-30, 31, 3))
ROWS, COLUMNS, ROW_STEP_MM, COLUMN_STEP_MM = 40, 48, 2.5, 2.0


def phantom_at(points_mm):
    body = 300 * np.exp(-(((points_mm / [42, 42, 36]) ** 2).sum(axis=-1) ** 4))
    return np.maximum(
        body, 1800 * np.exp(-((points_mm - MARKER_MM) ** 2).sum(axis=-1) / (2 * 7**2))
    )


def voxel_centres_mm(volume):
    indices = np.moveaxis(np.indices(volume.data.shape), 0, -1)
    return indices @ volume.affine[:3, :3].T + volume.affine[:3, 3]


def phantom(axes=((2, 0, 0), (0, 2.5, 0), (0, 0, 3)), shape=(48, 40, 30)):
    """`axes` holds the step in RAS along each index."""
    affine = np.eye(4)
    affine[:3, :3] = np.transpose(axes)
    affine[:3, 3] = -affine[:3, :3] @ (np.array(shape) - 1) / 2
    values = phantom_at(voxel_centres_mm(Volume(np.empty(shape), affine)))
    return Volume(values.round().astype(np.int16), affine)


def marker_error_mm(volume):
    weights = np.maximum(volume.data - 0.4 * volume.data.max(), 0)
    centre = np.tensordot(weights, voxel_centres_mm(volume), 3) / weights.sum()
    return np.linalg.norm(centre - MARKER_MM)


def dicom_slices(orientation=AXIAL, depths_mm=DEPTHS_MM, tilt_degrees=0, **tags):
    """Sampled pixel by pixel with the equation of the standard's Image Plane module."""
    across, down = np.reshape(orientation, (2, 3))
    travel = np.cross(across, down) + np.tan(np.radians(tilt_degrees)) * down
    common = {
        "SOPClassUID": uid.MRImageStorage,
        "PatientID": "P1",
        "PatientName": "Phantom^Left",
        "StudyInstanceUID": "1.2.3",
        "FrameOfReferenceUID": "1.2.4",
        "SeriesInstanceUID": uid.generate_uid(),
        "SeriesNumber": 1,
        "SeriesDescription": "T1",
        "Modality": "MR",
        "ImageOrientationPatient": [f"{value:.6f}" for value in orientation],
        "PixelSpacing": [ROW_STEP_MM, COLUMN_STEP_MM],
    }
    rows, columns = np.indices((ROWS, COLUMNS))[..., None]
    slices = []
    for number, depth in enumerate(depths_mm, 1):
        corner = depth * travel - 47 * across - 49 * down
        lps = corner + columns * COLUMN_STEP_MM * across + rows * ROW_STEP_MM * down
        one = pydicom.Dataset()
        one.update({**common, "InstanceNumber": number, **tags})
        one.ImagePositionPatient = [f"{value:.3f}" for value in corner]
        set_pixels(one, phantom_at(lps * [-1, -1, 1]))
        slices.append(one)
    return slices


def set_pixels(dataset, values, photometric="MONOCHROME2"):
    dataset.set_pixel_data(np.round(values).astype(np.int16), photometric, 16)


def write_dicom(folder, slices, preamble=True):
    """Without extensions, under names that do not follow the order of the slices."""
    folder.mkdir(parents=True, exist_ok=True)
    taken = len(list(folder.iterdir()))
    paths = [
        Path(folder, f"IM{taken + n}") for n in np.random.default_rng(0).permutation(len(slices))
    ]
    for one, path in zip(slices, paths, strict=True):
        one.save_as(path, enforce_file_format=preamble)
    return paths


def as_enhanced(slices):
    def group(source, **sequences):
        item = pydicom.Dataset()
        for sequence, keywords in sequences.items():
            inner = pydicom.Dataset()
            inner.update({key: source.get(key) for key in keywords if key in source})
            setattr(item, sequence, [inner])
        return item

    whole = pydicom.Dataset()
    whole.update({key: slices[0].get(key) for key in ("SeriesInstanceUID", "Modality")})
    whole.SOPClassUID = uid.EnhancedMRImageStorage
    whole.SharedFunctionalGroupsSequence = [
        group(
            slices[0],
            PlaneOrientationSequence=["ImageOrientationPatient"],
            PixelMeasuresSequence=["PixelSpacing"],
        )
    ]
    whole.PerFrameFunctionalGroupsSequence = [
        group(
            one,
            PlanePositionSequence=["ImagePositionPatient"],
            PixelValueTransformationSequence=["RescaleSlope", "RescaleIntercept"],
        )
        for one in slices
    ]
    set_pixels(whole, np.array([one.pixel_array for one in slices]))
    return whole
