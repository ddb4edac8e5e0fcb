"""The points at which stress and movement are read."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array, dot, norm
from ...model.geometry.groups import sums
from .cells import Spots
from .grains import SCATTER
from .groups import least
from .space import Space

_VOLUME_SAMPLES = 100_000


@dataclass(frozen=True, eq=False)
class Surface:
    """k points on the surface, each with the area and the mean normal of the patch that it stands for."""

    points: Array
    areas: Array
    normals: Array
    cells: Array

    @property
    def spots(self) -> Spots:
        return Spots(self.points, self.cells, self.areas)


def fine_surface(space: Space) -> Surface:
    """A patch for each grain and each of the six ways that its surface faces."""
    fragments, grains = space.voxels.fragments, space.grains.of_fragments
    sizes = norm(fragments.areas)
    kept = np.flatnonzero((space.of_grains[grains] >= 0) & (sizes > 1e-9))
    grains, sizes = grains[kept], sizes[kept].astype(float)
    points = space.place(space.corners[grains] + fragments.centers[kept])
    every = Surface(points, sizes * space.step**2, fragments.areas[kept] / sizes[:, None], space.of_grains[grains])
    return _gathered(every, grains)


def coarse_surface(space: Space, fine: Surface) -> Surface:
    """A patch for each eighth of a cell and each way."""
    return _gathered(fine, 8 * fine.cells + np.array([4, 2, 1]) @ (space.local(fine.spots) > 0))


def _gathered(surface: Surface, groups: Array) -> Surface:
    normals = surface.normals
    keys = 6 * groups + np.hstack([normals, -normals]).argmax(axis=1)
    patch = (np.cumsum(np.bincount(keys) > 0) - 1)[keys]
    areas = np.bincount(patch, surface.areas)
    middles, mean = (sums(patch, each * surface.areas[:, None]) for each in (surface.points, normals))
    # The middle of a curved patch lies under the skin, where bending stress is less.
    nearest = least(patch, norm(surface.points - (middles / areas[:, None])[patch]))
    return Surface(surface.points[nearest], areas, mean / norm(mean)[:, None], surface.cells[nearest])


def outermost(space: Space) -> Spots:
    """The point of each grain's surface that juts out most, so that edges and corners are read too."""
    fragments, grains = space.voxels.fragments, space.grains.of_fragments
    outward = sums(grains, fragments.areas).astype(np.float32)[grains]
    heights = dot(np.repeat(outward, fragments.counts, axis=0), fragments.corners.T)
    starts = np.cumsum(fragments.counts) - fragments.counts
    chosen = least(grains, -np.maximum.reduceat(heights, starts))
    chosen = chosen[space.of_grains[grains[chosen]] >= 0]
    corners = starts[chosen, None] + np.minimum(np.arange(9), fragments.counts[chosen, None] - 1)
    corners = corners[np.arange(len(chosen)), heights[corners].argmax(axis=1)]
    points = space.place(space.corners[grains[chosen]] + fragments.corners[:, corners].T)
    return Spots(points, space.of_grains[grains[chosen]], np.zeros(len(chosen)))


def scattered(space: Space) -> Spots:
    """Points all through the volume. Gauss points would miss the outer layer, which is the first to be overstressed."""
    bulk = space.bulk
    each = int(np.clip(round(_VOLUME_SAMPLES / len(bulk.cells)), 1, 32))
    offsets = 3**0.5 * (2 * SCATTER[np.arange(each * len(bulk.cells)) % 251] - 1).reshape(-1, each, 3)
    points = bulk.points[:, None] + offsets @ space.spreads.swapaxes(1, 2)
    return Spots(points.reshape(-1, 3), np.repeat(bulk.cells, each), np.repeat(bulk.weights / each, each))
