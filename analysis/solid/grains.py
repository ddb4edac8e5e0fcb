"""Grains: the separate bits of material in each voxel, and which of them touch.

Most voxels hold one. One that a slit runs through has a grain on each side, told apart by the sheets of surface in it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...model.arrays import Array, dot, norm
from ...model.geometry.groups import pair_keys, ranks
from .voxels import STEPS, Voxels, find, moments_of, sums

# A smaller share of a voxel's face is rounding.
_LEAST_APERTURE = 1e-7
# Points that fill a cube evenly, also as seen along any axis.
SCATTER = (0.5 + np.arange(1, 257)[:, None] / 1.2207440846057596 ** np.arange(1, 4)) % 1


def labels(count: int, one: Array, other: Array) -> Array:
    """The connected component of each of `count` items."""
    graph = sparse.coo_matrix((np.ones(len(one), bool), (one, other)), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def least(groups: Array, values: Array) -> Array:
    """For each group that occurs, in rising order, the index of its least value."""
    lowest = np.full(groups.max(initial=-1) + 1, np.inf)
    order = np.argsort(groups, kind="stable")
    starts = np.flatnonzero(np.diff(groups[order], prepend=-1))
    lowest[groups[order[starts]]] = np.minimum.reduceat(values[order], starts) if len(starts) else 0
    found = np.full(len(lowest), -1)
    at = np.flatnonzero(values == lowest[groups])
    found[groups[at]] = at
    return found[found >= 0]


def members(groups: Array, wanted: Array) -> tuple[Array, Array]:
    """Each pair of an index into `wanted` and one into the rising `groups` that have the same value."""
    first = np.searchsorted(groups, wanted)
    counts = np.searchsorted(groups, wanted, "right") - first
    return np.repeat(np.arange(len(wanted)), counts), np.repeat(first, counts) + ranks(counts)


@dataclass(frozen=True, eq=False)
class Sheets:
    """Connected stretches of surface within a voxel, each taken as a plane. They are in the order of their voxels."""

    voxels: Array
    centers: Array
    normals: Array


class Grains:
    """The first grain of each voxel has that voxel's number; any others follow."""

    def __init__(self, voxels: Voxels, triangles: Array) -> None:
        count, fragments = len(voxels.keys), voxels.fragments
        chosen, sheet, sheets = _sheets(voxels, triangles)
        group = _backed(sheets)
        firsts = np.unique(group, return_index=True)[1]
        extra = np.zeros(len(firsts), bool)
        extra[1:] = np.diff(sheets.voxels[firsts]) == 0
        grain = np.where(extra, count - 1 + np.cumsum(extra), sheets.voxels[firsts])[group]
        self.voxels = np.append(np.arange(count), sheets.voxels[firsts[extra]])
        self.of_fragments = fragments.voxels.copy()
        self.of_fragments[chosen] = grain[sheet]
        self._split = np.bincount(self.voxels) > 1
        kept = np.flatnonzero(self._split[sheets.voxels])
        kept = kept[np.lexsort((grain[kept], sheets.voxels[kept]))]
        self._sheets, self._grain = Sheets(sheets.voxels[kept], sheets.centers[kept], sheets.normals[kept]), grain[kept]
        self.links = np.hstack([self._links(voxels, axis) for axis in range(3)])  # (2, k): the lower, the upper

    def at(self, voxels: Array, points: Array) -> Array:
        """The grain at each point, which is measured from the corner of its voxel."""
        found, split = voxels.copy(), np.flatnonzero(self._split[voxels])
        if len(split):
            point, grain, heights = self._heights(voxels[split], points[split])
            found[split] = grain[least(point, heights)]
        return found

    def moments(self, voxels: Voxels, pieces: Array) -> Array:
        """(grains, 10). Where a voxel's grains are of one piece, the first has them all, which keeps them exact."""
        moments = np.pad(voxels.moments, ((0, len(self.voxels) - len(voxels.keys)), (0, 0)))
        apart = np.unique(self.voxels[pieces != pieces[self.voxels]])
        for some in np.split(apart, range(2000, len(apart), 2000)) if len(apart) else ():
            points = np.tile(SCATTER, (len(some), 1))
            point, grain, heights = self._heights(np.repeat(some, len(SCATTER)), points)
            nearest = least(point, heights)
            grains, place = np.unique(grain[nearest], return_inverse=True)
            found = sums(place, moments_of(points) * np.where(heights[nearest] < 0, 1, 1e-9)[:, None])
            voxel = self.voxels[grains]
            moments[some] = 0
            moments[grains] = found * (voxels.moments[voxel, 0] / np.bincount(voxel, found[:, 0])[voxel])[:, None]
        return moments

    def _heights(self, voxels: Array, points: Array) -> tuple[Array, Array, Array]:
        """For each point and each grain of its voxel: the point, the grain, and how far outside that it lies."""
        point, sheet = members(self._sheets.voxels, voxels)
        heights = dot(points[point] - self._sheets.centers[sheet], self._sheets.normals[sheet])
        starts = np.flatnonzero(np.diff(pair_keys(point, self._grain[sheet]), prepend=-1))
        return point[starts], self._grain[sheet[starts]], np.maximum.reduceat(heights, starts)

    def _links(self, voxels: Voxels, axis: int) -> Array:
        upper, apertures = find(voxels.keys, voxels.keys + STEPS[axis]), voxels.apertures[:, axis]
        lower = np.flatnonzero((upper >= 0) & (apertures > _LEAST_APERTURE))
        plain = ~(self._split[lower] | self._split[upper[lower]])
        links = [np.array([lower[plain], upper[lower[plain]]])]
        if not plain.all():
            # Beside a slit, grains touch through a face that is all material, or where a triangle runs on.
            lower = lower[~plain]
            whole, half = lower[apertures[lower] > 1 - _LEAST_APERTURE], np.eye(3)[axis] / 2
            middles = np.full((len(whole), 3), 0.5)
            links.append(np.array([self.at(whole, middles + half), self.at(upper[whole], middles - half)]))
            voxel, triangle = voxels.fragments.voxels, voxels.fragments.triangles
            below, above = (np.flatnonzero(np.isin(voxel, each)) for each in (lower, upper[lower]))
            keys = pair_keys(upper[voxel[below]], triangle[below]), pair_keys(voxel[above], triangle[above])
            _, one, other = np.intersect1d(*keys, return_indices=True)
            links.append(self.of_fragments[np.array([below[one], above[other]])])
        return np.hstack(links)


