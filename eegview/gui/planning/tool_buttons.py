"""Buttons that choose what a click on a slice does."""

from PySide6.QtWidgets import QPushButton

from eegview.gui.models.toolbox import Toolbox
from eegview.gui.widgets import button


def tool_button(toolbox: Toolbox, tool: str, text: str, tip: str, icon: str = "") -> QPushButton:
    """A second click puts the tool down."""
    widget = button(
        text, lambda: toolbox.use("cursor" if toolbox.tool == tool else tool), tip, icon=icon
    )
    widget.setCheckable(True)
    widget.setMinimumWidth(50)
    widget.setChecked(toolbox.tool == tool)
    toolbox.changed.connect(lambda: widget.setChecked(toolbox.tool == tool))
    return widget
