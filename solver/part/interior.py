"""The room in a part, sampled: how deep each point lies, and the ways through it."""

import numpy as np
from scipy import ndimage, sparse

from ...model.arrays import Array, norm
from ...model.geometry.groups import ranks
from ...solid.part.original import Original
from ...solid.part.voxels import Voxels

_SAMPLES_WITHIN = 120_000
_CLIMBS = 10


class Interior:
    def __init__(self, original: Original, fineness: float = 1.0) -> None:
        step = max(original.step, (original.room.volume() / _SAMPLES_WITHIN) ** (1 / 3)) / fineness
        self.voxels = Voxels.around(np.reshape(original.room.bounding_box(), (2, 3)), step)
        self.inside = self.voxels.inside(original.room_mesh)
        self._depths = -self.voxels.distances(self.inside)
        self._smooth = ndimage.gaussian_filter(self._depths, 0.7)
        self.points = self.voxels.points(np.argwhere(self.inside))

    def depth(self, points: Array) -> Array:
        return self.voxels.read(self._depths, points, -self.voxels.step)

    def sunk(self, points: Array, depth: float) -> Array:
        """The points moved in from the skin, to this depth or to the middle of a thinner wall."""
        smooth, step = self._smooth, self.voxels.step
        probes, points = np.eye(3) * step / 2, points.copy()
        for _ in range(_CLIMBS):
            ahead, behind = (self.voxels.read(smooth, points[:, None] + sign * probes, -2 * step) for sign in (1, -1))
            wanted = (depth - self.depth(points)).clip(0, max(step / 2, depth / 4))
            points += wanted[:, None] * (ahead - behind) / step
        return points

    def along(self, starts: Array, ends: Array) -> tuple[Array, Array]:
        """The least and the mean depth of each segment."""
        if not len(starts):
            return np.zeros(0), np.zeros(0)
        counts = (1.2 * norm(ends - starts) / self.voxels.step).astype(int) + 3
        owner, first = np.repeat(np.arange(len(starts)), counts), counts.cumsum() - counts
        at = (ranks(counts) / (counts[owner] - 1))[:, None]
        depths = self.depth(starts[owner] + at * (ends - starts)[owner])
        return np.minimum.reduceat(depths, first), np.add.reduceat(depths, first) / counts

    def ways(self) -> sparse.csr_matrix:
        """Between neighbors among `points`. A step near the skin counts as longer, so paths keep to the middle."""
        numbers = np.cumsum(self.inside).reshape(self.inside.shape) - 1
        pairs = []
        for axis in range(3):
            inside, index = np.moveaxis(self.inside, axis, 0), np.moveaxis(numbers, axis, 0)
            both = inside[1:] & inside[:-1]
            pairs.append(np.column_stack([index[:-1][both], index[1:][both]]))
        ends = np.vstack(pairs)
        lengths = 1 + self.voxels.step / self._depths[self.inside][ends].mean(axis=1)
        return sparse.csr_matrix((lengths, ends.T), shape=(len(self.points),) * 2)
