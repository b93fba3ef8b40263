"""Voltage units as headers spell them."""

_MICROVOLTS = {"v": 1e6, "mv": 1e3, "uv": 1.0, "nv": 1e-3}
_SPELLINGS = (
    *(("volts", "v"), ("volt", "v"), ("micro", "u"), ("milli", "m"), ("nano", "n")),
    # The micro sign and the Greek mu, then the micro sign of DOS and of Shift JIS read as Latin-1.
    *(("µ", "u"), ("μ", "u"), ("\xe6", "u"), ("ƒê", "u"), (" ", "")),
)


def microvolts_in(unit: str) -> float | None:
    """None where the unit is not a voltage."""
    text = unit.lower()
    for spelling, plain in _SPELLINGS:
        text = text.replace(spelling, plain)
    return _MICROVOLTS.get(text)
