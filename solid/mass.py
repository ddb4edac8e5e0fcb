"""The mass of the solid that export writes, in less time than the export takes."""

import math
from contextlib import suppress

from ..model.errors import StrutworkError
from ..model.options import ExportOptions
from ..model.result import Result
from .build import build_solid
from .sampling import sampled_mass

_FEW_BEAMS = 100
# The share of their volume that beams keep when united. Above it, they are too far apart to seal a void.
_CROWDED = 0.7
_DRAFT_SECONDS_PER_BEAM = 1.5e-3
_MOST_BEAMS_BUILT = 10_000


def lattice_mass(result: Result, seconds: float = math.inf) -> float | None:
    """In g, for a design with no part. None if export has no solid to write, or its material is unknown.

    Sampling misses sealed voids, which export fills. So a crowded design is built, if so many seconds will do.
    """
    count = len(result.beams)
    if not count or result.mass is None:
        return None
    if count <= _FEW_BEAMS and (mass := built_mass(result)):
        return mass
    try:
        mass, share = sampled_mass(result)
    except StrutworkError:
        return None
    if share < _CROWDED and _FEW_BEAMS < count <= min(seconds / _DRAFT_SECONDS_PER_BEAM, _MOST_BEAMS_BUILT):
        return built_mass(result, "draft") or mass
    return mass


def built_mass(result: Result, quality: str = "normal") -> float | None:
    with suppress(StrutworkError):
        return build_solid(result, ExportOptions(quality), in_place=True)[1].mass
    return None
