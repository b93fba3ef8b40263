"""What the left button does on a slice, and the VOI that it draws."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegview.anatomy import drawing_tools, masks
from eegview.anatomy.slices import Plane
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, as_point
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.scene import Scene
from eegview.study import vois
from eegview.study.anatomy_items import Voi, VoiKind
from eegview.study.intracranial import pick_contact
from eegview.study.placement import move_fiducial

FIDUCIALS = {"nasion": "Nasion", "lpa": "Left ear", "rpa": "Right ear"}
_GROW_REACH_MM = 30.0
_FIDUCIAL_REACH_MM = 40.0


class Toolbox(QObject):
    changed = Signal()
    drawn = Signal()

    def __init__(self, document: Document, scene: Scene, notices: Notices, parent: QObject) -> None:
        super().__init__(parent)
        self.tool = "cursor"
        self.diameter_mm = 8.0
        self.is_ball = False
        self.tolerance = 0.08
        """A share of the image's range of brightness."""
        self.contact_stem = "A"
        self.live: Volume | None = None
        """The VOI while a stroke is under way."""
        self.path_mm: list[Floats] = []
        self.runner = JobRunner("voi", self)
        self._document, self._scene, self._notices = document, scene, notices
        self._voi_id: str | None = None
        document.opened.connect(self._on_opened)

    @property
    def voi(self) -> Voi | None:
        shown = self._scene.vois
        return next((voi for voi in shown if voi.id == self._voi_id), shown[-1] if shown else None)

    def select(self, voi: Voi) -> None:
        self._voi_id = voi.id
        self.changed.emit()

    def use(self, tool: str) -> None:
        self.tool, self.live, self.path_mm = tool, None, []
        self.changed.emit()

    def create(self, kind: VoiKind, mask: Volume | None = None, name: str = "") -> None:
        if space := self._scene.space:
            start = mask or masks.empty_mask(space.t1)
            self._document.change(
                lambda study: self.select(vois.add_voi(study, space.frame, kind, start, name))
            )

    def create_from(self, name: str, make: Callable[[], Volume]) -> None:
        space = self._scene.space

        def deliver(mask: Volume) -> None:
            if space and self._scene.space and self._scene.space.frame == space.frame:
                self.create("other", mask, name)

        self.runner.submit(Job("Making the VOI", lambda _: make(), deliver, self._notices.error))

    def reshape(self, title: str, change: Callable[[Volume], Volume]) -> None:
        """In the background. A VOI that was edited meanwhile is not overwritten."""
        if (voi := self.voi) is None:
            return

        def work(progress: Progress) -> Volume:
            return change(vois.mask_of(voi))

        def deliver(mask: Volume) -> None:
            if (study := self._document.study) and study.get(Voi, voi.id) == voi:
                vois.reshape_voi(study, voi, mask, title)
            else:
                self._notices.error(f"{title} was not applied: the VOI changed meanwhile.")

        self.runner.submit(Job(title, work, deliver, self._notices.error))

    def press(self, point_mm: Floats, plane: Plane | None) -> None:
        """`plane` is None in a 3D view."""
        if self.tool == "contact":
            self._pick_contact(point_mm)
        elif self.tool in FIDUCIALS:
            self._move_fiducial(point_mm)
        elif plane is not None:
            if self.voi is None:
                self.create("resection")
            if (voi := self.voi) is None:
                return
            if self.tool == "grow":
                self._grow(point_mm, plane)
            else:
                self.live, self.path_mm = vois.mask_of(voi), [point_mm]
                self.drag(point_mm, plane)

    def drag(self, point_mm: Floats, plane: Plane) -> None:
        if self.live is None:
            return
        # A stroke stays in its slice, even if the wheel turns meanwhile.
        point_mm[plane.normal] = self.path_mm[0][plane.normal]
        if self.tool != "outline":
            radius_mm, within = self.diameter_mm / 2, None if self.is_ball else plane
            swept = drawing_tools.stroke(self.live, self.path_mm[-1], point_mm, radius_mm, within)
            self.live = masks.combined(self.live, swept, erase=self.tool == "eraser")
        self.path_mm.append(point_mm)
        self.drawn.emit()

    def release(self, plane: Plane) -> None:
        mask, voi, path_mm = self.live, self.voi, np.array(self.path_mm)
        self.live, self.path_mm = None, []
        if mask is not None and voi is not None:
            if self.tool == "outline":
                mask = masks.combined(mask, drawing_tools.enclosed(mask, path_mm, plane))
            title = self.tool.capitalize()
            self._document.change(lambda study: vois.reshape_voi(study, voi, mask, title))
        self.drawn.emit()

    def _grow(self, seed_mm: Floats, plane: Plane) -> None:
        """On the overlay, if that is what mostly shows."""
        backdrop = self._scene.backdrop
        image = (backdrop.overlay_opacity > 0.5 and backdrop.overlay) or backdrop.t1
        tolerance = self.tolerance * (image.display_range[1] - image.display_range[0])
        rule = image, seed_mm, tolerance, _GROW_REACH_MM, None if self.is_ball else plane
        self.reshape("Grow", lambda mask: masks.combined(mask, drawing_tools.grown(mask, *rule)))

    def _pick_contact(self, point_mm: Floats) -> None:
        if space := self._scene.space:
            place = space.frame, self.contact_stem, as_point(point_mm), self._scene.overlay
            self._document.change(lambda study: pick_contact(study, *place))

    def _move_fiducial(self, point_mm: Floats) -> None:
        head, head_id, name = self._scene.head, self._scene.head_id, self.tool
        if head is None or head_id is None:
            return
        distance_mm = np.linalg.norm(point_mm - head.fiducials_mm[name])
        if distance_mm > _FIDUCIAL_REACH_MM:
            self._notices.error(
                f"That is {distance_mm:.0f} mm from where the {FIDUCIALS[name].lower()} should be. "
                "Check the side."
            )
            return
        self._document.change(lambda study: move_fiducial(study, head_id, name, as_point(point_mm)))
        self.use("cursor")

    def _on_opened(self) -> None:
        self.runner.cancel_all()
        self.use("cursor")
