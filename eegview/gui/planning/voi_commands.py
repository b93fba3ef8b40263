"""VOIs from an atlas, a map or a file, and to a file."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QWidget

from eegview.anatomy.head import Head
from eegview.anatomy.volume import Volume
from eegview.gui.choosing import with_file, with_new_file
from eegview.gui.jobs import Job
from eegview.gui.models.notices import Notice
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import Dialog, column, combo, dialog_buttons, form, show_choice
from eegview.io.images.reading import IMAGE_PATTERNS
from eegview.report.wording import method_title
from eegview.study import vois
from eegview.study.scans import Space


def from_region(bench: Workbench, parent: QWidget) -> None:
    if (space := bench.scene.space) and space.head:
        RegionDialog(bench, space, space.head, parent).open()
    else:
        bench.notices.error("Build the head model first: it brings the atlas.")


def from_map(bench: Workbench) -> None:
    scene = bench.scene
    if scene.space and scene.frame and scene.result:
        name = f"{method_title(scene.result)} above {bench.viewing.look.threshold:.0%}"
        make = partial(vois.map_mask, scene.space, scene.frame.volume, scene.frame.limits[0])
        bench.toolbox.create_from(name, make)
    else:
        bench.notices.error("Choose a result first, and set its threshold.")


def import_file(bench: Workbench, parent: QWidget) -> None:
    with_file(parent, "Import a VOI", IMAGE_PATTERNS, partial(import_from, bench))


def import_from(bench: Workbench, path: Path) -> None:
    if (space := bench.scene.space) is None:
        return

    def deliver(found: tuple[Volume, list[str]]) -> None:
        bench.toolbox.create_from(path.name.split(".")[0], lambda: found[0])
        bench.notices.set("voi", Notice(" ".join(found[1])) if found[1] else None)

    job = Job("Reading the VOI", lambda _: vois.read_voi(path, space), deliver, bench.notices.error)
    bench.toolbox.runner.submit(job)


def export_file(bench: Workbench, parent: QWidget) -> None:
    if voi := bench.toolbox.voi:
        formats = {".nii.gz": "Compressed NIfTI", ".nii": "NIfTI"}
        with_new_file(parent, "Export the VOI", voi.name, formats, partial(export_to, bench))


def export_to(bench: Workbench, path: Path) -> None:
    voi, space, notices = bench.toolbox.voi, bench.scene.space, bench.notices
    if voi and space:
        done = partial(notices.set, "export", Notice(f"Wrote “{voi.name}” to {path}.", "info"))
        write = partial(vois.write_voi, voi, space, path)
        bench.toolbox.runner.submit(
            Job("Exporting", lambda _: write(), lambda _: done(), notices.error)
        )


class RegionDialog(Dialog):
    """It starts on the region under the cursor."""

    def __init__(self, bench: Workbench, space: Space, head: Head, parent: QWidget) -> None:
        super().__init__("VOI from an atlas region", parent)
        atlases = {
            name: atlas
            for atlas in (head.atlas, head.brodmann)
            for name in sorted({r.name for r in atlas.regions.values()}, key=_in_number_order)
        }
        cursor_mm = np.array(bench.selection.position_mm)
        self.side = combo("The hemisphere", [("Left", "left"), ("Right", "right")])
        self.region = combo("A gyrus or a Brodmann area", [(name, name) for name in atlases])
        show_choice(self.side, head.hemisphere_at(cursor_mm))
        show_choice(self.region, head.atlas.regions_at(head.to_mni(cursor_mm[None]))[0].name)
        fields = form({"Side": self.side, "Region": self.region})
        self.setLayout(column(fields, dialog_buttons(self, "Create"), margin=12))

        def create() -> None:
            side, name = self.side.currentData(), self.region.currentData()
            make = partial(vois.region_mask, space, head, atlases[name], name, side)
            bench.toolbox.create_from(f"{side.capitalize()} {name}", make)

        self.accepted.connect(create)


def _in_number_order(name: str) -> tuple[int, str]:
    return int("0" + "".join(filter(str.isdigit, name))), name
