"""The study's images and its head model."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QTreeWidgetItem, QWidget

from eegview.gui.choosing import with_file, with_folder
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import (
    STRETCH,
    Dialog,
    Table,
    button,
    column,
    combo,
    dialog_buttons,
    form,
    label,
    menu_button,
    observe,
    percent_slider,
    row,
    set_choices,
    show_choice,
)
from eegview.io.images.reading import IMAGE_PATTERNS, Series
from eegview.study.anatomy_items import Scan
from eegview.study.scans import head_model_of, remove_scan, t1_of

_MOUSE = (
    "Right-drag: window and level (Shift: of the overlay). Wheel: slices. Ctrl+wheel: zoom. "
    "Shift-drag: pan."
)


class ImagesTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, viewing, imaging = bench, bench.viewing, bench.imaging
        self.t1, self.status = label(wrap=True), label(wrap=True)
        self.overlay = combo("The image to blend over the T1", [], self._show_overlay)
        self.opacity = percent_slider(
            "How much of the overlay shows", 0.5, lambda share: viewing.set(overlay_opacity=share)
        )
        self.build = button(
            "Build the head", imaging.build_head, "Takes a minute", "primary", "head"
        )
        self.head_model = combo(
            "What to draw of the head model",
            [("Nothing", ""), ("Surfaces", "surfaces"), ("Tissues", "tissues")],
            lambda shown: viewing.set(head_model=shown),
        )
        self.radiological = QCheckBox("Radiological: right on the left")
        self.radiological.toggled.connect(lambda on: viewing.set(is_radiological=on))
        adding = {"NIfTI, MGZ or DICOM file…": self.add_file, "DICOM folder…": self.add_folder}
        heads = {
            "FreeSurfer or eegview folder…": partial(
                with_folder, self, "Import a head", imaging.import_head
            ),
            "Tissue labels…": partial(
                with_file, self, "Import tissue labels", IMAGE_PATTERNS, imaging.import_head
            ),
        }
        self._remove = button(
            "Remove", self._remove_scan, "The overlay if one shows, else the T1", icon="delete"
        )
        self.setLayout(
            column(
                self.t1,
                row(menu_button("Add image", adding, "add"), self._remove),
                form({"Overlay": self.overlay, "Blend": self.opacity}),
                label("Head model", "heading"),
                self.status,
                row(self.build, menu_button("Import", heads, "import")),
                form({"Show": self.head_model}),
                label("View", "heading"),
                self.radiological,
                row(button("Reset zoom and window", viewing.reset_images, icon="undo"), STRETCH),
                label(_MOUSE, "hint", wrap=True),
                STRETCH,
                margin=8,
            )
        )
        imaging.series_found.connect(
            lambda path, found: SeriesDialog(bench, path, found, self).open()
        )
        observe(self._refresh, bench.document.opened, bench.document.edited, viewing.changed)
        observe(self._refresh, imaging.runner.changed)

    def add_file(self) -> None:
        with_file(self, "Add an image", IMAGE_PATTERNS, self._bench.document.open)

    def add_folder(self) -> None:
        with_folder(self, "Add a DICOM folder", self._bench.document.open)

    def _show_overlay(self, scan_id: str | None) -> None:
        self._bench.viewing.set(overlay_id=scan_id, overlay_window=(0.0, 1.0))

    def _remove_scan(self) -> None:
        if study := self._bench.document.study:
            scan = study.get(Scan, self.overlay.currentData()) or t1_of(study)
            if scan is not None:
                self._bench.document.change(partial(remove_scan, scan=scan))

    def _refresh(self) -> None:
        study, look = self._bench.document.study, self._bench.viewing.look
        if study is None:
            return
        t1, model = t1_of(study), head_model_of(study)
        self.t1.setText(f"T1: {t1.name}" if t1 else "The template serves. Add the patient's T1.")
        overlays = {scan.id: scan.name for scan in study.all(Scan) if scan != t1}
        choices = [("None", None), *((name, scan_id) for scan_id, name in overlays.items())]
        set_choices(self.overlay, choices, look.overlay_id if look.overlay_id in overlays else None)
        self.opacity.setEnabled(look.overlay_id in overlays)
        self._remove.setEnabled(t1 is not None)
        self.build.setEnabled(bool(t1) and not self._bench.imaging.runner.active)
        state = "None yet." if not model else "Approved." if model.is_approved else "Not approved."
        self.status.setText(" ".join([state, *(model.warnings if model else ())]))
        show_choice(self.head_model, look.head_model)


class SeriesDialog(Dialog):
    def __init__(self, bench: Workbench, path: Path, series: list[Series], parent: QWidget) -> None:
        super().__init__("Choose a series", parent)
        self.table = Table("Series", "Kind", "Voxels")
        self.table.setColumnWidth(0, 300)
        for one in series:
            line = [one.description, one.modality, " × ".join(map(str, one.shape))]
            QTreeWidgetItem(self.table, line).setTextAlignment(2, Qt.AlignmentFlag.AlignLeft)
        largest = max(range(len(series)), key=lambda index: min(series[index].shape))
        self.table.setCurrentIndex(self.table.model().index(largest, 0))
        self.table.itemDoubleClicked.connect(self.accept)
        hint = label("The study's first image must be the T1. Later ones are registered to it.")
        self.setLayout(column(hint, self.table, dialog_buttons(self, "Add"), margin=12))
        self.prefer_size(600, 320)
        self.accepted.connect(
            lambda: bench.imaging.add_series(path, self.table.currentIndex().row() + 1)
        )
