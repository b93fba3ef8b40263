"""The atoms' energy over time and frequency."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from eegview.gui import theme
from eegview.gui.colour_bar import draw_colour_bar
from eegview.gui.containment import contained
from eegview.gui.drawing import as_image, draw_hint, draw_text, round_step, set_font_size, ticks
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe
from eegview.report import colours
from eegview.signals.atoms.atom import Atom
from eegview.signals.atoms.energy_map import energy_map

_RANGE_DB = 25.0
_PICK_PIXELS = 14


class AtomMap(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._atoms = bench.atoms
        self._image = QImage()
        self._span_s, self._top_hz = (0.0, 1.0), 30.0
        self.setMinimumSize(160, 90)
        self.setToolTip("A dot is an atom's centre: orange if spike-like, large if marked.")
        bench.atoms.changed.connect(self._compose)
        observe(lambda: self.update(), bench.atoms.picked_changed, bench.document.edited)

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(38, 18, -6, -16)

    def point_of(self, atom: Atom) -> QPointF:
        return self._point(atom.time_s, atom.frequency_hz)

    def _point(self, time_s: float, frequency_hz: float) -> QPointF:
        area, across = self.area, (time_s - self._span_s[0]) / np.ptp(self._span_s)
        up = frequency_hz / self._top_hz
        return QPointF(area.left() + across * area.width(), area.bottom() - up * area.height())

    def _compose(self) -> None:
        if found := self._atoms.found:
            shown = self._atoms.shown
            self._span_s = found.stretch.start_s, found.stretch.stop_s
            self._top_hz = 1.15 * max([20, *(atom.frequency_hz for atom in shown)])
            axes = np.linspace(*self._span_s, 400), np.linspace(0, self._top_hz, 160)
            energy = energy_map(shown, *axes)[::-1]
            level_db = 10 * np.log10(energy / (energy.max() or 1) + 1e-9)
            self._image = as_image(colours.look_up(colours.ENERGY, level_db, -_RANGE_DB, 0))
        self.update()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.now.paper))
            if self._atoms.found is None:
                hint = "Drag across a discharge and press T, or press T for the whole page."
                draw_hint(painter, QRectF(self.rect()), hint)
                return
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.drawImage(self.area, self._image)
            self._draw_axes(painter)
            marked, suggested = self._atoms.marked, self._atoms.suggested
            for atom in self._atoms.shown:
                radius = 5 if atom in marked else 3 if atom in suggested else 2
                painter.setPen(QColor(theme.LIGHT.paper))
                painter.setBrush(
                    QColor(theme.now.overlay if atom in suggested else theme.LIGHT.ink)
                )
                painter.drawEllipse(self.point_of(atom), radius, radius)
            if isinstance(picked := self._atoms.picked, Atom):
                painter.setPen(QPen(QColor(theme.now.overlay), 2))
                painter.setBrush(QColor(0, 0, 0, 0))
                painter.drawEllipse(self.point_of(picked), 9, 9)

    def _draw_axes(self, painter: QPainter) -> None:
        area = self.area
        bar = QRectF(area.left(), 1, min(area.width(), 200), 16)
        draw_colour_bar(painter, bar, colours.ENERGY, (-_RANGE_DB, 0), "dB")
        set_font_size(painter, 10)
        for time_s in ticks(*self._span_s, round_step(np.ptp(self._span_s) * 55 / area.width())):
            x = min(self._point(time_s, 0).x(), area.right() - 12)
            draw_text(painter, x, area.bottom() + 8, f"{time_s:g} s", theme.now.faint)
        for hz in ticks(0, self._top_hz, round_step(self._top_hz * 22 / max(area.height(), 1))):
            y = self._point(0, hz).y()
            draw_text(painter, area.left() - 3, y, f"{hz:g} Hz", theme.now.faint, "right")

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        near = {
            (self.point_of(a) - event.position()).manhattanLength(): a for a in self._atoms.shown
        }
        self._atoms.pick(near[min(near)] if near and min(near) < _PICK_PIXELS else None)
