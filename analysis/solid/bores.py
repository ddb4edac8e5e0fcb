"""The stress at holes that are too small for the cells to see.

The splines run smoothly past such a hole, so they leave a traction on its bore that is not there. The closed form for a
round hole in a plane gives the stress that taking it away adds. Where the cells do see the hole, that is nothing.
"""

import numpy as np

from ...model.arrays import Array, dot, norm
from .contacts import Bore
from .splines import stresses
from .statics import Statics

_WAVES = 6  # around the bore, at most
# Shapes of traction that a cut-away bore hardly shows are left out of the fit.
_FAINT = 0.1
# A hole's diameter in cells, and the share of that stress which is added: the splines have some of it already, by how
# the hole lies in the grid. These are what a plate in tension needs where they have the least.
_DIAMETERS, _SHARES = (0.3, 0.5, 1, 1.5, 2), (1, 0.95, 0.72, 0.52, 0.45)


def bore_stresses(statics: Statics, bore: Bore, cases: Array) -> Array:
    """(3, 3, spots, cases)"""
    material, spots = statics.stiffness.material, bore.spots
    stress = material.youngs_modulus * statics.space.gradients(
        statics.fields[:, :, cases], spots, lambda found: stresses(found, material.poisson).transpose(2, 0, 1, 3)
    )
    missing = -np.einsum("pijk,pj->pik", stress, bore.normals)
    for push in bore.pushes:
        missing += (push.forces / spots.weights[:, None])[:, :, None] * (cases == push.case)

    arms = spots.points - spots.middle
    heights = arms @ bore.axis
    radial, radius = _radial(arms - np.outer(heights, bore.axis))
    missing *= np.interp(2 * radius / statics.space.cell, _DIAMETERS, _SHARES)
    around = np.cross(bore.axis, radial)
    # The material lies outward of the bore, so its stress is minus the traction.
    normal, shear = (-np.einsum("pik,pi->pk", missing, each) for each in (radial, around))
    turns = np.exp(1j * np.outer(np.arctan2(radial @ around[0], radial @ radial[0]), np.arange(1, _WAVES + 1)))
    along = np.column_stack([np.ones(len(heights)), heights / (heights.std() or 1)])
    waves = (turns[:, :, None] * along[:, None]).reshape(len(heights), -1)
    shapes, roots = np.hstack([along, waves.real, waves.imag]), np.sqrt(spots.weights)[:, None]
    a, b = (np.linalg.lstsq(shapes * roots, each * roots, rcond=_FAINT)[0] for each in (normal, shear))
    # A normal stress a·cos nθ and a shear b·sin nθ give a hoop stress (a − 2b)·cos nθ; an even one gives −a.
    hoop = shapes @ a - 2 * along @ a[:2] + 2 * np.hstack([waves.imag, -waves.real]) @ b[2:]
    pairs = [(radial, radial, shapes @ a), (around, around, hoop)]
    pairs += [(radial, around, shapes @ b), (around, radial, shapes @ b)]
    return stress.transpose(1, 2, 0, 3) + sum(np.einsum("pi,pj,pk->ijpk", *each) for each in pairs)


def _radial(flat: Array) -> tuple[Array, float]:
    """Unit vectors from the axis, which misses the spots' middle if the bore is cut at a slant; and the radius."""
    rows = np.column_stack([2 * flat, np.ones(len(flat))])
    arms = flat - np.linalg.lstsq(rows, dot(flat, flat), rcond=1e-6)[0][:3]
    return arms / norm(arms)[:, None], float(norm(arms).mean())
