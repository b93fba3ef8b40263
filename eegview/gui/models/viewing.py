"""How images and maps are shown. All slices and 3D views share it."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from PySide6.QtCore import QObject, Signal

from eegview.core.arrays import Point
from eegview.gui.models.orbit import Orbit
from eegview.report.colours import DEFAULT_THRESHOLD
from eegview.report.painted import Mode


@dataclass(frozen=True)
class Look:
    threshold: float = DEFAULT_THRESHOLD
    mode: Mode = "frame"
    shows_path: bool = False
    is_radiological: bool = False
    """The patient's right is then on the viewer's left."""
    zoom: float = 1.0
    pan_mm: Point = (0.0, 0.0, 0.0)
    window: tuple[float, float] = (0.0, 1.0)
    """Black and white, as shares of the image's usual range."""
    overlay_id: str | None = None
    overlay_window: tuple[float, float] = (0.0, 1.0)
    overlay_opacity: float = 0.5
    head_model: Literal["", "surfaces", "tissues"] = ""
    surface: Literal["folded", "inflated", "scalp"] = "folded"
    ecog_threshold: float = 0.5


class Viewing(QObject):
    changed = Signal()
    theme_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.look = Look()
        self.orbit = Orbit(self)

    def set(self, **changes: Any) -> None:
        if (look := replace(self.look, **changes)) != self.look:
            self.look = look
            self.changed.emit()

    def reset_images(self) -> None:
        plain = Look()
        names = "zoom", "pan_mm", "window", "overlay_window"
        self.set(**{name: getattr(plain, name) for name in names})
