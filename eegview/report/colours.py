"""Colour scales, the same in the window and in pictures. All suit colour-blind readers."""

import numpy as np

from eegview.core.arrays import Array, Floats

DEFAULT_THRESHOLD = 0.7
CURSOR = np.array([57, 215, 232])
WORST_RESIDUAL_MM = 10.0
VOIS = {"resection": "#2ee6a0", "lesion": "#3366ff", "eloquent": "#f0a0ff", "other": "#ffffff"}
VOI_HUES = {"resection": "green", "lesion": "blue", "eloquent": "pink", "other": "white"}
TISSUES = np.array(
    [
        *((0, 0, 0), (204, 121, 167), (240, 228, 66), (0, 114, 178)),
        *((213, 94, 0), (255, 255, 255), (0, 158, 115), (86, 180, 233)),
    ]
)
_HEAT = [(130, 20, 110), (205, 50, 70), (245, 125, 20), (250, 200, 45), (255, 255, 190)]
_VOLTAGE = [(33, 90, 160), (130, 185, 220), (247, 247, 247), (240, 155, 120), (175, 25, 45)]


def _table(anchors: list[tuple[int, int, int]]) -> Array:
    steps, stops = np.linspace(0, 1, 256), np.linspace(0, 1, len(anchors))
    colours = [np.interp(steps, stops, channel) for channel in np.transpose(anchors)]
    return np.column_stack(colours).round().astype(np.uint8)


HEAT = _table(_HEAT)
VOLTAGE = _table(_VOLTAGE)
LATENCY = _table([(253, 231, 37), (94, 201, 98), (33, 145, 140), (59, 82, 139), (100, 30, 130)])
ENERGY = _table([(255, 255, 250), (199, 233, 180), (65, 182, 196), (34, 94, 168), (8, 29, 88)])


def look_up(table: Array, values: Floats, low: float, high: float) -> Array:
    shares = np.nan_to_num((values - low) / ((high - low) or 1.0))
    return table[np.clip(shares * 255, 0, 255).astype(np.uint8)]


def grey(values: Floats, low: float, high: float) -> Array:
    return look_up(np.repeat(np.arange(256, dtype=np.uint8)[:, None], 3, axis=1), values, low, high)


def cortex_colours(sulcal_depth: Floats) -> Array:
    return grey(175 - 45 * np.tanh(2 * sulcal_depth / sulcal_depth.std()), 0, 255)


def voltage_colours(image_uv: Floats, limit_uv: float) -> Array:
    """RGBA: negative blue, positive red, clear where the image is NaN."""
    alpha = np.where(np.isnan(image_uv), 0, 255).astype(np.uint8)
    return np.dstack([look_up(VOLTAGE, image_uv, -limit_uv, limit_uv), alpha])


def contact_colours(potentials_uv: Floats, threshold: float) -> Array:
    """Grey below that share of the largest potential, and where none was recorded."""
    sizes_uv = np.nan_to_num(np.abs(potentials_uv))
    limit_uv = float(sizes_uv.max(initial=0))
    painted = look_up(VOLTAGE, potentials_uv, -limit_uv, limit_uv)
    painted[(sizes_uv < threshold * limit_uv) | (sizes_uv == 0)] = 120
    return painted


def rgb(code: str) -> Array:
    return np.frombuffer(bytes.fromhex(code[1:]), np.uint8)
