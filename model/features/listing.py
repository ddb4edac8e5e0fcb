"""A part's holes and flat faces as entries for `mounts`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..arrays import Array
from .find import Features, Flat, Hole


@dataclass(frozen=True)
class Listed:
    entry: dict[str, Any]
    feature: Hole | Flat


def listing(features: Features) -> list[Listed]:
    """The holes, and then the faces."""
    holes = [
        Listed({"name": f"Hole {number}", "hole": _brief(hole, features.hole_at)}, hole)
        for number, hole in enumerate(features.holes, 1)
    ]
    return holes + [
        Listed({"name": f"Face {number}", "face": _brief(flat, features.flat_at)}, flat)
        for number, flat in enumerate(features.flats, 1)
    ]


def _brief(feature: Hole | Flat, find: Callable[[Array], Hole | Flat | None]) -> list[float]:
    """Its point to a hundredth of a millimeter, or finer where that would find something else."""
    point = next((point for digits in (2, 4) if find(point := feature.point.round(digits)) is feature), feature.point)
    return (point + 0.0).tolist()
