"""The VOIs, and the tools that draw them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QCheckBox, QInputDialog, QTreeWidgetItem, QWidget

from eegview.anatomy.drawing_tools import filled_between, with_margin
from eegview.anatomy.masks import voxels_mm
from eegview.core.arrays import as_point
from eegview.gui.models.workbench import Workbench
from eegview.gui.planning import voi_commands
from eegview.gui.planning.tool_buttons import tool_button
from eegview.gui.widgets import (
    Table,
    button,
    column,
    combo,
    form,
    label,
    menu_button,
    observe_lazily,
    percent_slider,
    row,
    show_choice,
    spin_box,
    swatch,
)
from eegview.report import colours
from eegview.report.tables import voi_lines
from eegview.report.wording import VOI_TERMS, method_title, plain_tip
from eegview.study import vois
from eegview.study.anatomy_items import Voi, VoiKind

_TOOLS = {
    "cursor": ("Cursor", "Move the crosshair (V)"),
    "brush": ("Brush", "Paint (B)"),
    "eraser": ("Eraser", "Rub out (E)"),
    "outline": ("Outline", "Drag round an area to fill it (L)"),
    "grow": ("Grow", "Click to take in what is as bright, within 30 mm (G)"),
}


class VoiTab(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench, self._toolbox = bench, (toolbox := bench.toolbox)
        self.list = Table("")
        self.list.setMinimumHeight(60)
        self.list.setSizeAdjustPolicy(Table.SizeAdjustPolicy.AdjustToContents)
        self.list.itemClicked.connect(self._choose)
        self.list.itemDoubleClicked.connect(self._rename)
        self.tools = {
            tool: tool_button(toolbox, tool, *texts, icon=tool) for tool, texts in _TOOLS.items()
        }
        self.diameter = spin_box("The brush's diameter", toolbox.diameter_mm, (0.5, 60), " mm", 1)
        self.diameter.valueChanged.connect(partial(setattr, toolbox, "diameter_mm"))
        self.ball = QCheckBox("In 3D: a ball, not a disc")
        self.ball.toggled.connect(partial(setattr, toolbox, "is_ball"))
        tolerance = percent_slider(
            "How far Grow may stray in brightness, up to a third of the image's range",
            3 * toolbox.tolerance,
            lambda share: setattr(toolbox, "tolerance", share / 3),
        )
        self.margin = spin_box("A negative margin shrinks", 5, (-20, 30), " mm", 1)
        self.add_margin = button(
            "Add margin", self._add_margin, "Widen the VOI on every side, in mm", icon="margin"
        )
        self.fill = button(
            "Fill between slices",
            partial(toolbox.reshape, "Fill between slices", filled_between),
            "Draw on some slices; this fills those between them",
            icon="layers",
        )
        kinds = [(text, kind) for kind, text in vois.VOI_KINDS.items()]
        self._kind = combo("What the VOI stands for", kinds, self._set_kind)
        new = {text: partial(self._new, kind) for text, kind in kinds} | {
            "From an atlas region…": partial(voi_commands.from_region, bench, self),
            "From the source map, as thresholded": partial(voi_commands.from_map, bench),
            "From a NIfTI file…": partial(voi_commands.import_file, bench, self),
        }
        more: dict[str, Callable[[], object]] = {
            "Rename…": self._rename,
            "Export as NIfTI…": partial(voi_commands.export_file, bench, self),
            "Delete": self._delete,
        }
        self._more = menu_button("This VOI", more, "list")
        self._hint = label(role="hint", wrap=True)
        self.distances = label(wrap=True)
        self.distances.setToolTip(plain_tip(VOI_TERMS))
        bench.measures.changed.connect(self._show_distances)
        tools = list(self.tools.values())
        self.setLayout(
            column(
                row(menu_button("New VOI", new, "add"), self._more),
                self.list,
                self._hint,
                row(*tools[:3], spacing=2),
                row(*tools[3:], spacing=2),
                form({"Kind": self._kind, "Brush": self.diameter, "Grow": tolerance}),
                self.ball,
                self.fill,
                row(self.add_margin, self.margin),
                self.distances,
                margin=8,
            )
        )
        changes = bench.document.edited, bench.scene.space_changed, toolbox.changed
        observe_lazily(self, self._refresh, *changes)

    def _show_distances(self) -> None:
        one = self._bench.measures.selected
        lines = [f"{method_title(one.result)}:", *voi_lines(one)] if one and one.metrics else []
        self.distances.setText("\n".join(lines) or "A result’s distance to each VOI shows here.")

    def _new(self, kind: VoiKind) -> None:
        self._toolbox.create(kind)
        self._toolbox.use("brush")

    def _choose(self, line: QTreeWidgetItem) -> None:
        voi = self._bench.scene.vois[self.list.indexOfTopLevelItem(line)]
        self._toolbox.select(voi)
        if len(points_mm := voxels_mm(vois.mask_of(voi))):
            middle = ((points_mm - points_mm.mean(axis=0)) ** 2).sum(axis=1).argmin()
            self._bench.selection.set_position(as_point(points_mm[middle]))

    def _add_margin(self) -> None:
        self._toolbox.reshape("Margin", partial(with_margin, margin_mm=self.margin.value()))

    def _set_kind(self, kind: VoiKind) -> None:
        if voi := self._toolbox.voi:
            changed = replace(voi, kind=kind)
            self._bench.document.change(lambda study: study.edit("Kind of VOI", put=[changed]))

    def _rename(self) -> None:
        if voi := self._toolbox.voi:
            name, accepted = QInputDialog.getText(self, "Rename VOI", "Name", text=voi.name)
            if accepted:
                self._bench.document.change(lambda study: vois.rename_voi(study, voi, name))

    def _delete(self) -> None:
        if voi := self._toolbox.voi:
            self._bench.document.change(lambda study: study.edit("Delete VOI", remove=[voi]))

    def _refresh(self) -> None:
        study, shown, current = (
            self._bench.document.study,
            self._bench.scene.vois,
            self._toolbox.voi,
        )
        while self.list.topLevelItemCount() > len(shown):
            self.list.takeTopLevelItem(0)
        for index, voi in enumerate(shown):
            line = self.list.topLevelItem(index) or QTreeWidgetItem(self.list)
            line.setText(0, vois.voi_title(voi))
            line.setIcon(0, swatch(colours.VOIS[voi.kind]))
            if voi == current:
                self.list.setCurrentItem(line)
        for widget in (self._more, self._kind, self.fill, self.add_margin):
            widget.setEnabled(current is not None)
        show_choice(self._kind, current and current.kind)
        hidden = len(study.all(Voi)) - len(shown) if study else 0
        hint = "" if shown else "Choose Brush, and paint on a slice."
        self._hint.setText(
            "VOIs that were drawn on another head are not shown." if hidden else hint
        )
        self._hint.setVisible(bool(self._hint.text()))
