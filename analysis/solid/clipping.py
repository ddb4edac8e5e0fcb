"""Triangles cut into the convex fragments that lie in each voxel of a unit grid."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array
from ...model.errors import StrutworkError
from ...model.geometry.groups import ranks

# So many fragments at a time stay in the processor's cache.
_BATCH = 20_000
_MOST_FRAGMENTS = 8e6


@dataclass(frozen=True, eq=False)
class Polygons:
    """p polygons, whose v corners are listed end to end."""

    corners: Array  # (3, v)
    sides: Array  # (v,): which side of the triangle runs on from each corner, as 1, 2 or 4; 0 for a cut
    counts: Array  # (p,)
    triangles: Array  # (p,): the one that each was cut from

    @property
    def starts(self) -> Array:
        return np.cumsum(self.counts) - self.counts

    def take(self, keep: Array) -> "Polygons":
        corners = np.flatnonzero(np.repeat(keep, self.counts))
        return Polygons(self.corners.take(corners, 1), self.sides[corners], self.counts[keep], self.triangles[keep])

    def fans(self) -> tuple[Array, Array, Array, Array]:
        """The polygon of each triangle of a fan, and its three corners, each (3, f)."""
        owner = np.repeat(np.arange(len(self.counts)), self.counts - 2)
        first = self.starts[owner]
        second = first + 1 + ranks(self.counts - 2)
        return owner, self.corners.take(first, 1), self.corners.take(second, 1), self.corners.take(second + 1, 1)


def fragments(corners: Array, measure: Callable[[Polygons], tuple[Array, ...]]) -> list[Array]:
    """What `measure` makes of the fragments of triangles (t, 3, 3), joined along the last axis."""
    a, b, c = corners.transpose(1, 2, 0)
    spans = np.maximum(np.maximum(a, b), c) - np.minimum(np.minimum(a, b), c)
    expected = np.cumsum(1 + spans.sum(axis=0) + np.abs(np.cross(b - a, c - a, axis=0)).sum(axis=0) / 2)
    if expected[-1] > _MOST_FRAGMENTS:
        raise StrutworkError("The solid's surface is too large or too finely divided for its model to fit in memory.")

    def cut(batch: Array) -> tuple[Array, ...]:
        flat, sides = corners[batch].reshape(-1, 3).T.copy(), np.tile(np.array([1, 2, 4], np.int8), len(batch))
        polygons = Polygons(flat, sides, np.full(len(batch), 3), batch)
        for axis in range(3):
            polygons = _sliced(polygons, axis)
        return measure(polygons)

    with ThreadPoolExecutor(2) as pool:
        found = pool.map(cut, np.split(np.arange(len(corners)), np.flatnonzero(np.diff(expected // _BATCH)) + 1))
        return [np.concatenate(column, axis=-1) for column in zip(*found, strict=True)]


def _sliced(polygons: Polygons, axis: int) -> Polygons:
    done: list[Polygons] = []
    while True:
        along, starts = polygons.corners[axis], polygons.starts
        low, high = np.floor(np.minimum.reduceat(along, starts)), np.ceil(np.maximum.reduceat(along, starts))
        if not (wide := high - low > 1).any():
            return _joined([*done, polygons])
        done.append(polygons.take(~wide))
        polygons = _halved(polygons.take(wide), axis, ((low + high) // 2)[wide])


def _halved(polygons: Polygons, axis: int, planes: Array) -> Polygons:
    corners, starts, plane = polygons.corners, polygons.starts, np.repeat(planes, polygons.counts)
    following = np.arange(1, len(plane) + 1)
    following[starts + polygons.counts - 1] = starts
    above = corners[axis] > plane
    crosses = above != above[following]
    at = np.flatnonzero(crosses)
    tail, head = corners.take(at, 1), corners.take(following[at], 1)
    cuts = tail + (head - tail) * ((plane[at] - tail[axis]) / (head[axis] - tail[axis]))
    cuts[axis] = plane[at]
    # Each corner is followed by the cut of its side, and each half keeps its own corners and every cut.
    source = np.column_stack([np.arange(len(plane)), len(plane) - 1 + np.cumsum(crosses)]).ravel()
    halves, both = [], np.hstack([corners, cuts])
    for own in (~above, above):
        kept = np.flatnonzero(np.column_stack([own, crosses]).ravel())
        sides = np.append(polygons.sides, polygons.sides[at] * ~own[at])
        counts = np.add.reduceat(own.astype(int) + crosses, starts)
        halves.append(Polygons(both.take(source[kept], 1), sides[source[kept]], counts, polygons.triangles))
    return _joined(halves)


def _joined(parts: list[Polygons]) -> Polygons:
    columns = zip(*((each.corners, each.sides, each.counts, each.triangles) for each in parts), strict=True)
    return Polygons(*(np.concatenate(column, axis=-1) for column in columns))
