"""Colours and the style sheet."""

import itertools
from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from eegview.core.resources import resource
from eegview.study.items import Group

PAPER = "#fffefb"
INK = "#20262e"
FAINT = "#66707c"
GRID = "#dfe2e6"
ACCENT = "#1f6fb2"
CURSOR = "#00a3a3"
CROSSHAIR = "#39d7e8"
SIDE_COLOURS = {"left": "#17479e", "right": "#b3261e", "midline": INK}
BAD_CHANNEL = "#b4b9c0"
PROPOSAL = "#7a3fc4"
OVERLAY = "#f07800"
OTHER_CHANNEL = "#3d7a4a"
_GROUP_COLOURS = ("#e08a00", "#009e73", "#b0559b", "#3f9bd8", "#8a6d1a", "#d55e00")


def group_colours(groups: Sequence[Group]) -> dict[str, str]:
    """By each group's id. Artefacts are grey."""
    palette = itertools.cycle(_GROUP_COLOURS)
    return {group.id: FAINT if group.kind == "artefact" else next(palette) for group in groups}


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
