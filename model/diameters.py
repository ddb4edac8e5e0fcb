"""Diameters for a problem that states none."""

import math

THINNEST = 1.0  # mm: what common powder and resin printers build as a free strut


def diameter_series(thinnest: float, thickest: float, ratio: float) -> list[float]:
    """From the one to at least the other, each about `ratio` times the last, in round figures."""
    sizes = [_round_up(thinnest)]
    while sizes[-1] < thickest:
        sizes.append(_round_up(ratio * sizes[-1]))
    return sizes


def _round_up(size: float) -> float:
    step = 0.1 if size < 5 else 0.5 if size < 20 else 1.0
    return round(math.ceil(size / step - 1e-9) * step, 1)