def _sheets(voxels: Voxels, triangles: Array) -> tuple[Array, Array, Sheets]:
    """The fragments of the voxels whose surface faces more than one way, the sheet of each, and those sheets."""
    fragments, count = voxels.fragments, len(voxels.keys)
    mean, sizes = sums(fragments.voxels, fragments.areas, count), norm(fragments.areas)
    turned = dot(fragments.areas, mean[fragments.voxels]) < (0.3 * norm(mean) + 1e-6)[fragments.voxels] * sizes
    chosen = np.flatnonzero(np.bincount(fragments.voxels[turned], minlength=count)[fragments.voxels])
    chosen = chosen[np.argsort(fragments.voxels[chosen], kind="stable")]
    own, side = np.nonzero(fragments.sides[chosen, None] & np.array([1, 2, 4]))
    ends = np.sort([triangles[fragments.triangles[chosen[own]], (side + step) % 3] for step in (0, 1)], axis=0)
    edge, voxel = pair_keys(*ends), fragments.voxels[chosen[own]]
    order = np.argsort(edge, kind="stable")
    same = (np.diff(edge[order]) == 0) & (np.diff(voxel[order]) == 0)
    sheet = labels(len(chosen), own[order[:-1][same]], own[order[1:][same]])
    weights = sizes[chosen].astype(float) + 1e-30
    total = np.bincount(sheet, weights)[:, None]
    areas = sums(sheet, fragments.areas[chosen])
    centers = sums(sheet, fragments.centers[chosen] * weights[:, None]) / total
    first = np.unique(sheet, return_index=True)[1]
    return chosen, sheet, Sheets(fragments.voxels[chosen[first]], centers, areas / (norm(areas)[:, None] + 1e-30))


def _backed(sheets: Sheets) -> Array:
    """The group of each sheet. It bounds the same material as the nearest one that it stands back to back with."""
    one, other = members(sheets.voxels, sheets.voxels)
    across = sheets.normals[one] - sheets.normals[other]
    depth = dot(sheets.centers[one] - sheets.centers[other], across) / norm(across).clip(1e-9)
    backed = np.flatnonzero((depth > 0) & (norm(across) > 0.5))
    nearest = backed[least(one[backed], depth[backed])]
    return labels(len(sheets.voxels), one[nearest], other[nearest])
