"""All the models of one window."""

from PySide6.QtCore import QObject

from eegview.gui.jobs import JobRunner
from eegview.gui.models.atoms import Atoms
from eegview.gui.models.cleaner import Cleaner
from eegview.gui.models.document import Document
from eegview.gui.models.group_average import GroupAverage
from eegview.gui.models.imaging import Imaging
from eegview.gui.models.measures import Measures
from eegview.gui.models.notices import Notices
from eegview.gui.models.page import Page
from eegview.gui.models.player import Player
from eegview.gui.models.pointer import Pointer
from eegview.gui.models.review import Review
from eegview.gui.models.scene import Scene
from eegview.gui.models.selection import Selection
from eegview.gui.models.sensors import Sensors
from eegview.gui.models.solver import Solver
from eegview.gui.models.toolbox import Toolbox
from eegview.gui.models.viewing import Viewing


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
        self.viewing = Viewing(self)
        self.sensors = Sensors(self.document, self.notices, self)
        self.imaging = Imaging(self.document, self.selection, self.viewing, self.notices, self)
        self.scene = Scene(self.document, self.selection, self.viewing, self.notices, self)
        self.toolbox = Toolbox(self.document, self.scene, self.notices, self)
        self.measures = Measures(self.document, self.selection, self.notices, self)
        self.player = Player(self.selection, self.scene, self.notices, self)
        self.selection.result_changed.connect(self._face_result)
        self.solver = Solver(self.document, self.selection, self)

    def _face_result(self) -> None:
        result = self.selection.result
        self.viewing.orbit.look_from(result.finding.side.capitalize() if result else "Above")

    @property
    def runners(self) -> list[JobRunner]:
        return self.findChildren(JobRunner)

    @property
    def is_idle(self) -> bool:
        return not any(runner.active for runner in self.runners)

    def shut_down(self) -> None:
        self.player.pause()
        for runner in self.runners:
            runner.cancel_all()
        for runner in self.runners:
            runner.shut_down()
        self.document.close()
