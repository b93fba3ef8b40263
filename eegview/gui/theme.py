"""Colours and the style sheet."""

import pyqtgraph as pg
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from eegview.core.resources import resource

PAPER = "#fffefb"
INK = "#20262e"
FAINT = "#66707c"
GRID = "#dfe2e6"
ACCENT = "#1f6fb2"
CURSOR = "#00a3a3"
CROSSHAIR = "#39d7e8"
SIDE_COLOURS = {"left": "#17479e", "right": "#b3261e", "midline": INK}
OTHER_CHANNEL = "#3d7a4a"
_GROUP_COLOURS = ("#e08a00", "#009e73", "#b0559b", "#3f9bd8", "#8a6d1a", "#d55e00")


def group_colour(index: int) -> str:
    return _GROUP_COLOURS[index % len(_GROUP_COLOURS)]


def translucent(colour: str, alpha: int) -> QColor:
    tinted = QColor(colour)
    tinted.setAlpha(alpha)
    return tinted


def apply_theme(application: QApplication) -> None:
    application.setStyle("Fusion")
    palette = QPalette(QColor("#eef0f3"), QColor("#f4f5f7"))
    palette.setColor(QPalette.ColorRole.Highlight, QColor(ACCENT))
    palette.setColor(QPalette.ColorRole.HighlightedText, QColor("white"))
    application.setPalette(palette)
    application.setStyleSheet(resource("style.qss").read_text(encoding="utf-8"))
    application.setWindowIcon(QIcon(str(resource("icon.svg"))))
    pg.setConfigOptions(background=PAPER, foreground=FAINT, imageAxisOrder="row-major")
