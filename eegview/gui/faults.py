"""What the user sees of an error that nothing else has handled."""

from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from eegview.core.errors import InputError
from eegview.core.log import log_error, log_path, trace_of
from eegview.gui.jobs import cause_of
from eegview.gui.models.notices import Notices


class Faults(QObject):
    # Queued, since the error may have come from a paint, which must end first.
    _raised = Signal(object)

    def __init__(self, notices: Notices, window: QWidget) -> None:
        super().__init__(window)
        self._notices, self._window = notices, window
        self._seen: set[str] = set()
        self._raised.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def handle(self, _: type, error: BaseException, __: TracebackType | None) -> None:
        """For `sys.excepthook`."""
        self._raised.emit(error)

    def _show(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self._notices.error(str(error))
        elif (trace := trace_of(error)) in self._seen:
            # A fault in a paint returns with every paint, and a dialog each would bar all work.
            if "error" not in self._notices.by_topic:
                self._notices.error(cause_of(error))
        else:
            self._seen.add(trace)
            log_error(error)
            box = QMessageBox(QMessageBox.Icon.Warning, "Unexpected error", "", parent=self._window)
            box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            box.setTextFormat(Qt.TextFormat.PlainText)
            box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            box.setText(
                f"{cause_of(error)} You can go on working.\n\n"
                f"To report it, send this log, which holds no patient's name:\n{log_path()}"
            )
            box.open()
