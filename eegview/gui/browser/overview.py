"""A strip of the whole recording, with the marks and the page on it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from eegview.gui import theme
from eegview.gui.drawing import draw_upright
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe
from eegview.study.items import Mark


class Overview(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self.setFixedHeight(22)
        self.setToolTip("The whole recording. Click or drag to go there.")
        observe(self._redraw, bench.page.changed, bench.document.edited)

    def _redraw(self) -> None:
        self.update()

    def _span(self, start_s: float, stop_s: float) -> QRectF:
        scale = (self.width() - 1) / (self._bench.page.duration_s or 1.0)
        return QRectF(start_s * scale, 0, max((stop_s - start_s) * scale, 2), self.height() - 1)

    def paintEvent(self, event: QPaintEvent) -> None:
        study, recording = self._bench.document.study, self._bench.document.recording
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.GRID))
            if study is None or recording is None:
                return
            for span_s in recording.segments_s:
                painter.fillRect(self._span(*span_s), QColor(theme.PAPER))
            order = {group.id: index for index, group in enumerate(study.groups)}
            scale = (self.width() - 1) / recording.duration_s
            columns = {round(m.time_s * scale): order.get(m.group_id, 0) for m in study.all(Mark)}
            for x, index in columns.items():
                draw_upright(painter, x, QRectF(self.rect()), theme.group_colour(index))
            painter.setPen(QColor(theme.ACCENT))
            painter.setBrush(theme.translucent(theme.ACCENT, 60))
            painter.drawRect(self._span(self._bench.page.start_s, self._bench.page.stop_s))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            page = self._bench.page
            page.centre_on(event.position().x() / self.width() * page.duration_s)
