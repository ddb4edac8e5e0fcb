"""The load at which a solid that is not quite straight reaches its strength."""

import numpy as np

from ...model.arrays import Array
from ...model.result import NO_BUCKLING
from ..frame.arms import lowered
from ..nonlinear.imperfections import AMPLITUDE, MODE_RANGE, perry
from .buckling import Modes
from .readings import PEAK, Readings
from .splines import stresses
from .statics import Statics

# The steepest slope of a pinned column that is bowed by the frame's share of its length.
SLOPE = np.pi * AMPLITUDE
# Beyond this many times the load of first yield, buckling is left out: the bow then adds a few percent at most.
_FAR = 100


def first_yield(statics: Statics, read: Readings, modes: list[Modes]) -> float:
    """The least multiple of the load over the cases, by Perry's formula at each point of the skin.

    Each low mode is tried as the imperfection. Its stress is added to the load's by size, which covers both its signs.
    The load's own stress counts as the solid check counts it, which lets notches go above the allowed stress.
    """
    space, material, safety = statics.space, statics.stiffness.material, statics.problem.safety_factor
    limit = min(PEAK, safety)
    worst = max(read.peaks.max() / limit / safety, read.bulk_peaks.max() / safety, 1 / NO_BUCKLING)
    for case, own in enumerate(modes):
        worst = max(worst, own.arms)
        if not len(own.factors):
            continue
        low = own.factors < MODE_RANGE * own.factors[0]
        factors = np.array([lowered(each, own.arms) for each in own.factors[low]])
        if factors[0] * worst > _FAR:
            continue

        def measure(gradients: Array, case: int = case) -> Array:
            turns = np.sqrt(((gradients - gradients.swapaxes(0, 1)) ** 2).sum(axis=(0, 1)) / 8)
            ratios = np.abs(read.ratios(stresses(gradients, material.poisson), np.array([case])))
            return np.concatenate([ratios, turns[..., None]], axis=-1)

        found = space.gradients(own.fields[:, :, low], read.skin, measure)
        scale = SLOPE / found[:, :, 2].max(axis=0) * material.youngs_modulus * read.moduli[case] / safety
        straight = read.measure(read.skin, np.array([case])).clip(0)
        straight = np.maximum(straight / limit, straight.clip(max=read.bulk_peaks[case])) / safety
        bows = found[:, :, :2] * (scale / factors)[:, None]
        worst = max(worst, perry(straight, 1 / factors[:, None], bows).max())
    return float(1 / worst)
