"""What the anatomy views show: the head, and the selected result's map at the time cursor."""

import importlib
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, Signal

from eegview.anatomy.head import Head
from eegview.anatomy.painting import Painter, prepare_painter
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Floats
from eegview.core.progress import Progress
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.document import Document
from eegview.gui.models.notices import Notices
from eegview.gui.models.orbit import Orbit
from eegview.gui.models.selection import Selection
from eegview.io.template import template_head
from eegview.report.colours import DEFAULT_THRESHOLD
from eegview.study.source_map import SourceMap


@dataclass(frozen=True, eq=False)
class Frame:
    volume: Volume
    vertex_values: Floats
    highest: float
    unit: str


class Scene(QObject):
    head_changed = Signal()
    frame_changed = Signal()

    def __init__(
        self, document: Document, selection: Selection, notices: Notices, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.head: Head | None = None
        self.source_map: SourceMap | None = None
        self.frame: Frame | None = None
        self.threshold = DEFAULT_THRESHOLD
        self.orbit = Orbit(self)
        self.runner = JobRunner("scene", self)
        self._document, self._selection, self._notices = document, selection, notices
        self._painter: Painter | None = None
        self._painted_mm: Floats = np.zeros((0, 3))
        selection.result_changed.connect(self._load)
        selection.latency_changed.connect(self._on_latency)

    @property
    def limits(self) -> tuple[float, float]:
        highest = self.frame.highest if self.frame else 1.0
        return self.threshold * highest, highest

    def set_threshold(self, share: float) -> None:
        self.threshold = share
        self.frame_changed.emit()

    def _load(self) -> None:
        study, result = self._document.study, self._selection.result
        painter, painted_mm = self._painter, self._painted_mm
        self.orbit.look_from(result.finding.side.capitalize() if result else "Above")
        if self.source_map is not None:
            # The old map must not stand under the new result's name, however briefly.
            self.source_map = None
            self._paint()

        def work(progress: Progress) -> tuple[Head, SourceMap | None, Painter | None]:
            head = template_head()
            importlib.import_module("eegview.gui.anatomy.cortex_view")  # numba is slow to load
            importlib.import_module("eegview.report.rendering").warm_up()
            progress.report(0.5, "Loading the map")
            if study is None or result is None:
                return head, None, painter
            source_map = study.load_map(result)
            if np.array_equal(source_map.positions_mm, painted_mm):
                return head, source_map, painter
            return head, source_map, prepare_painter(source_map.positions_mm, head.cortex)

        self.runner.replace(Job("Loading the head", work, self._adopt, self._notices.error))

    def _adopt(self, loaded: tuple[Head, SourceMap | None, Painter | None]) -> None:
        head, self.source_map, self._painter = loaded
        if self.source_map is not None:
            self._painted_mm = self.source_map.positions_mm
        if head is not self.head:
            self.head = head
            self.head_changed.emit()
        self._paint()

    def _on_latency(self) -> None:
        if self.source_map is not None and not self.source_map.estimate.is_static:
            self._paint()

    def _paint(self) -> None:
        self.frame = None
        if self.source_map is not None and self._painter is not None:
            estimate, latency_s = self.source_map.estimate, self._selection.latency_s
            if estimate.is_static or estimate.times_s[0] <= latency_s <= estimate.times_s[-1]:
                values = estimate.at(latency_s)
                volume, on_cortex = self._painter.volume(values), self._painter.vertices(values)
                # Painting blurs a sharp peak; the scale follows, so that the peak stays visible.
                self.frame = Frame(volume, on_cortex, float(volume.data.max()), estimate.unit)
        self.frame_changed.emit()
