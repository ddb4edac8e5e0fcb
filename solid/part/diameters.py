"""The diameters that a part's beams may have."""

import numpy as np

from ...model.arrays import Array
from ...model.diameters import THINNEST, diameter_series
from ...model.errors import InputError
from .original import Original

# In steps of the drawn surface: the thinnest beam that is taken from a list, and the thinnest that is chosen freely.
_STATED, _CHOSEN = 4, 5
_THICKEST, _RATIO = 6, 1.1  # times the thinnest, and times the one before


def diameters_for(original: Original) -> Array:
    """Rising. Stated ones that are too fine to draw at the part's size are left out, if others remain."""
    problem, ribs = original.problem, original.problem.printing.process == "self_supporting"
    least = problem.printing.min_diameter if ribs else 0.0
    if not problem.beam_types:
        thinnest = max((_STATED if ribs else _CHOSEN) * original.step, least, THINNEST)
        return np.array(diameter_series(thinnest, _THICKEST * thinnest, _RATIO))
    stated = np.unique([each.diameter for each in problem.beam_types])
    if not len(stated := stated[stated >= least]):
        raise InputError(
            f"Every beam type is thinner than printing.min_diameter, {least:g} mm. Add a thicker one, or lower that."
        )
    return stated[stated >= min(_STATED * original.step, stated[-1])]
