"""The Help menu's windows."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont
from PySide6.QtWidgets import (
    QMainWindow,
    QMenu,
    QMessageBox,
    QTreeWidgetItem,
    QWidget,
)

from eegview import __version__
from eegview.gui.widgets import Dialog, Table, column
from eegview.report.wording import DISCLAIMER

_MOUSE = (
    ("Click", "Mark the nearest spike"),
    ("Shift+click", "Mark exactly there"),
    ("Drag a mark, or a span's end", "Move it"),
    ("Drag across the traces", "Measure, and choose a stretch"),
    ("Right-click a mark", "Relabel, drop or delete it"),
    ("Click an electrode's name", "Call it bad, or good again"),
    ("Wheel", "Scroll in time; with Ctrl, through the channels"),
)


def show_shortcuts(window: QMainWindow) -> None:
    """The keys are read from the menus, so that the sheet cannot go out of date."""
    sheet = Table("", "")
    sections = {"Mouse, in the EEG": list(_MOUSE)}
    for menu in window.menuBar().findChildren(QMenu):
        sections[menu.title().replace("&", "")] = [
            (" or ".join(key.toString() for key in action.shortcuts()), action.text())
            for action in menu.actions()
            if action.shortcuts() and action.isVisible()
        ]
    for title, lines in sections.items():
        if lines:
            section = QTreeWidgetItem(sheet, [title])
            section.setFont(0, QFont(sheet.font().family(), weight=QFont.Weight.Bold))
            section.addChildren([QTreeWidgetItem(list(line)) for line in lines])
    sheet.expandAll()
    sheet.resizeColumnToContents(0)
    dialog = Dialog("Keys and mouse", window)
    dialog.setLayout(column(sheet))
    dialog.prefer_size(600, 680)
    dialog.show()


def show_about(window: QWidget) -> None:
    box = QMessageBox(window)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("About eegview")
    box.setIconPixmap(window.windowIcon().pixmap(64))
    box.setText(f"eegview {__version__}\n\n{DISCLAIMER}")
    box.setInformativeText(
        "The template head uses fsaverage and the Desikan-Killiany atlas (FreeSurfer licence) "
        "and the ICBM152 2009 T1 (McConnell Brain Imaging Centre, McGill University)."
    )
    box.open()
