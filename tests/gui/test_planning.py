import nibabel
import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from scipy.spatial.transform import Rotation

from eegview.anatomy.masks import volume_cm3, voxels_mm
from eegview.anatomy.volume import transform
from eegview.gui.planning import voi_commands
from eegview.report import colours
from eegview.study.anatomy_items import Scan, Voi
from eegview.study.study import Study
from eegview.study.vois import mask_of
from tests.support.driving import (
    click,
    drag,
    notice_text,
    open_file,
    pixels,
    press,
    push,
    run_methods,
    settle,
    tick,
)
from tests.support.recordings import TEN_TWENTY, save_edf

BRIGHT_MM = np.array([-30.0, 20.0, 0.0])
CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def oblique(tmp_path):
    """Anisotropic, tilted and stored from right to left, with a bright ball on the left."""
    affine, shape = np.eye(4), np.array([150, 160, 50])
    affine[:3, :3] = Rotation.from_euler("xz", [15, 20], True).as_matrix() * (-0.9, 0.9, 2.4)
    affine[:3, 3] = -affine[:3, :3] @ (shape - 1) / 2
    points_mm = transform(affine, np.indices(shape).reshape(3, -1).T).reshape(*shape, 3)
    data = 100.0 * (np.linalg.norm(points_mm, axis=3) < 58)
    data += 200 * (np.linalg.norm(points_mm - BRIGHT_MM, axis=3) < 12)
    image = nibabel.Nifti1Image(data.astype(np.int16), affine)
    image.header.set_xyzt_units("mm")
    nibabel.save(image, tmp_path / "t1.nii")
    return tmp_path / "t1.nii"


@pytest.fixture
def imaged(window, oblique):
    open_file(window, oblique)
    return window


def near(widget, rgb):
    return np.argwhere(np.abs(pixels(widget) - rgb).max(axis=2) < 12)[:, ::-1]


@pytest.mark.parametrize("is_radiological", [False, True])
def test_a_stroke_lands_under_the_pointer_on_the_right_side(imaged, is_radiological, tmp_path):
    if is_radiological:
        tick(imaged.planning.images.radiological)
    imaged.bench.viewing.set(zoom=1.5, pan_mm=(3, 9, 0))
    axial = imaged.anatomy.slices[0]
    grey = pixels(axial)[20:, 20:-20]
    bright = np.argwhere(grey.min(axis=2) > 250)[:, ::-1].mean(axis=0) + 20
    assert (bright[0] > axial.width() / 2) == is_radiological
    assert axial.frame.side_letters == (("R", "L") if is_radiological else ("L", "R"))

    press(imaged, Qt.Key.Key_B)
    at = QPoint(*bright.round().astype(int))
    drag(axial, at - QPoint(12, 0), at + QPoint(12, 0))
    outline = near(axial, colours.rgb(colours.VOIS["resection"]))
    np.testing.assert_allclose((outline.min(axis=0) + outline.max(axis=0)) / 2, bright, atol=2)
    (voi,) = Study(imaged.bench.document.study.folder).all(Voi)
    np.testing.assert_allclose(voxels_mm(mask_of(voi)).mean(axis=0), BRIGHT_MM, atol=1)

    voi_commands.export_to(imaged.bench, tmp_path / "voi.nii.gz")
    settle(imaged)
    exported, t1 = nibabel.load(tmp_path / "voi.nii.gz"), nibabel.load(tmp_path / "t1.nii")
    assert set(t1.get_fdata()[exported.get_fdata() > 0]) == {300}


def test_grow_margin_erase_and_undo(imaged):
    tab, axial = imaged.planning.vois, imaged.anatomy.slices[0]
    press(imaged, Qt.Key.Key_G)
    tick(tab.ball)
    volumes = []
    at = axial.to_pixel(*BRIGHT_MM[:2]).toPoint()
    for act in (
        lambda: click(axial, at),
        lambda: click(tab.add_margin),
        lambda: (click(tab.tools["eraser"]), click(axial, at)),
        lambda: press(imaged, Qt.Key.Key_Z, CTRL),
    ):
        act()
        settle(imaged)
        volumes.append(volume_cm3(mask_of(imaged.bench.toolbox.voi)))
    assert 5 < volumes[0] < 7.3 < 15 < volumes[1] == volumes[3]
    assert volumes[1] - volumes[2] == pytest.approx(4 / 3 * np.pi * 0.4**3, rel=0.1)
    assert f"{volumes[3]:.2f} cm³" in tab.list.topLevelItem(0).text(0)


