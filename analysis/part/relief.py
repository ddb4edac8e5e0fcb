"""Where added material lowers a solid's highest stresses, by the adjoint of their smooth maximum."""

from dataclasses import replace

import numpy as np

from ...model.arrays import Array
from ..solid.check import SolidModel
from ..solid.densities import energy_density
from ..solid.splines import stresses, von_mises

_SHARPNESS = 10
_CASES = 4
_HOT = 0.6  # of the peak: lower stresses have no weight to speak of


def relief(model: SolidModel, points: Array) -> Array:
    """The share by which the peak falls for each mm³ added at these points. It may be negative."""
    statics, read = model._statics, model._read
    space, poisson, up = statics.space, model.material.poisson, "xyz".index(model.problem.build_direction[1])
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
    loads, step = np.zeros((len(fields), 3 * len(cases))), 0.01 * model.cell
    for axis, shift in enumerate(step * np.eye(3)):
        ahead, behind = (space.values(replace(spots, points=spots.points + sign * shift)) for sign in (1, -1))
        loads += (ahead - behind).T @ pulls[:, axis].swapaxes(0, 1).reshape(len(hot), -1) / (2 * step)
    adjoints = statics.solve(loads.reshape(fields.shape), statics.gaps[cases] > 0)
    return energy_density(statics, model._space.locate(points), fields, adjoints)
