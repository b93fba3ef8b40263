import csv
import math
import re
import shutil
import subprocess
from dataclasses import replace

import imageio_ffmpeg
import nibabel
import numpy as np
import pydicom
import pypdf
import pytest
import SimpleITK

from eegview.anatomy.volume import Volume, transform
from eegview.io.head_files import write_head
from eegview.io.images.nifti import write_nifti
from eegview.study.anatomy_items import Scan
from eegview.study.study import Study
from tests.support.commands import refusal, run_json, warned
from tests.support.phantom_head import phantom_head, placed
from tests.support.recordings import SPIKY_FOCUS_MM, TEN_TWENTY, save_edf, spiky_data

LABEL = "=<b>Spike</b> & Ж"
TAGS = {"FrameOfReferenceUID": "1.2.4", "PatientName": "Surname^Given", "PatientID": "ID4711"}


@pytest.fixture(scope="module")
def case(tmp_path_factory, spiky):
    folder = tmp_path_factory.mktemp("case")
    write_head(phantom_head(), folder / "head")
    affine = np.eye(4)
    affine[:3, 3] = np.round(placed(SPIKY_FOCUS_MM)) - 12
    write_nifti(Volume(np.ones((25, 25, 25), np.uint8), affine), folder / "cut.nii")
    rows = "".join(f"{time_s},{LABEL}\n" for time_s in (3, 14.5, 26.25))
    (folder / "m.csv").write_text(f"time_s,label\n{rows}", encoding="utf-8")
    words = "--marks", folder / "m.csv", "--anatomy", folder / "head", "--voi", folder / "cut.nii"
    words += "--method", "consensus,music", "--out", folder / "Surname.eegview"
    document = run_json("localize", shutil.copy(spiky, folder / "Surname-eeg.edf"), *words)
    study = Study(folder / "Surname.eegview")
    (t1,) = study.all(Scan)
    study.edit("Tags", put=[Scan(**{**vars(t1), "dicom": TAGS})])
    return study.folder, *document["results"]


def test_the_consensus_comes_with_its_region_and_its_metrics(case):
    result = case[1]
    assert (result["side"], len(result["members"])) == ("left", 4)
    assert result["metrics"]["le_mm"] < 15 > 0 < result["metrics"]["focality"] <= 1
    assert result["confidence"]["centre_mm"] == pytest.approx(result["peak_mm"], abs=0.01)


def test_sources_on_both_sides_give_no_consensus(tmp_path):
    mirror = [
        name if name[-1] == "z" else name[:-1] + str((int(name[-1]) - 1 ^ 1) + 1)
        for name in TEN_TWENTY
    ]
    both = (
        spiky_data() + np.roll(spiky_data(), 1, axis=1)[[TEN_TWENTY.index(name) for name in mirror]]
    )
    words = "--at", "3,14.5,26.25", "--out", tmp_path / "s"
    document = run_json("localize", save_edf(tmp_path / "a.edf", both), *words)
    assert (document["results"][0]["method"], document["results"][0]["consensus"]) == (
        "consensus",
        False,
    )
    assert warned(document, "no consensus")


def test_the_first_page_stands_alone_and_typed_text_stays_text(case, tmp_path):
    run_json(
        "report", case[0], "--out", tmp_path / "r.pdf", "--conclusion", "<i>Left</i> &amp; fine"
    )
    pages = [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(tmp_path / "r.pdf").pages
    ]
    for words in (
        "<i>Left</i> &amp; fine",
        LABEL,
        "irritative",
        "not accuracy",
        "simulation",
        "“cut”",
    ):
        assert words in pages[0]
    assert all(title in " ".join(pages[1:]) for title in ("Comparison", "Propagation", "To repeat"))


def test_html_is_one_file_and_can_be_anonymous(case, tmp_path):
    words = "--description", "Mr Given", "--anonymous"
    assert warned(run_json("report", case[0], "--out", tmp_path / "r.html", *words), "face")
    page = re.sub(r'src="data:[^"]*"', "", (tmp_path / "r.html").read_text(encoding="utf-8"))
    assert not re.search(r"Surname|Given|ID4711|<b>|src=|href=", page)
    assert "&lt;b&gt;Spike" in page