def test_an_image_finds_its_study_again_and_takes_a_recording(imaged, oblique, spiky):
    from eegview.study.library import study_for

    folder = imaged.bench.document.study.folder
    open_file(imaged, spiky)
    push(imaged, "Yes, add it to this study")
    study = study_for(oblique)
    assert (study.folder, len(study.all(Scan))) == (folder, 1)
    assert study.link is not None
    assert imaged.browser.isVisible()


def test_vois_from_the_atlas_and_from_the_map(marked):
    run_methods(marked)
    bench = marked.bench
    voi_commands.from_map(bench)
    settle(marked)
    peak_mm = bench.selection.result.finding.peak_mm
    assert mask_of(bench.toolbox.voi).sample(np.array([peak_mm]), order=0)[0]

    dialog = voi_commands.RegionDialog(bench, bench.scene.space, bench.scene.head, marked)
    dialog.region.setCurrentText("hippocampus")
    dialog.accept()
    settle(marked)
    assert bench.toolbox.voi.name == "Left hippocampus"
    centre_mm = voxels_mm(mask_of(bench.toolbox.voi)).mean(axis=0)
    np.testing.assert_allclose(centre_mm, (-25, -22, -14), atol=5)


def test_a_mirrored_set_is_caught_and_a_moved_fiducial_counts(marked, head, tmp_path):
    run_methods(marked)
    marked.show_planning("Electrodes")
    for sign in (-1, 1):
        rows = [
            f"{n},{sign * x},{y},{z}" for n in TEN_TWENTY for x, y, z in [head.electrodes_mm[n]]
        ]
        (tmp_path / "e.csv").write_text("\n".join(["name,x,y,z", *rows]))
        marked.planning.electrodes.use(tmp_path / "e.csv")
        settle(marked)
        assert ("mirrored" in notice_text(marked)) == (sign < 0)
    assert "Out of date" in marked.tree.rows[marked.bench.selection.result_id].text(0)
    before_mm = marked.bench.sensors.placement.positions_mm["Fz"]
    click(marked.planning.electrodes.fiducials["nasion"])
    marked.bench.selection.set_position((0.0, 0.0, 0.0))
    sagittal = marked.anatomy.slices[2]
    click(
        sagittal, sagittal.to_pixel(*head.fiducials_mm["nasion"][1:] + np.array([0, 15])).toPoint()
    )
    settle(marked)
    assert np.linalg.norm(marked.bench.sensors.placement.positions_mm["Fz"] - before_mm) > 2


def test_ecog_shows_above_its_threshold(opened, tmp_path):
    (tmp_path / "c.csv").write_text("name,x,y,z\nG1,-60,-10,10\nG2,-60,-25,10\nG3,-60,-40,10\n")
    spike = np.exp(-0.5 * ((np.arange(1024) / 256 - 2) / 0.012) ** 2)
    path = save_edf(tmp_path / "e.edf", np.outer([-900, 0, 100], spike), ["G01", "G02", "G03"])
    opened.show_planning("ECoG", "contact")
    tab, sagittal = opened.planning.ecog, opened.anatomy.slices[2]
    tab.import_contacts(tmp_path / "c.csv")
    tab.load_potentials(path, 2.0)
    opened.bench.selection.set_position((-60.0, 20.0, 30.0))
    settle(opened)
    at = sagittal.to_pixel(-10, 10)
    np.testing.assert_allclose(
        near(sagittal, colours.VOLTAGE[0]).mean(axis=0), (at.x(), at.y()), atol=1.5
    )
    click(sagittal, sagittal.to_pixel(5, 10).toPoint())
    assert opened.bench.scene.contacts[-1].name == "A1"
    assert opened.bench.scene.contacts[-1].position_mm == pytest.approx((-60, 5, 10), abs=1)
