"""What the window shows before a study is open: ways to begin, and the studies of a folder."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QTreeWidgetItem, QWidget

from eegview.gui.choosing import with_folder
from eegview.gui.containment import contained
from eegview.gui.jobs import Job, JobRunner
from eegview.gui.models.workbench import Workbench
from eegview.gui.planning.images_tab import ImagesTab
from eegview.gui.widgets import STRETCH, Table, button, column, holder, label, menu_button, row
from eegview.report.wording import DISCLAIMER, plain_tip
from eegview.study.library import Listed, library_folder, list_studies


class StartPage(QWidget):
    def __init__(
        self, bench: Workbench, choose_recording: Callable[[], None], images: ImagesTab
    ) -> None:
        super().__init__()
        self._bench, self._folder = bench, library_folder()
        self._runner = JobRunner("library", bench)
        self._listed: list[Listed] = []
        self.studies = Table("Study", "Edited", "Description")
        self.studies.setColumnWidth(0, 210)
        for signal in (self.studies.itemClicked, self.studies.itemActivated):
            signal.connect(lambda line: bench.document.open(line.data(0, Qt.ItemDataRole.UserRole)))
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search names and descriptions")
        self.search.textChanged.connect(self._filter)
        self._where = label(role="hint", wrap=True)
        mri = menu_button(
            "Open an MRI", {"File…": images.add_file, "DICOM folder…": images.add_folder}, "head"
        )
        other = button(
            "Another folder…",
            lambda: with_folder(self, "List the studies in", self.list_folder),
            icon="folder",
        )
        card = holder(
            column(
                label("eegview", "title"),
                label("Open an EEG, click its spikes, and see where they come from.", wrap=True),
                row(
                    button("Open a recording…", choose_recording, role="primary", icon="eeg"),
                    mri,
                    button("Try a simulated patient", bench.document.open_demo, icon="play"),
                    STRETCH,
                ),
                row(self.search, other),
                self.studies,
                self._where,
                label(DISCLAIMER, "hint", wrap=True),
                spacing=12,
            )
        )
        card.setMaximumSize(720, 520)
        self.setLayout(row(card, margin=8))

    @contained
    def showEvent(self, event: QShowEvent) -> None:
        self.list_folder(self._folder)

    def list_folder(self, folder: Path) -> None:
        self._folder = folder
        self._runner.replace(
            Job("Listing", lambda _: list_studies(folder), self._adopt, self._bench.notices.error)
        )

    def _adopt(self, listed: list[Listed]) -> None:
        self._listed = listed
        self._where.setText(f"{'Studies' if listed else 'No studies yet'} in {self._folder}")
        self._filter()

    def _filter(self) -> None:
        self.studies.clear()
        for one in self._listed:
            if all(
                word in f"{one.name} {one.text}".casefold()
                for word in self.search.text().casefold().split()
            ):
                line = QTreeWidgetItem(
                    self.studies, [one.name, f"{one.edited:%Y-%m-%d}", " ".join(one.text.split())]
                )
                line.setData(0, Qt.ItemDataRole.UserRole, one.folder)
                line.setToolTip(2, plain_tip(one.text))
