"""What the window remembers between runs. It lies with the studies, as it names some of them."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings
from PySide6.QtWidgets import QMainWindow, QSplitter

from eegview.study.library import library_folder
from eegview.study.store import is_study

_MOST_RECENT = 10


class Preferences:
    def __init__(self) -> None:
        self._file = QSettings(str(library_folder() / "window.ini"), QSettings.Format.IniFormat)

    @property
    def theme(self) -> str:
        return str(self._file.value("theme", "system"))

    @theme.setter
    def theme(self, name: str) -> None:
        self._file.setValue("theme", name)

    @property
    def recent(self) -> list[Path]:
        folders = map(Path, str(self._file.value("recent", "")).splitlines())
        return [folder for folder in folders if is_study(folder)]

    def add_recent(self, folder: Path) -> None:
        folders = list(dict.fromkeys([folder, *self.recent]))[:_MOST_RECENT]
        self._file.setValue("recent", "\n".join(map(str, folders)))

    def keep_layout(self, window: QMainWindow, with_panels: bool) -> None:
        self._file.setValue("layout/geometry", window.saveGeometry())
        if with_panels:
            self._file.setValue("layout/docks", window.saveState())
            for splitter in _named_splitters(window):
                self._file.setValue(f"layout/{splitter.objectName()}", splitter.saveState())
        self._file.sync()

    def restore_geometry(self, window: QMainWindow) -> bool:
        return window.restoreGeometry(self._bytes("geometry"))

    def restore_panels(self, window: QMainWindow) -> bool:
        for splitter in _named_splitters(window):
            splitter.restoreState(self._bytes(splitter.objectName()))
        return window.restoreState(self._bytes("docks"))

    def _bytes(self, key: str) -> QByteArray:
        stored = self._file.value(f"layout/{key}")
        return stored if isinstance(stored, QByteArray) else QByteArray()


def _named_splitters(window: QMainWindow) -> list[QSplitter]:
    return [splitter for splitter in window.findChildren(QSplitter) if splitter.objectName()]
