"""The cells of a closed mesh, and which of them a point lies in."""

from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from ...model.arrays import Array
from ...model.errors import StrutworkError
from ...solid.mesh import Mesh
from .cells import Cells, Spots
from .grains import Grains
from .groups import labels
from .voxels import find, indices_of, keys_of, shapes, voxelize

VOXELS = 3  # along a cell's edge
# The grid is off the origin by odd shares of a cell, so that no face at a round number lies in one of its planes.
_SHIFT = np.array([0.13713, 0.17389, 0.19531])


class Space(Cells):
    def __init__(self, mesh: Mesh, cell: float) -> None:
        vertices = mesh.vertices.astype(float)
        self.step = cell / VOXELS
        self.origin = (np.floor(vertices.min(axis=0) / cell) - 2 + _SHIFT) * cell
        if np.ptp(vertices, axis=0).max() > 5e5 * self.step:
            raise StrutworkError("The solid is too large beside its thickness for a model.")
        vertices = (vertices - self.origin) / self.step
        self.voxels = voxelize(vertices[mesh.triangles])
        self.grains = grains = Grains(self.voxels, vertices, mesh.triangles)
        self.corners = indices_of(self.voxels.keys)[grains.voxels]  # of each grain's voxel
        cubes = keys_of(self.corners // VOXELS)
        within = cubes[grains.links[0]] == cubes[grains.links[1]]
        pieces = labels(len(cubes), *grains.links[:, within])
        moments = grains.moments(self.voxels, pieces)
        volumes = moments[:, 0].clip(0) * self.step**3

        # Specks that rounding has cut off are left out.
        bodies = labels(len(cubes), *grains.links)
        real = (np.bincount(bodies, volumes) > min(1e-3 * self.step**3, 1e-6 * volumes.sum()))[bodies]
        _, first, cells = np.unique(pieces[real], return_index=True, return_inverse=True)
        self.of_grains = np.full(len(cubes), -1)
        self.of_grains[real] = cells
        links = self.of_grains[grains.links[:, ~within & real[grains.links[0]]]]

        self.solid = solid = np.flatnonzero(real & (moments[:, 0] > 1e-9))  # the grain of each spot of the bulk
        centers, roots = shapes(moments[solid])
        bulk = Spots(self.place(self.corners[solid] + centers), self.of_grains[solid], volumes[solid])
        super().__init__(self.origin, cell, self.corners[real][first] // VOXELS, links, bulk, roots * self.step)

    def place(self, indices: Array) -> Array:
        return self.origin + indices * self.step

    def grains_at(self, points: Array) -> Array:
        """The grain of each point, or -1 if its voxel has no material."""
        at = ((points - self.origin) / self.step).clip(0, 1e6)
        found = find(self.voxels.keys, keys_of(at))
        found[found >= 0] = self.grains.at(found[found >= 0], at[found >= 0] % 1)
        return found

    def inside(self, points: Array) -> Array:
        """The same for cells."""
        grains = self.grains_at(points)
        return np.where(grains >= 0, self.of_grains[grains], -1)

    def locate(self, points: Array) -> Spots:
        """A point that is off the material is moved to the nearest of it."""
        points = np.array(points, float).reshape(-1, 3)
        cells = self.inside(points)
        if len(off := np.flatnonzero(cells < 0)):
            nearest = self.tree.query(points[off])[1]
            points[off], cells[off] = self.bulk.points[nearest], self.bulk.cells[nearest]
        return Spots(points, cells, np.ones(len(points)))

    @cached_property
    def tree(self) -> KDTree:
        """Of the bulk."""
        return KDTree(self.bulk.points)
