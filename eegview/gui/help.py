"""The Help menu's windows."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from eegview import __version__
from eegview.report.wording import DISCLAIMER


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