def test_the_navigation_series_reads_back_in_the_same_place(case, tmp_path):
    run_json(
        "export",
        case[0],
        "--to",
        "dicom",
        "--out",
        tmp_path / "d",
        "--threshold",
        0.9,
        "--result",
        2,
    )
    names = SimpleITK.ImageSeriesReader.GetGDCMSeriesFileNames(str(tmp_path / "d"))
    image, first = SimpleITK.ReadImage(names), pydicom.dcmread(names[0])
    assert {keyword: str(first.get(keyword)) for keyword in TAGS} == TAGS
    data = SimpleITK.GetArrayFromImage(image).T

    def centre_mm(voxels):
        index = np.argwhere(voxels).mean(axis=0).tolist()
        return np.multiply(image.TransformContinuousIndexToPhysicalPoint(index), (-1, -1, 1))

    assert math.dist(centre_mm(data == 4095), np.round(placed(SPIKY_FOCUS_MM))) < 1
    run_json("export", case[0], "--to", "nifti", "--out", tmp_path / "m.nii", "--result", 2)
    values = (nifti := nibabel.load(tmp_path / "m.nii")).get_fdata()
    burnt = np.argwhere((data >= 3000) & (data < 4095)).tolist()
    burnt_mm = np.multiply([*map(image.TransformIndexToPhysicalPoint, burnt)], (-1, -1, 1))
    assert Volume(values, nifti.affine).sample(burnt_mm, order=0).min() > 0.899 * values.max()
    assert np.linalg.norm(burnt_mm - case[2]["peak_mm"], axis=1).min() < 2
    assert "not an empty" in refusal("export", case[0], "--to", "dicom", "--out", tmp_path / "d")


def test_a_result_on_the_template_is_not_for_navigation(spiky, tmp_path):
    run_json("localize", spiky, "--at", 3, "--method", "sloreta", "--out", tmp_path / "s")
    assert "template" in refusal("export", tmp_path / "s", "--to", "dicom", "--out", tmp_path / "d")
    assert not (tmp_path / "d").exists()


def test_maps_keep_their_place_in_nifti_and_gifti(case, tmp_path):
    for kind in ("nifti", "gifti"):
        run_json("export", case[0], "--to", kind, "--out", tmp_path)
    image = nibabel.load(tmp_path / "1-consensus.nii.gz")
    peak = np.array(np.unravel_index(image.get_fdata().argmax(), image.shape))
    assert math.dist(transform(image.affine, peak), case[1]["peak_mm"]) < 5
    assert len(list(tmp_path.glob("voi-1-cut.*"))) == 2
    left, right = (
        nibabel.load(next(tmp_path.glob(f"{h}.2-music*"))).agg_data() for h in ("lh", "rh")
    )
    vertices_mm = nibabel.load(next(tmp_path.glob("lh.white*"))).agg_data("pointset")
    assert left.max() > 2 * right.max()
    music = nibabel.load(tmp_path / "2-music.nii.gz")
    assert (
        np.corrcoef(Volume(music.get_fdata(), music.affine).sample(vertices_mm), left)[0, 1] > 0.9
    )


def test_a_label_is_no_formula_in_a_table(case, tmp_path):
    run_json("export", case[0], "--to", "csv", "--out", tmp_path)
    with (tmp_path / "results.csv").open(encoding="utf-8-sig") as file:
        first, _ = csv.DictReader(file)
    assert first["group"] == f"'{LABEL}"
    assert float(first["peak_x_mm"]) == pytest.approx(case[1]["peak_mm"][0], abs=0.01)


def test_the_film_is_h264_for_presentation_software(case, tmp_path):
    run_json("export", case[0], "--to", "film", "--out", tmp_path / "f.mp4")
    command = imageio_ffmpeg.get_ffmpeg_exe(), "-i", tmp_path / "f.mp4", "-f", "framemd5", "-"
    played = subprocess.run(command, capture_output=True, text=True, check=True)
    assert re.search(r"Video: h264.*yuv420p", played.stderr)
    assert len(set(re.findall(r"\w{32}", played.stdout))) > 30
    assert "one map" in refusal(
        "export", case[0], "--to", "film", "--result", 2, "--out", tmp_path / "g.mp4"
    )


def test_a_report_marks_every_stale_result_and_names_whose_warning_it_is(spiky, tmp_path):
    for method in ("msp", "sloreta"):
        run_json("localize", spiky, "--at", 3, "--method", method, "--out", tmp_path / "s")
    study = Study(tmp_path / "s")
    study.edit("Bad", put=[replace(study.settings, bad_sites=("P4",))])
    run_json("report", tmp_path / "s", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert re.search(r"folds[^•]*\[MSP, “spikes” \(out of date\)\]", page)
    assert "“spikes”:" not in page.partition("To repeat")[2]
