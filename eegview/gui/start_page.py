"""What the window shows before a study is open."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from eegview.gui.models.document import Document
from eegview.gui.planning.images_tab import ImagesTab
from eegview.gui.widgets import STRETCH, button, column, holder, label, menu_button, row
from eegview.report.wording import DISCLAIMER
from eegview.study.library import SUFFIX, library_studies


class StartPage(QWidget):
    def __init__(
        self, document: Document, choose_recording: Callable[[], None], images: ImagesTab
    ) -> None:
        super().__init__()
        self.studies = QListWidget()
        self.studies.setMaximumHeight(200)
        for folder in library_studies():
            entry = QListWidgetItem(folder.name.removesuffix(SUFFIX), self.studies)
            entry.setData(Qt.ItemDataRole.UserRole, folder)
            entry.setToolTip(str(folder))
        for signal in (self.studies.itemClicked, self.studies.itemActivated):
            signal.connect(lambda entry: document.open(entry.data(Qt.ItemDataRole.UserRole)))
        earlier = (
            [label("Earlier studies", "heading"), self.studies] if self.studies.count() else []
        )
        card = holder(
            column(
                label("eegview", "title"),
                label("Open an EEG, click its spikes, and see where they come from.", wrap=True),
                row(
                    button("Open a recording…", choose_recording, role="primary"),
                    menu_button(
                        "Open an MRI",
                        {"File…": images.add_file, "DICOM folder…": images.add_folder},
                    ),
                    button("Try a simulated patient", document.open_demo),
                    STRETCH,
                ),
                *earlier,
                label(DISCLAIMER, "hint", wrap=True),
                spacing=12,
            )
        )
        card.setFixedWidth(500)
        self.setLayout(column(STRETCH, row(STRETCH, card, STRETCH), STRETCH))
