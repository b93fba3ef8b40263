"""What an anatomy view shows: a T1 with its head, and a result's map at the time cursor."""

import importlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegview.anatomy.head import Head
from eegview.anatomy.painting import Painter, painter_for
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Point, as_point
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.selection import Selection
from eegview.gui.models.viewing import Viewing
from eegview.gui.widgets import observe
from eegview.report.painted import Painted, paint
from eegview.report.slicing import Backdrop, Window
from eegview.study.anatomy_items import TEMPLATE, Contact, Scan, Voi
from eegview.study.intracranial import contacts_in
from eegview.study.items import Result
from eegview.study.scans import Space, frame_of, head_model_of, load_scan, load_space
from eegview.study.source_map import SourceMap
from eegview.study.vois import vois_in


@dataclass(frozen=True)
class _Request:
    folder: Path
    t1: Scan | None
    head_id: str | None
    overlay: Scan | None
    result: Result | None


@dataclass(frozen=True, eq=False)
class _Loaded:
    space: Space
    overlay: Volume | None = None
    source_map: SourceMap | None = None
    painter: Painter | None = None


class Scene(QObject):
    space_changed = Signal()
    frame_changed = Signal()

    def __init__(
        self,
        document: Document,
        selection: Selection,
        viewing: Viewing,
        notices: Notices,
        parent: QObject,
    ) -> None:
        super().__init__(parent)
        self.frame: Painted | None = None
        self.head_id: str | None = None
        self.runner = JobRunner("scene", self)
        self._document, self._selection, self._notices = document, selection, notices
        self._viewing = viewing
        self._request: _Request | None = None
        self._loaded: _Loaded | None = None
        observe(self._load, selection.result_changed, document.edited, viewing.changed)
        selection.latency_changed.connect(self._on_latency)
        viewing.changed.connect(self._paint)

    @property
    def result(self) -> Result | None:
        return self._selection.result

    @property
    def space(self) -> Space | None:
        return self._loaded.space if self._loaded else None

    @property
    def head(self) -> Head | None:
        return self.space.head if self.space else None

    @property
    def overlay(self) -> Volume | None:
        return self._loaded.overlay if self._loaded else None

    @property
    def source_map(self) -> SourceMap | None:
        return self._loaded.source_map if self._loaded else None

    @property
    def vois(self) -> list[Voi]:
        study = self._document.study
        return vois_in(study, self.space.frame) if study and self.space else []

    @property
    def contacts(self) -> list[Contact]:
        study = self._document.study
        return contacts_in(study, self.space.frame) if study and self.space else []

    @property
    def cursor_mm(self) -> Point:
        return self._selection.position_mm

    def move_cursor(self, position_mm: Point) -> None:
        self._selection.set_position(position_mm)

    @property
    def backdrop(self) -> Backdrop:
        assert self.space is not None
        look, t1, overlay = self._viewing.look, self.space.t1, self.overlay
        return Backdrop(
            t1,
            _window_of(t1, look.window),
            overlay,
            _window_of(overlay or t1, look.overlay_window),
            look.overlay_opacity,
            self.head.tissues if self.head and look.head_model == "tissues" else None,
        )

    def _wanted(self) -> _Request | None:
        study, result = self._document.study, self.result
        if study is None:
            return None
        frame, model = frame_of(study, result.setup.head if result else None), head_model_of(study)
        own_head_id = TEMPLATE if frame == TEMPLATE else model.id if model else None
        overlay = study.get(Scan, self._viewing.look.overlay_id)
        return _Request(
            study.folder,
            study.get(Scan, frame),
            result.setup.head if result else own_head_id,
            overlay if overlay and overlay.frame == frame else None,
            result,
        )

    def _load(self) -> None:
        study, request, before = self._document.study, self._wanted(), self._request
        if study is None or request is None or request == before:
            return
        self._request, old = request, self._loaded
        # The old map, or another patient's head, must not stand under a new name, however briefly.
        if before and (before.folder, before.t1) != (request.folder, request.t1):
            self._loaded = None
            self.space_changed.emit()
        elif old and before and before.result != request.result:
            self._loaded = replace(old, source_map=None)
        self._paint()

        def work(progress: Progress) -> _Loaded:
            space = load_space(request.folder, request.t1, request.head_id)
            overlay = load_scan(request.folder, request.overlay) if request.overlay else None
            progress.report(0.5, "Loading the map")
            importlib.import_module("eegview.report.rendering").warm_up()  # numba is slow to load
            if request.result is None or space.head is None:
                return _Loaded(space, overlay)
            source_map = study.load_map(request.result)
            painter = painter_for(space.head, request.result.space)
            painter.volume(source_map.estimate.values[:, 0])  # prepares it, in this thread
            return _Loaded(space, overlay, source_map, painter)

        self.runner.replace(Job("Loading the head", work, self._adopt, self._notices.error))

    def _adopt(self, loaded: _Loaded) -> None:
        before, self._loaded = self.space, loaded
        self.head_id = self._request.head_id if self._request else None
        if before is None and self.result is None:
            space = loaded.space
            centre_mm = space.t1.bounds_mm.mean(axis=0)
            self._selection.set_position(as_point(centre_mm))
        self.space_changed.emit()
        self._paint()

    def _on_latency(self) -> None:
        if (
            self.source_map
            and not self.source_map.estimate.is_static
            and self._viewing.look.mode != "onset"
        ):
            self._paint()

    def _paint(self) -> None:
        self.frame, look, result = None, self._viewing.look, self.result
        if self._loaded and self._loaded.source_map and self._loaded.painter and result:
            estimate, latency_s = self._loaded.source_map.estimate, self._selection.latency_s
            threshold = result.cut_at(look.threshold, estimate)
            self.frame = paint(self._loaded.painter, estimate, latency_s, threshold, look.mode)
        self.frame_changed.emit()


class PinnedScene(Scene):
    """Shows a result of its own, with the cursors of the main scene."""

    def __init__(self, main: Scene, parent: QObject) -> None:
        super().__init__(main._document, main._selection, main._viewing, main._notices, parent)
        self._main = main
        self._pinned: Result | None = None

    @property
    def result(self) -> Result | None:
        return self._pinned

    @property
    def cursor_mm(self) -> Point:
        return _carried(self._selection.position_mm, self._main, self)

    def move_cursor(self, position_mm: Point) -> None:
        self._selection.set_position(_carried(position_mm, self, self._main))

    def pin(self, result: Result | None) -> None:
        self._pinned = result
        if result is None:
            self.runner.cancel_all()
            self._request = self._loaded = self.frame = None
        self._load()

    def _wanted(self) -> _Request | None:
        study = self._document.study
        return (
            super()._wanted()
            if study and self._pinned and study.get(Result, self._pinned.id)
            else None
        )


def _carried(point_mm: Point, source: Scene, target: Scene) -> Point:
    """Between the template and the patient, a place goes through MNI space."""
    if source.head is None or target.head is None or source.head is target.head:
        return point_mm
    return as_point(target.head.from_mni(source.head.to_mni(np.array([point_mm])))[0])


def _window_of(volume: Volume, shares: Window) -> Window:
    low, high = volume.display_range
    return low + shares[0] * (high - low), low + shares[1] * (high - low)
