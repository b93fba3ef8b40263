"""The picture of a slice: the T1, with another image or the tissues over it."""

from dataclasses import dataclass

import numpy as np

from eegview.anatomy.head import Head
from eegview.anatomy.surface import Surface
from eegview.anatomy.volume import Volume
from eegview.core.arrays import Array, Floats
from eegview.report import colours

Window = tuple[float, float]
_TISSUE_OPACITY = 0.4
_OVERLAY_TINT = np.array([0.75, 1.0, 0.9])


@dataclass(frozen=True)
class Backdrop:
    t1: Volume
    window: Window
    overlay: Volume | None = None
    overlay_window: Window = (0.0, 1.0)
    overlay_opacity: float = 0.5
    tissues: Volume | None = None

    def image(self, pixels_mm: Floats) -> Array:
        image = colours.grey(_sampled(self.t1, pixels_mm), *self.window)
        if self.overlay is not None:
            over = colours.grey(_sampled(self.overlay, pixels_mm), *self.overlay_window)
            image = _mixed(image, over * _OVERLAY_TINT, self.overlay_opacity)
        if self.tissues is not None:
            labels = self.tissues.sample(pixels_mm, order=0).astype(int)
            image = _mixed(
                image, colours.TISSUES[labels], _TISSUE_OPACITY * (labels > 0)[..., None]
            )
        return image


def head_outlines(head: Head) -> list[tuple[Surface, str]]:
    shells = zip(head.shells.inside_out, ("#56b4e9", "#f0e442", "#cc79a7"), strict=True)
    return [(head.cortex, "#e69f00"), *shells]


def _sampled(volume: Volume, pixels_mm: Floats) -> Floats:
    """Beyond the image it is black, also in a CT, where zero is water."""
    return volume.sample(pixels_mm, outside=volume.display_range[0])


def _mixed(under: Array, over: Array, opacity: float | Floats) -> Array:
    return (under + opacity * (over.astype(np.float32) - under)).astype(np.uint8)
