"""What an anatomy view shows: a T1 with its head, and a result's map at the time cursor."""

import importlib
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from eegview.anatomy.head import Head
from eegview.anatomy.painting import Painter, painter_for
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats, as_point
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.selection import Selection
from eegview.gui.models.viewing import Viewing
from eegview.gui.widgets import observe
from eegview.report.slicing import Backdrop, Window
from eegview.study.anatomy_items import TEMPLATE, Contact, Scan, Voi
from eegview.study.intracranial import contacts_in
from eegview.study.items import Result
from eegview.study.scans import Space, frame_of, head_model_of, load_scan, load_space
from eegview.study.source_map import SourceMap
from eegview.study.vois import vois_in


@dataclass(frozen=True, eq=False)
class Frame:
    values: Floats
    painter: Painter
    unit: str

    @cached_property
    def volume(self) -> Volume:
        return self.painter.volume(self.values)

    @cached_property
    def vertex_values(self) -> Floats:
        return self.painter.vertices(self.values)

    @cached_property
    def highest(self) -> float:
        """Painting blurs a sharp peak; the scale follows, so that the peak stays visible."""
        return float(self.volume.data.max())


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
        self.frame: Frame | None = None
        self.head_id: str | None = None
        self.runner = JobRunner("scene", self)
        self._document, self._selection, self._notices = document, selection, notices
        self._viewing = viewing
        self._request: _Request | None = None
        self._loaded: _Loaded | None = None
        observe(self._load, selection.result_changed, document.edited, viewing.changed)
        selection.latency_changed.connect(self._on_latency)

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
    def limits(self) -> tuple[float, float]:
        highest = self.frame.highest if self.frame else 1.0
        return self._viewing.look.threshold * highest, highest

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
        if self.source_map is not None and not self.source_map.estimate.is_static:
            self._paint()

    def _paint(self) -> None:
        self.frame = None
        if self._loaded and self._loaded.source_map and self._loaded.painter:
            estimate, latency_s = self._loaded.source_map.estimate, self._selection.latency_s
            if estimate.is_static or estimate.times_s[0] <= latency_s <= estimate.times_s[-1]:
                self.frame = Frame(estimate.at(latency_s), self._loaded.painter, estimate.unit)
        self.frame_changed.emit()


def _window_of(volume: Volume, shares: Window) -> Window:
    low, high = volume.display_range
    return low + shares[0] * (high - low), low + shares[1] * (high - low)
