"""The time cursor that all views share."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QSlider, QWidget

from eegview.gui.icons import icon
from eegview.gui.models.player import SPEEDS
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import button, combo, label, observe, row, show_choice
from eegview.report.wording import milliseconds
from eegview.signals.average import DISCHARGE_SPAN_S
from eegview.signals.epochs import RATE_HZ
from eegview.study.moments import MOMENTS, moment_s

_STEP = f"{1000 / RATE_HZ:g} ms"
_SHORT_NAMES = {"onset": "Onset", "half-rise": "Half rise", "peak": "Peak"}


class TimeBar(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setToolTip("Time from the spike's peak, in ms (comma and full stop keys)")
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.slider.valueChanged.connect(lambda step: bench.selection.set_latency(step / RATE_HZ))
        self._first, self._last, self._now = label(role="hint"), label(role="hint"), label()
        self._now.setProperty("role", "heading")
        self._now.setMinimumWidth(56)
        jumps = [
            button(text, lambda moment=moment: self._jump(moment), MOMENTS[moment])  # type: ignore[misc]
            for moment, text in _SHORT_NAMES.items()
        ]
        player = bench.player
        self.play = button("Play", player.toggle, "Play or pause the spread (Space)", icon="play")
        steps = (
            button("", lambda: self.step(-1), f"{_STEP} earlier (comma)", icon="back"),
            button("", lambda: self.step(1), f"{_STEP} later (full stop)", icon="forward"),
        )
        for narrow in steps:
            narrow.setFixedWidth(24)
        self.play.setFixedWidth(self.fontMetrics().horizontalAdvance("Pause") + 38)
        for short in jumps:
            short.setFixedWidth(short.fontMetrics().horizontalAdvance("Half rise") + 14)
        self.loop = QCheckBox("Loop")
        self.loop.toggled.connect(lambda on: setattr(player, "loops", on))
        speeds = [(f"{1000 * speed:g} ms/s", speed) for speed in SPEEDS]
        self.speed = combo(
            "The speed of playing", speeds, lambda speed: setattr(player, "speed", speed)
        )
        show_choice(self.speed, player.speed)
        player.changed.connect(self._show_playing)
        playing = self.play, *steps, self.loop, self.speed
        self.setLayout(
            row(
                *playing,
                self._first,
                self.slider,
                self._last,
                self._now,
                *jumps,
                margin=4,
                spacing=3,
            )
        )
        changes = bench.group_average.changed, bench.scene.frame_changed
        observe(self._show_time, bench.selection.latency_changed, *changes)
        self._show_time()

    def step(self, steps: int) -> None:
        self.slider.setValue(self.slider.value() + steps)

    def _show_playing(self) -> None:
        next_step = "pause" if self._bench.player.is_playing else "play"
        self.play.setText(next_step.title())
        self.play.setIcon(icon(next_step))

    def _jump(self, moment: str) -> None:
        if average := self._bench.group_average.average:
            self._bench.selection.set_latency(moment_s(average, moment))

    def _show_time(self) -> None:
        latency_s = self._bench.selection.latency_s
        average = self._bench.group_average.average
        span_s = average.span_s if average else DISCHARGE_SPAN_S
        first_s, last_s = min(span_s[0], latency_s), max(span_s[1], latency_s)
        with QSignalBlocker(self.slider):
            self.slider.setRange(round(first_s * RATE_HZ), round(last_s * RATE_HZ))
            self.slider.setValue(round(latency_s * RATE_HZ))
        self._first.setText(milliseconds(first_s))
        self._last.setText(milliseconds(last_s))
        self._now.setText(milliseconds(latency_s))
        self.setEnabled(bool(self._bench.group_average.average or self._bench.scene.source_map))
