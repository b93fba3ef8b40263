"""Single events as tiles. Only those in sight are read and drawn."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from eegview.core.errors import InputError
from eegview.gui import theme
from eegview.gui.browser.curves import polygon_of
from eegview.gui.containment import contained
from eegview.gui.drawing import draw_hint, draw_text, set_font_size
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe
from eegview.signals.filters import SPIKE_BAND
from eegview.signals.montage import side_of
from eegview.signals.potentials import read_mixed
from eegview.signals.recording import Stretch

Index = QModelIndex | QPersistentModelIndex

_SIZE = QSize(112, 92)
_BEFORE_S, _AFTER_S = 0.2, 0.35
_MOST_CURVES = 24
_MOST_KEPT = 500


@dataclass(frozen=True)
class Tile:
    time_s: float
    duration_s: float
    caption: str
    is_faded: bool = False


class Gallery(QListView):
    def __init__(self, bench: Workbench, hint: str) -> None:
        super().__init__()
        self._bench, self._hint, self._tiles = bench, hint, _Tiles(self)
        self._epochs: dict[tuple[float, float], list[Stretch]] = {}
        self.current = -1
        self.setModel(self._tiles)
        self.setItemDelegate(_Delegate(self))
        self.setFlow(QListView.Flow.LeftToRight)
        self.setWrapping(True)
        self.setUniformItemSizes(True)
        self.setResizeMode(QListView.ResizeMode.Adjust)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        observe(self._epochs.clear, bench.document.opened, bench.document.cleaning_changed)

    def show_tiles(self, tiles: Sequence[Tile], current: int) -> None:
        if tiles != self._tiles.tiles:
            scrolled = self.verticalScrollBar().value()
            self._tiles.replace(tiles)
            self.doItemsLayout()
            self.verticalScrollBar().setValue(scrolled)
        self.current = current
        self.scrollTo(self._tiles.index(current))
        self.viewport().update()

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._tiles.tiles:
            with QPainter(self.viewport()) as painter:
                draw_hint(painter, QRectF(self.viewport().rect()), self._hint)

    def draw_tile(self, painter: QPainter, area: QRectF, index: int) -> None:
        tile, is_current = self._tiles.tiles[index], index == self.current
        painter.setPen(
            QPen(QColor(theme.now.accent if is_current else theme.now.grid), 1 + 2 * is_current)
        )
        painter.setBrush(QColor(theme.now.paper))
        painter.drawRect(area)
        set_font_size(painter, 10)
        caption = painter.fontMetrics().elidedText(tile.caption, Qt.TextElideMode.ElideRight, 104)
        draw_text(painter, area.left() + 4, area.top() + 8, caption, theme.now.ink, "left")
        when = self._bench.page.time_text(tile.time_s)
        draw_text(painter, area.left() + 4, area.bottom() - 7, when, theme.now.faint, "left")
        painter.setOpacity(0.2 if tile.is_faded else 0.85)
        self._draw_curves(painter, area.adjusted(3, 15, -3, -14), tile)

    def _draw_curves(self, painter: QPainter, area: QRectF, tile: Tile) -> None:
        recording, potentials = self._bench.document.recording, self._bench.document.potentials
        if recording is None or potentials is None:
            return
        step = -(-len(potentials.sites) // _MOST_CURVES) | 1  # odd, to take from both sides
        span_s = tile.time_s - _BEFORE_S, tile.time_s + min(tile.duration_s, 10) + _AFTER_S
        if span_s not in self._epochs:
            if len(self._epochs) > _MOST_KEPT:
                self._epochs.clear()
            self._epochs[span_s], matrix = [], potentials.matrix[::step]
            with suppress(InputError):  # the browser says when the file cannot be read
                self._epochs[span_s] = read_mixed(
                    recording, potentials.channels, matrix, *span_s, SPIKE_BAND
                )
        for epoch in self._epochs[span_s]:
            x = area.left() + (epoch.times_s - span_s[0]) / np.ptp(span_s) * area.width()
            scale = area.height() / 2 / (np.abs(epoch.data).max() or 1)
            for site, values in zip(potentials.sites[::step], epoch.data, strict=True):
                painter.setPen(QPen(QColor(theme.now.of_side(side_of(site))), 0))
                painter.drawPolyline(polygon_of(x, area.center().y() + scale * values))


class _Tiles(QAbstractListModel):
    tiles: Sequence[Tile] = ()

    def replace(self, tiles: Sequence[Tile]) -> None:
        self.beginResetModel()
        self.tiles = tiles
        self.endResetModel()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.tiles)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        return self.tiles[index.row()].caption if role == Qt.ItemDataRole.DisplayRole else None


class _Delegate(QStyledItemDelegate):
    def __init__(self, gallery: Gallery) -> None:
        super().__init__(gallery)
        self._gallery = gallery

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return _SIZE

    @contained
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        painter.save()
        self._gallery.draw_tile(painter, QRectF(option.rect).adjusted(2, 2, -2, -2), index.row())
        painter.restore()
