"""Playing the time cursor through the discharge."""

import time

from PySide6.QtCore import QObject, QTimer, Signal

from eegview.gui.models.notices import Notice, Notices
from eegview.gui.models.scene import Scene
from eegview.gui.models.selection import Selection
from eegview.signals.average import DISCHARGE_SPAN_S
from eegview.signals.epochs import RATE_HZ

SPEEDS = (0.005, 0.01, 0.02, 0.05, 0.1)
"""Seconds of signal a second."""
_TICK_MS = 25


class Player(QObject):
    changed = Signal()

    def __init__(
        self, selection: Selection, scene: Scene, notices: Notices, parent: QObject
    ) -> None:
        super().__init__(parent)
        self.speed = SPEEDS[2]
        self.loops = False
        self._selection, self._scene, self._notices = selection, scene, notices
        self._timer = QTimer(self, interval=_TICK_MS)
        self._timer.timeout.connect(self._advance)
        self._ticked = self._owed_s = 0.0
        selection.result_changed.connect(self.pause)

    @property
    def is_playing(self) -> bool:
        return self._timer.isActive()

    @property
    def span_s(self) -> tuple[float, float]:
        """As far as the selected result has maps."""
        source_map = self._scene.source_map
        if source_map is None or source_map.estimate.is_static:
            return DISCHARGE_SPAN_S
        return float(source_map.estimate.times_s[0]), float(source_map.estimate.times_s[-1])

    def toggle(self) -> None:
        if self.is_playing:
            self.pause()
            return
        if self._scene.source_map and self._scene.source_map.estimate.is_static:
            text = "The selected result has one map for the whole discharge, so it does not move."
            self._notices.set("playing", Notice(text, "info"))
        first_s, last_s = self.span_s
        if not first_s <= self._selection.latency_s < last_s:
            self._selection.set_latency(first_s)
        self._ticked, self._owed_s = time.monotonic(), 0.0
        self._timer.start()
        self.changed.emit()

    def pause(self) -> None:
        self._timer.stop()
        self._notices.set("playing", None)
        self.changed.emit()

    def _advance(self) -> None:
        """By the clock, so that slow drawing drops frames and keeps the speed."""
        now, (first_s, last_s) = time.monotonic(), self.span_s
        self._owed_s, self._ticked = self._owed_s + self.speed * (now - self._ticked), now
        if not (steps := int(self._owed_s * RATE_HZ)):
            return
        self._owed_s -= steps / RATE_HZ
        latency_s = round(self._selection.latency_s * RATE_HZ + steps) / RATE_HZ
        if latency_s > last_s and not self.loops:
            self.pause()
        self._selection.set_latency(
            first_s if latency_s > last_s and self.loops else min(latency_s, last_s)
        )
