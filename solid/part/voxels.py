"""A regular grid of samples, and which of them a closed mesh holds."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...model.arrays import Array
from ...model.geometry.groups import ranks
from ..mesh import Mesh

Window = tuple[slice, ...]
# Of a step: keeps the samples off the round figures at which parts have their faces and edges.
_SHIFT = np.array([0.4142, 0.3731, 0.4472])


@dataclass(frozen=True, eq=False)
class Voxels:
    origin: Array
    step: float
    shape: tuple[int, ...]

    @staticmethod
    def around(bounds: Array, step: float, margin: int = 2) -> "Voxels":
        counts = np.ceil(np.ptp(bounds, axis=0) / step).astype(int) + 2 * margin + 2
        return Voxels(bounds[0] - (margin + _SHIFT) * step, step, tuple(counts.tolist()))

    def window(self, low: Array, high: Array) -> Window:
        """The samples within a box."""
        first = np.ceil((low - self.origin) / self.step).clip(0, self.shape).astype(int)
        last = (np.floor((high - self.origin) / self.step) + 1).clip(first, self.shape).astype(int)
        return tuple(slice(a, b) for a, b in zip(first.tolist(), last.tolist(), strict=True))

    def part(self, window: Window) -> "Voxels":
        origin = self.origin + self.step * np.array([each.start for each in window])
        return Voxels(origin, self.step, tuple(each.stop - each.start for each in window))

    def offsets(self, point: Array) -> list[Array]:
        """The samples' x, y and z from a point, in shapes that broadcast."""
        lines = [
            (start + self.step * np.arange(count)).astype(np.float32)
            for start, count in zip(self.origin - point, self.shape, strict=True)
        ]
        return list(np.ix_(*lines))

    def points(self, indices: Array) -> Array:
        return self.origin + self.step * indices

    def read(self, values: Array, points: Array, beyond: float = 0.0) -> Array:
        """Values between the samples, by linear interpolation."""
        where = np.moveaxis((points - self.origin) / self.step, -1, 0)
        return ndimage.map_coordinates(values, where, order=1, cval=beyond)

    def inside(self, mesh: Mesh) -> Array:
        """Each column of samples counts the faces that it passes, up or down."""
        corners = ((mesh.vertices - self.origin) / self.step)[mesh.triangles]
        low = np.ceil(corners[..., :2].min(axis=1)).clip(0, self.shape[:2]).astype(int)
        high = (np.floor(corners[..., :2].max(axis=1)) + 1).clip(low, self.shape[:2]).astype(int)
        sides = corners[:, 1:] - corners[:, :1]
        areas = sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]
        counts = (high - low).prod(axis=1) * (areas != 0)
        turns = np.zeros((*self.shape[:2], self.shape[2] + 1), np.int8)
        for batch in np.array_split(np.arange(len(counts)), counts.sum() // 1_000_000 + 1):
            face = np.repeat(batch, counts[batch])
            column = low[face] + np.column_stack(np.divmod(ranks(counts[batch]), (high - low)[face, 1]))
            x, y = (column - corners[face, 0, :2]).T
            u = (x * sides[face, 1, 1] - y * sides[face, 1, 0]) / areas[face]
            v = (y * sides[face, 0, 0] - x * sides[face, 0, 1]) / areas[face]
            hit = (u >= 0) & (v >= 0) & (u + v < 1)
            height = (corners[face, 0, 2] + u * sides[face, 0, 2] + v * sides[face, 1, 2])[hit]
            above = np.ceil(height).clip(0, self.shape[2]).astype(int)
            np.add.at(turns, (*column[hit].T, above), np.where(areas[face[hit]] < 0, 1, -1))
        return turns.cumsum(axis=2, dtype=np.int8)[..., :-1] > 0

    def distances(self, inside: Array) -> Array:
        """From each sample to the surface, to within half a step: negative inside."""
        if inside.all() or not inside.any():
            return np.full(self.shape, (-1 if inside.any() else 1) * self.step * max(self.shape), np.float32)
        outer, inner = (ndimage.distance_transform_edt(each) for each in (~inside, inside))
        return (self.step * np.where(inside, 0.5 - inner, outer - 0.5)).astype(np.float32)
