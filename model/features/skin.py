"""A mesh's triangles with their neighbors, and the coplanar patches that they form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, cross, dot, norm, unit
from ..geometry.groups import components, pair_keys, sums
from ..geometry.triangles import triangle_edges

# Rounding, as a share of the largest coordinate. A text STL has six digits.
_ROUNDING = 5e-6
# Angles in radians: what is no crease at all, and how far rounding may turn a normal that is still trusted.
_LEVEL, _TRUSTED = 2e-4, 0.01
_PASSES, _SLIVER_ROUNDS = 3, 300


@dataclass(frozen=True, eq=False)
class Facets:
    """Connected coplanar patches. The last three arrays have a row for each."""

    of: Array  # each triangle's facet
    areas: Array
    normals: Array
    centers: Array


class Skin:
    def __init__(self, vertices: Array, triangles: Array) -> None:
        self.vertices, self.triangles = vertices, triangles
        self.corners = corners = vertices[triangles]
        sides = corners[:, [1, 2, 0]] - corners
        self._vectors = cross(sides[:, 0], sides[:, 1]) / 2
        self.areas, self.lengths = norm(self._vectors), norm(sides)
        self._longest = self.lengths.max(axis=1)
        self.centers = (corners[:, 0] + corners[:, 1] + corners[:, 2]) / 3
        self._low = np.minimum(np.minimum(corners[:, 0], corners[:, 1]), corners[:, 2]).T.copy()
        self._high = np.maximum(np.maximum(corners[:, 0], corners[:, 1]), corners[:, 2]).T.copy()
        self.size = float(norm(self._high.max(axis=1) - self._low.min(axis=1)))
        self.rounding = min(_ROUNDING * max(self.size, self._high.max(), -self._low.min()), 1e-4 * self.size)

    @cached_property
    def neighbors(self) -> Array:
        """(t, 3): the triangle beyond each side, or the triangle itself where there is none."""
        tails, heads = triangle_edges(self.triangles).T
        keys = pair_keys(np.minimum(tails, heads), np.maximum(tails, heads))
        order = np.argsort(keys)
        pairs = np.flatnonzero(keys[order[1:]] == keys[order[:-1]])
        beyond = np.arange(len(keys))
        beyond[order[pairs]], beyond[order[pairs + 1]] = order[pairs + 1], order[pairs]
        return (beyond // 3).reshape(-1, 3)

    @cached_property
    def edges(self) -> tuple[Array, Array, Array]:
        """Each edge once: a triangle, which of its sides it is, and the triangle beyond."""
        one, side = np.nonzero(self.neighbors > np.arange(len(self.triangles))[:, None])
        return one, side, self.neighbors[one, side]

    def ends(self, triangle: Array, side: Array) -> Array:
        """(e, 2, 3): these sides of these triangles."""
        return np.stack([self.corners[triangle, side], self.corners[triangle, (side + 1) % 3]], axis=1)

    @cached_property
    def facets(self) -> Facets:
        everything = np.ones(len(self.triangles), bool)
        facets = self._coplanar(everything, self.rounding)
        # On a fine mesh, creases that might be rounding can add up to a curve. There the digits must be good.
        if (bent := self._bent(facets)).any():
            finer = self._coplanar(bent, self.rounding / 30).of
            facets = self._measured(np.where(bent, finer + len(bent), facets.of))
            if (bent := self._bent(facets)).any():
                facets = self._measured(np.where(bent, np.arange(len(bent)) + len(bent), facets.of))
        return facets

    @cached_property
    def normals(self) -> Array:
        """Each triangle has its facet's, since a sliver's own is noise."""
        return self.facets.normals[self.facets.of]

    @cached_property
    def spines(self) -> tuple[Array, Array, Array]:
        """The line of each triangle's longest side, as its direction and moment, and the triangle's width."""
        tails, heads = self.ends(np.arange(len(self.triangles)), self.lengths.argmax(axis=1)).swapaxes(0, 1)
        directions = unit(heads - tails)
        return directions, cross(tails, directions), 2 * self.areas / np.maximum(norm(heads - tails), 1e-200)

    def near(self, low: Array, high: Array) -> Array:
        """The triangles whose boxes meet this one."""
        found = np.flatnonzero((self._high[0] >= low[0]) & (self._low[0] <= high[0]))
        for axis in (1, 2):
            found = found[(self._high[axis, found] >= low[axis]) & (self._low[axis, found] <= high[axis])]
        return found

    def joined(self, seeds: Array, among: Array, sides: Array | None = None) -> Array:
        """Those of the sorted triangles `among` that can be reached from `seeds` through them, over `sides`."""
        if not len(among):
            return among
        beyond = self.neighbors[among]
        place = np.minimum(np.searchsorted(among, beyond), len(among) - 1)
        linked = among[place] == beyond
        one, side = np.nonzero(linked if sides is None else linked & sides)
        group = components(len(among), one, place[one, side])
        return among[np.isin(group, group[np.isin(among, seeds)])]

    def border(self, triangles: Array) -> tuple[Array, Array]:
        """The sides of these triangles that have none of them beyond: the triangle, and which side."""
        row, side = np.nonzero(~np.isin(self.neighbors[triangles], triangles))
        return triangles[row], side

    def _coplanar(self, among: Array, rounding: float) -> Facets:
        one, _, other = self.edges
        one, other = one[both := among[one] & among[other]], other[both]
        doubt = rounding * self._longest / np.maximum(2 * self.areas, 1e-200)
        normals, sliver = unit(self._vectors), doubt > _TRUSTED
        level = norm(normals[one] - normals[other]) <= _LEVEL + doubt[one] + doubt[other]
        level &= ~sliver[one] & ~sliver[other]
        facets = self._measured(components(len(among), one[level], other[level]))
        # At the edge of a large facet, a crease that is only a little over the doubt gets a second look.
        large = (facets.areas > 0.002 * facets.areas.sum())[facets.of]
        again = (large[one] | large[other]) & (facets.of[one] != facets.of[other])
        if not (beside := sliver[one] | sliver[other] | again).any():
            return facets
        one, other = np.hstack([one[beside], other[beside]]), np.hstack([other[beside], one[beside]])
        # The plane of a small facet is too rough to take in long slivers, until it has joined a larger one.
        loose = sliver.copy()
        for _ in range(_PASSES):
            before, facets = len(facets.areas), self._with_slivers(facets, one, other, sliver, loose, rounding)
            if len(facets.areas) == before:
                break
        return facets

    def _with_slivers(
        self, facets: Facets, one: Array, other: Array, sliver: Array, loose: Array, rounding: float
    ) -> Facets:
        """A sliver may lie in two planes, so it must not link them. It joins the largest facet that it lies in.

        `one` and `other` are the neighbors that are in doubt, both ways. `loose` loses those that join.
        """
        label, fresh = facets.of.copy(), ~loose
        slivers, hosts = one[sliver[one]], other[sliver[one]]
        for _ in range(_SLIVER_ROUNDS):
            rim = np.flatnonzero(fresh[hosts])
            taken, into = slivers[rim], label[hosts[rim]]
            fits = np.flatnonzero(loose[taken] | (facets.areas[into] > facets.areas[label[taken]]))
            fits = fits[self._off(taken[fits], into[fits], facets) <= 3 * rounding]
            if not len(fits):
                break
            fits = fits[np.argsort(facets.areas[into[fits]], kind="stable")]
            label[taken[fits]], loose[taken[fits]] = into[fits], False
            fresh = np.zeros(len(label), bool)
            fresh[taken[fits]] = True
        # Facets that slivers kept apart now meet.
        facets = self._measured(label)
        longest = np.zeros(len(facets.areas))
        np.maximum.at(longest, facets.of[one], self._longest[one])
        doubt = np.minimum(2 * rounding * longest / np.maximum(facets.areas, 1e-200), _TRUSTED)
        ours, theirs = facets.of[one], facets.of[other]
        level = norm(facets.normals[ours] - facets.normals[theirs]) <= _LEVEL + doubt[ours] + doubt[theirs]
        level &= ~loose[one] & ~loose[other]
        return self._measured(components(len(facets.areas), ours[level], theirs[level])[facets.of])

    def _off(self, triangles: Array | slice, facet: Array, facets: Facets) -> Array:
        """How far each triangle strays from a facet's plane."""
        heights = dot(self.corners[triangles] - facets.centers[facet, None], facets.normals[facet, None])
        return np.abs(heights).max(axis=1, initial=0)

    def _bent(self, facets: Facets) -> Array:
        """Whether each triangle strays from its facet's plane, or is in a facet of which much does."""
        strays = self._off(slice(None), facets.of, facets) > 6 * self.rounding
        return strays | (np.bincount(facets.of, strays * self.areas) > 0.02 * facets.areas)[facets.of]

    def _measured(self, labels: Array) -> Facets:
        of = (np.cumsum(np.bincount(labels) > 0) - 1)[labels]
        weights = np.maximum(self.areas, 1e-200)
        centers = sums(of, self.centers * weights[:, None]) / np.bincount(of, weights)[:, None]
        return Facets(of, np.bincount(of, self.areas), unit(sums(of, self._vectors)), centers)
