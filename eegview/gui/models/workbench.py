"""All the models of one window."""

from PySide6.QtCore import QObject

from eegview.gui.jobs import JobRunner
from eegview.gui.models.atoms import Atoms
from eegview.gui.models.cleaner import Cleaner
from eegview.gui.models.document import Document
from eegview.gui.models.group_average import GroupAverage
from eegview.gui.models.notices import Notices
from eegview.gui.models.page import Page
from eegview.gui.models.pointer import Pointer
from eegview.gui.models.review import Review
from eegview.gui.models.scene import Scene
from eegview.gui.models.selection import Selection
from eegview.gui.models.solver import Solver


class Workbench(QObject):
    """Models are made before any widget, so each is up to date when a widget hears a signal."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.notices = Notices(self)
        self.document = Document(self.notices, self)
        self.selection = Selection(self.document, self)
        self.page = Page(self.document, self.selection, self.notices, self)
        self.pointer = Pointer(self.document, self.page, self)
        self.review = Review(self.document, self.selection, self.page, self.notices, self)
        self.atoms = Atoms(self.document, self.selection, self.notices, self)
        self.cleaner = Cleaner(self.document, self.notices, self)
        self.group_average = GroupAverage(self.document, self.selection, self)
        self.scene = Scene(self.document, self.selection, self.notices, self)
        self.solver = Solver(self.document, self.selection, self)

    @property
    def runners(self) -> list[JobRunner]:
        return self.findChildren(JobRunner)

    @property
    def is_idle(self) -> bool:
        return not any(runner.active for runner in self.runners)

    def shut_down(self) -> None:
        for runner in self.runners:
            runner.cancel_all()
        for runner in self.runners:
            runner.shut_down()
        self.document.close()
