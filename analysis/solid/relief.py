"""Where added material lowers a solid's highest stresses, by the adjoint of their smooth maximum."""

from dataclasses import replace

import numpy as np

from ...model.arrays import Array
from .readings import Readings
from .splines import stresses, von_mises
from .statics import Statics

_SHARPNESS = 10
_CASES = 4
_HOT = 0.6  # of the peak: lower stresses have no weight to speak of


def peak_adjoints(statics: Statics, read: Readings, poisson: float, up: int) -> tuple[Array, Array]:
    """The fields of the cases that have the peak, and their adjoints. `up` is the axis across the layers."""
    space = statics.space
    cases = np.argsort(-read.peaks)[:_CASES]
    cases = cases[read.peaks[cases] >= _HOT * read.peaks.max()]
    ratios = read.measure(read.surface.spots, cases)
    used = ratios.max(axis=2)
    hot = np.flatnonzero(used.max(axis=1) >= _HOT * used.max())
    spots, fields = read.surface.spots.take(hot), statics.fields[:, :, cases]
    weights = (used[hot] / (used.max() or 1)) ** _SHARPNESS * spots.weights[:, None]
    stress = space.gradients(fields, spots, lambda found: stresses(found, poisson).transpose(2, 3, 0, 1))
    stress = stress.transpose(2, 3, 0, 1)
    # The derivative of the logarithm of what governs each spot, by its stress.
    slopes = 1.5 * (stress - np.eye(3)[:, :, None, None] * np.trace(stress) / 3) / (von_mises(stress) ** 2 + 1e-300)
    across = ratios[hot].argmax(axis=2) == 1
    slopes[:, :, across] = 0
    slopes[up, up, across] = 1 / stress[up, up, across]
    pulls = stresses(slopes, poisson) * weights / (weights.sum() or 1)
    loads, step = np.zeros((len(fields), 3 * len(cases))), 0.01 * space.cell
    for axis, shift in enumerate(step * np.eye(3)):
        ahead, behind = (space.values(replace(spots, points=spots.points + sign * shift)) for sign in (1, -1))
        loads += (ahead - behind).T @ pulls[:, axis].swapaxes(0, 1).reshape(len(hot), -1) / (2 * step)
    return fields, statics.solve(loads.reshape(fields.shape), statics.gaps[cases] > 0)
