"""The material in each voxel of a grid: its exact volume, centroid and covariance, by the divergence theorem."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array
from ...model.errors import StrutworkError
from ...model.geometry.groups import ranks, sums
from .clipping import Polygons, fragments

_BITS = 20
STEPS = np.array([1 << 2 * _BITS, 1 << _BITS, 1])  # from a voxel's key to the next one's, along each axis
# The moments of a voxel are those of 1, x, y, z, xx, xy, xz, yy, yz and zz, from its lowest corner.
_PAIRS = np.array([[4, 5, 6], [5, 7, 8], [6, 8, 9]])
_FULL = np.array([1, 1 / 2, 1 / 2, 1 / 2, 1 / 3, 1 / 4, 1 / 4, 1 / 3, 1 / 4, 1 / 3])
# What the moments of 1, x, y, xx, xy and yy of its top face add to them.
_FACE, _DEPTH = [0, 1, 2, 0, 3, 4, 1, 5, 2, 0], np.array([1, 1, 1, 1 / 2, 1, 1, 1 / 2, 1, 1 / 2, 1 / 3])


@dataclass(frozen=True, eq=False)
class Fragments:
    """f pieces of the surface, each in one voxel. Places are measured from that voxel's lowest corner."""

    voxels: Array  # (f,)
    triangles: Array  # (f,)
    sides: Array  # (f,): the sides of its triangle that it touches, as a sum of 1, 2 and 4
    areas: Array  # (f, 3): the normal times the area
    centers: Array  # (f, 3)
    counts: Array  # (f,): of corners
    corners: Array  # (3, their sum)


@dataclass(frozen=True, eq=False)
class Voxels:
    """The v voxels that hold material or surface, with an edge of 1."""

    keys: Array  # (v,), rising
    moments: Array  # (v, 10)
    apertures: Array  # (v, 3): the material's share of the upper face along each axis
    fragments: Fragments


def keys_of(indices: Array) -> Array:
    return indices.astype(np.int64) @ STEPS


def indices_of(keys: Array) -> Array:
    return keys[:, None] // STEPS % (1 << _BITS)


def find(keys: Array, wanted: Array) -> Array:
    """The place of each among the rising keys, or -1."""
    at = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
    return np.where(keys[at] == wanted, at, -1)


def voxelize(corners: Array) -> Voxels:
    """Of a closed surface's triangles, (t, 3, 3), at positive coordinates."""
    keys, triangles, sides, areas, centers, counts, points, own, totals = fragments(corners, _measured)
    cut, place = np.unique(own, return_inverse=True)
    totals = sums(place, totals.T)
    indices, apertures = indices_of(cut), np.empty((len(cut), 3))
    for axis in range(2):
        order = np.argsort(keys_of(np.roll(indices, 2 - axis, axis=1)))
        apertures[order, axis] = _beyond(totals[order, 16 + axis])
    tops = _beyond(totals[:, 10:16])
    apertures[:, 2] = tops[:, 0]
    moments = totals[:, :10] + tops[:, _FACE] * _DEPTH
    last = np.append(np.diff(cut >> _BITS) != 0, True)
    if np.abs(tops[last, 0]).max() > 1e-4 or np.abs(moments[:, 0] - 0.5).max() > 0.55:
        raise StrutworkError("The solid's surface is open or passes through itself, so it has no model.")
    runs = np.where(last | (tops[:, 0] < 0.5), 0, np.append(np.diff(cut) - 1, 0))
    every = np.append(cut, np.repeat(cut, runs) + 1 + ranks(runs))
    order, full = np.argsort(every), (len(every) - len(cut), 1)
    return Voxels(
        every[order],
        np.vstack([moments, np.tile(_FULL, full)])[order],
        np.vstack([apertures, np.tile(np.ones(3), full)])[order],
        Fragments(np.searchsorted(every[order], keys), triangles, sides, areas.T, centers.T, counts, points),
    )


def _beyond(values: Array) -> Array:
    """The sum of the later rows. Those of later columns of voxels add nothing, since the surface is closed."""
    return np.cumsum(values[::-1], axis=0)[::-1] - values


def _measured(polygons: Polygons) -> tuple[Array, ...]:
    starts, count = polygons.starts, len(polygons.counts)
    lowest = np.floor(np.add.reduceat(polygons.corners, starts, axis=1) / polygons.counts)
    local = polygons.corners - np.repeat(lowest, polygons.counts, axis=1)
    owner, a, b, c = Polygons(local, polygons.sides, polygons.counts, polygons.triangles).fans()
    areas, middle = np.cross(b - a, c - a, axis=0) / 2, (a + b + c) / 3
    totals = np.zeros((18, len(owner)))
    totals[16:] = areas[:2]
    # This rule is exact for cubics.
    for share, (x, y, z) in [(-27 / 48, middle), *((25 / 48, 0.6 * middle + 0.4 * each) for each in (a, b, c))]:
        w = share * areas[2]
        wx, wy = w * x, w * y
        face = w, wx, wy, wx * x, wx * y, wy * y
        half = z * z / 2
        for row, depth in enumerate((z, z, z, half, z, z, half, z, half, half * z / 1.5)):
            totals[row] += face[_FACE[row]] * depth
        for row, value in enumerate(face):
            totals[10 + row] += value
    keys = keys_of(lowest.T)
    own, place = np.unique(keys, return_inverse=True)
    sizes = np.sqrt((areas * areas).sum(axis=0)) + 1e-30
    centers = sums(owner, (middle * sizes).T, count).T / np.bincount(owner, sizes, count)
    return (
        keys,
        polygons.triangles,
        np.bitwise_or.reduceat(polygons.sides, starts),
        sums(owner, areas.T, count).T.astype(np.float32),
        centers.astype(np.float32),
        polygons.counts,
        local.astype(np.float32),
        own,
        sums(place[owner], totals.T).T,
    )


def moments_of(points: Array) -> Array:
    """(k, 10): those of a unit of volume at each point."""
    x, y, z = points.T
    return np.column_stack([np.ones(len(x)), x, y, z, x * x, x * y, x * z, y * y, y * z, z * z])


def shapes(moments: Array) -> tuple[Array, Array]:
    """The centroids, and matrices L with L·Lᵀ the covariance. Points at c + L·(±1, ±1, ±1) have the same moments."""
    means = moments / moments[:, :1].clip(1e-12)
    centers = means[:, 1:4].clip(0, 1)
    left = means[:, _PAIRS] - centers[:, :, None] * centers[:, None]
    roots = np.zeros_like(left)
    for axis in range(3):
        # The limits keep the rounding in a sliver's moments from throwing its points far out.
        roots[:, axis:, axis] = (left[:, axis:, axis] / np.sqrt(left[:, axis, axis, None].clip(1e-8))).clip(-0.5, 0.5)
        left -= roots[:, :, axis, None] * roots[:, None, :, axis]
    return centers, roots
