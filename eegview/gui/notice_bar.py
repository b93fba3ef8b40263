"""Warnings and errors at the top of the window, each with its remedy."""

from PySide6.QtWidgets import QFrame, QToolButton, QWidget

from eegview.gui.icons import icon
from eegview.gui.models.notices import Notice, Notices
from eegview.gui.widgets import button, clear_layout, column, label, row


class NoticeBar(QWidget):
    def __init__(self, notices: Notices) -> None:
        super().__init__()
        self._notices = notices
        self._layout = column(spacing=1)
        self.setLayout(self._layout)
        notices.changed.connect(self._rebuild)

    def _rebuild(self) -> None:
        clear_layout(self._layout)
        for topic, notice in self._notices.by_topic.items():
            self._layout.addWidget(self._line(topic, notice))

    def _line(self, topic: str, notice: Notice) -> QFrame:
        layout = row(label(notice.text, wrap=True), margin=4)
        layout.setStretch(0, 1)
        if notice.action:
            layout.addWidget(button(*notice.action))
        if notice.can_dismiss:
            dismiss = QToolButton()
            dismiss.setIcon(icon("cross"))
            dismiss.setAccessibleName("Dismiss")
            dismiss.setToolTip("Dismiss")
            dismiss.setAutoRaise(True)
            dismiss.clicked.connect(lambda: self._notices.set(topic, None))
            layout.addWidget(dismiss)
        line = QFrame()
        line.setProperty("level", notice.level)
        line.setLayout(layout)
        return line
