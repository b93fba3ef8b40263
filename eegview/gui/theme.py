"""Colours and the style sheet, light and dark."""

import itertools
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from string import Template

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

from eegview.core.resources import resource
from eegview.study.items import Group

THEMES = {"system": "As the system", "light": "Light", "dark": "Dark"}
CROSSHAIR = "#39d7e8"
_GROUP_COLOURS = ("#e08a00", "#009e73", "#b0559b", "#3f9bd8", "#b03a10", "#44c9b0")


@dataclass(frozen=True)
class Colours:
    window: str = "#f4f5f7"
    button: str = "#eef0f3"
    paper: str = "#fffefb"
    ink: str = "#20262e"
    faint: str = "#59636f"
    grid: str = "#dfe2e6"
    accent: str = "#1f6fb2"
    cursor: str = "#00a3a3"
    left: str = "#17479e"
    right: str = "#b3261e"
    bad_channel: str = "#b4b9c0"
    other_channel: str = "#3d7a4a"
    proposal: str = "#7a3fc4"
    overlay: str = "#f07800"
    warning: str = "#7a4b00"
    error: str = "#a11d15"
    info_ground: str = "#dcecf9"
    warning_ground: str = "#fdf0cf"
    error_ground: str = "#fadbd8"

    def of_side(self, side: str) -> str:
        return {"left": self.left, "right": self.right}.get(side, self.ink)


LIGHT = Colours()
DARK = Colours(
    window="#262b32",
    button="#39404a",
    paper="#181c21",
    ink="#e4e7eb",
    faint="#a3adb9",
    grid="#363d46",
    accent="#3d8fd6",
    cursor="#2fd0d0",
    left="#7fb4ff",
    right="#ff8f85",
    bad_channel="#5c646e",
    other_channel="#7cc48c",
    proposal="#bd93f9",
    overlay="#ffb020",
    warning="#f2c265",
    error="#ff9c94",
    info_ground="#1f3d57",
    warning_ground="#524216",
    error_ground="#5e2622",
)
now = LIGHT


def group_colours(groups: Sequence[Group]) -> dict[str, str]:
    """By each group's id. Artefacts are grey."""
    palette = itertools.cycle(_GROUP_COLOURS)
    return {group.id: now.faint if group.kind == "artefact" else next(palette) for group in groups}


def on_paper(colour: str) -> str:
    """A colour that was chosen for the black of the slices, made legible on the theme's paper."""
    return colour if now is DARK else QColor(colour).darker(150).name()


def translucent(colour: str, alpha: int) -> QColor:
    tinted = QColor(colour)
    tinted.setAlpha(alpha)
    return tinted


def apply_theme(name: str) -> None:
    global now
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    now = DARK if name == "dark" or (name == "system" and system_is_dark) else LIGHT
    sheet = Template(resource("style.qss").read_text(encoding="utf-8")).substitute(asdict(now))
    if sheet != application.styleSheet():
        application.setStyle("Fusion")
        application.setPalette(_palette(now))
        application.setStyleSheet(sheet)
        application.setWindowIcon(QIcon(str(resource("icon.svg"))))
        pg.setConfigOptions(imageAxisOrder="row-major")


def _palette(colours: Colours) -> QPalette:
    palette, role = QPalette(QColor(colours.button), QColor(colours.window)), QPalette.ColorRole
    for part in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(part, QColor(colours.ink))
        palette.setColor(QPalette.ColorGroup.Disabled, part, translucent(colours.faint, 150))
    palette.setColor(role.Base, QColor(colours.paper))
    palette.setColor(role.PlaceholderText, QColor(colours.faint))
    palette.setColor(role.Highlight, QColor(colours.accent))
    palette.setColor(role.HighlightedText, QColor("white"))
    return palette
