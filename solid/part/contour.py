"""The closed surface at which a sampled field is zero, by marching cubes.

Manifold's own level set calls back into Python for each sample, which is a hundred times slower.
"""

import itertools
from functools import cache

import numpy as np

from ...model.arrays import Array
from ...model.geometry.groups import ranks
from ..mesh import Mesh
from .voxels import Voxels

_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
# Each of a cube's edges, as its lower corner and its axis.
_EDGES = [(corner, axis) for corner in range(8) for axis in range(3) if not _CORNERS[corner, axis]]
_CLEAR = 0.02  # of a step: vertices keep this far from the samples, so that no triangle collapses


def contour(voxels: Voxels, field: Array) -> Mesh:
    """The field is positive within the solid, which must not reach the outermost samples."""
    inside = field > 0
    x, y, z = (side - 1 for side in field.shape)
    kinds = np.zeros((x, y, z), np.uint8)
    for bit, (i, j, k) in enumerate(_CORNERS.tolist()):
        kinds |= inside[i : i + x, j : j + y, k : k + z].view(np.uint8) << np.uint8(bit)
    cubes = np.nonzero((kinds != 0) & (kinds != 255))
    table, counts = _table()
    kind, strides = kinds[cubes], np.array([(y + 1) * (z + 1), z + 1, 1])
    cube = np.repeat(np.arange(len(kind)), counts[kind])
    names = np.array([3 * (_CORNERS[corner] @ strides) + axis for corner, axis in _EDGES])
    keys = 3 * (strides @ cubes)[cube, None] + names[table[kind[cube], ranks(counts[kind])]]
    edges, triangles = np.unique(keys, return_inverse=True)
    start, axis = np.divmod(edges, 3)
    first, second = field.ravel()[start].astype(float), field.ravel()[start + strides[axis]]
    places = np.column_stack(np.unravel_index(start, field.shape)).astype(float)
    places[np.arange(len(axis)), axis] += (first / (first - second)).clip(_CLEAR, 1 - _CLEAR)
    return Mesh(voxels.points(places), triangles.reshape(-1, 3).astype(np.int32))


@cache
def _table() -> tuple[Array, Array]:
    """For each mix of corners that are inside: its triangles, as edges of the cube, and their count."""
    table, counts = np.zeros((256, 5, 3), int), np.zeros(256, int)
    for kind in range(256):
        triangles = [each for loop in _loops(kind) for each in _fan(loop)]
        table[kind, : len(triangles)], counts[kind] = np.reshape(triangles, (-1, 3)), len(triangles)
    return table, counts


@cache
def _faces() -> list[list[tuple[int, int]]]:
    """Each face's corners, counterclockwise from outside, each with the edge that leads on from it."""
    faces = []
    for axis, side in itertools.product(range(3), (0, 1)):
        bit, u, v = (4 >> (axis + turn) % 3 for turn in range(3))
        ring = [side * bit + each for each in (0, u, u + v, v)][:: 1 if side else -1]
        pairs = zip(ring, [*ring[1:], ring[0]], strict=True)
        faces.append([(a, _EDGES.index((min(a, b), (4, 2, 1).index(a ^ b)))) for a, b in pairs])
    return faces


def _loops(kind: int) -> list[list[int]]:
    """On each face, a line cuts off each run of inside corners. Both cubes at a face thus draw the same lines."""
    following = {}
    for face in _faces():
        inside = [kind >> corner & 1 for corner, _ in face]
        for entry in (i for i in range(4) if not inside[i] and inside[(i + 1) % 4]):
            leave = next(i % 4 for i in range(entry + 1, entry + 4) if not inside[(i + 1) % 4])
            following[face[entry][1]] = face[leave][1]
    loops = []
    while following:
        loop = [next(iter(following))]
        while (edge := following.pop(loop[-1])) != loop[0]:
            loop.append(edge)
        loops.append(loop)
    return loops


def _fan(loop: list[int]) -> list[tuple[int, int, int]]:
    """No diagonal may lie in a face, since the cube beyond could have it too."""
    faces = [{edge for _, edge in face} for face in _faces()]
    turned = (loop[i:] + loop[:i] for i in range(len(loop)))
    apex, *rest = next(
        each for each in turned if not any({each[0], other} <= face for other in each[2:-1] for face in faces)
    )
    return [(apex, a, b) for a, b in itertools.pairwise(rest)]
