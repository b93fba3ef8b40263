"""A strip of the whole recording, with the marks and the page on it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QWidget

from eegview.gui import theme
from eegview.gui.containment import contained
from eegview.gui.models.workbench import Workbench
from eegview.gui.widgets import observe


class Overview(QWidget):
    def __init__(self, bench: Workbench) -> None:
        super().__init__()
        self._bench = bench
        self._contents: QPixmap | None = None
        self.setFixedHeight(22)
        self.setToolTip(
            "The whole recording: marks, and candidates below. Click or drag to go there."
        )
        bench.page.changed.connect(self.update)
        observe(
            self._forget, bench.document.opened, bench.document.edited, bench.viewing.theme_changed
        )

    def _forget(self) -> None:
        self._contents = None
        self.update()

    @contained
    def resizeEvent(self, event: QResizeEvent) -> None:
        self._forget()

    def _span(self, start_s: float, stop_s: float) -> QRectF:
        scale = (self.width() - 1) / (self._bench.page.duration_s or 1.0)
        return QRectF(start_s * scale, 0, max((stop_s - start_s) * scale, 2), self.height() - 1)

    def _draw_contents(self) -> QPixmap:
        """Kept between page turns, since there may be thousands of marks."""
        study, recording = self._bench.document.study, self._bench.document.recording
        contents = QPixmap(self.size())
        contents.fill(QColor(theme.now.grid))
        if study is None or recording is None:
            return contents
        with QPainter(contents) as painter:
            for span_s in recording.segments_s:
                painter.fillRect(self._span(*span_s), QColor(theme.now.paper))
            scale = (self.width() - 1) / recording.duration_s
            for group_id, colour in theme.group_colours(study.groups).items():
                marks = study.marks_of(group_id)
                for left, right in {(int(m.time_s * scale), int(m.stop_s * scale)) for m in marks}:
                    painter.fillRect(left, 0, right - left + 1, self.height(), QColor(colour))
            for x in {int(proposal.time_s * scale) for proposal in self._bench.review.proposals}:
                painter.fillRect(x, self.height() - 8, 2, 8, QColor(theme.now.proposal))
        return contents

    @contained
    def paintEvent(self, event: QPaintEvent) -> None:
        self._contents = self._contents or self._draw_contents()
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._contents)
            painter.setPen(QColor(theme.now.accent))
            painter.setBrush(theme.translucent(theme.now.accent, 60))
            painter.drawRect(self._span(self._bench.page.start_s, self._bench.page.stop_s))

    @contained
    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    @contained
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            page = self._bench.page
            page.centre_on(event.position().x() / self.width() * page.duration_s)
