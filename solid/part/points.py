"""Points spread evenly over a surface or through a solid."""

import numpy as np
from scipy.spatial import KDTree

from ...model.arrays import Array, norm
from ...model.geometry.triangles import area_vectors


def on_triangles(corners: Array, count: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Points that each stand for the same area, and the triangle of each."""
    areas = norm(area_vectors(corners)).cumsum()
    faces = np.searchsorted(areas, (np.arange(count) + random.random(count)) * areas[-1] / count)
    return np.einsum("ki,kij->kj", random.dirichlet(np.ones(3), count), corners[faces]), faces


def thinned(points: Array, spacing: float) -> Array:
    """The indices of some points that are `spacing` apart. Earlier ones are preferred."""
    if not len(points):
        return np.zeros(0, int)
    tree, free = KDTree(points), np.ones(len(points), bool)
    chosen = []
    while free[index := int(free.argmax())]:
        chosen.append(index)
        free[tree.query_ball_point(points[index], spacing)] = False
    return np.array(chosen, int)
