"""Patches of a mesh that curve like the inside of a tube, and so may be bores."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, dot, norm, unit
from ..geometry.groups import components, key_pairs, pair_keys, ranks, sums
from .skin import Skin

# OpenSCAD gives a small hole five sides.
_SHARPEST = np.radians(74)
_PARALLEL, _LEAST_TURN = np.cos(np.radians(7)), np.radians(195)
_CREASES_OF_A_FACET = 4
_SMOOTH, _SMOOTHINGS = np.radians(40), 4


@dataclass(frozen=True, eq=False)
class Creases:
    """The edges between facets. `pair` says which row of the other arrays each edge belongs to."""

    ends: Array  # (e, 2, 3)
    pair: Array
    one: Array
    other: Array
    lengths: Array
    angles: Array  # above 0 where the surface is concave
    directions: Array


@dataclass(frozen=True, eq=False)
class Seed:
    triangles: Array
    direction: Array
    corners: Array | None = None  # of a prism: a point on each of its creases


def creases_of(skin: Skin) -> Creases:
    facets, (one, side, other) = skin.facets, skin.edges
    apart = facets.of[one] != facets.of[other]
    ends, ours, theirs = skin.ends(one[apart], side[apart]), facets.of[one[apart]], facets.of[other[apart]]
    keys, pair = np.unique(pair_keys(np.minimum(ours, theirs), np.maximum(ours, theirs)), return_inverse=True)
    low, high = key_pairs(keys)
    spans = ends[:, 1] - ends[:, 0]
    runs = sums(pair, spans * np.where(ours < theirs, 1, -1)[:, None])
    turns = cross(facets.normals[low], facets.normals[high])
    angles = np.arctan2(norm(turns), dot(facets.normals[low], facets.normals[high]))
    angles *= np.where(dot(turns, runs) < 0, 1, -1)
    return Creases(ends, pair, low, high, np.bincount(pair, norm(spans)), angles, unit(runs))


def prisms(skin: Skin, creases: Creases) -> Iterator[Seed]:
    """Chains of facets with parallel, concave creases between them. CAD programs write bores so."""
    chosen = np.flatnonzero((creases.angles > 0) & (creases.angles < _SHARPEST))
    if not len(chosen):
        return
    lengths, directions = creases.lengths[chosen], creases.directions[chosen]
    facet, crease = np.hstack([creases.one[chosen], creases.other[chosen]]), np.tile(np.arange(len(chosen)), 2)
    order = np.lexsort((-lengths[crease], facet))
    order = order[ranks(np.bincount(facet)) < _CREASES_OF_A_FACET]
    facet, crease = facet[order], crease[order]
    links = []
    for apart in range(1, _CREASES_OF_A_FACET):
        one, other = (each[facet[apart:] == facet[:-apart]] for each in (crease[apart:], crease[:-apart]))
        parallel = np.abs(dot(directions[one], directions[other])) > _PARALLEL
        links.append((one[parallel], other[parallel]))
    chain = components(len(chosen), *np.hstack(links))
    directions = directions * np.sign(dot(directions, directions[chain]))[:, None]
    means = sums(chain, directions * lengths[:, None])
    good = (np.bincount(chain, creases.angles[chosen]) > _LEAST_TURN) & (np.bincount(chain) >= 4)
    good &= norm(means) > _PARALLEL * np.bincount(chain, lengths)
    points = sums(creases.pair, creases.ends.sum(axis=1)) / (2 * np.bincount(creases.pair)[:, None])
    members = Members(skin.facets.of)
    for label, rows in _groups(chain, good):
        rows = chosen[rows]
        triangles = members.of(np.union1d(creases.one[rows], creases.other[rows]))
        yield Seed(triangles, unit(means[label]), points[rows])


def tubes(skin: Skin, free: Array) -> Iterator[Seed]:
    """Patches of the `free` triangles that are concave in one direction only, however they are divided."""
    one, side, other = skin.edges
    bends = dot(skin.normals[one], skin.normals[other])
    smooth = (bends > np.cos(_SMOOTH)) & free[one] & free[other]
    one, side, other = one[smooth], side[smooth], other[smooth]
    if not len(one):
        return
    used, index = np.unique(np.hstack([one, other]), return_inverse=True)
    spans = np.diff(skin.ends(one, side), axis=1)[:, 0]
    turns = -dot(cross(skin.normals[one], skin.normals[other]), unit(spans))
    one, other = index.reshape(2, -1)
    # The curvature tensor of Cohen-Steiner and Morvan: its main direction is the axis. The last column is the area.
    tensors = (turns[:, None] * spans)[:, [0, 1, 2, 0, 0, 1]] * unit(spans)[:, [0, 1, 2, 1, 2, 2]] / 2
    field = np.column_stack([sums(one, tensors, len(used)) + sums(other, tensors, len(used)), skin.areas[used]])
    place = np.full(len(free), -1)
    place[used] = np.arange(len(used))
    beyond = place[skin.neighbors[used]]
    sharp = dot(skin.normals[skin.neighbors[used]], skin.normals[used, None]) <= np.cos(_SMOOTH)
    beyond = np.where(sharp | (beyond < 0), np.arange(len(used))[:, None], beyond)
    for _ in range(_SMOOTHINGS):
        field = field + field[beyond[:, 0]] + field[beyond[:, 1]] + field[beyond[:, 2]]
    curvature = field[:, :3].sum(axis=1) / np.maximum(field[:, 6], 1e-200)
    concave = np.flatnonzero(curvature > 1 / skin.size)
    values, vectors = np.linalg.eigh(field[concave][:, [0, 3, 4, 3, 1, 5, 4, 5, 2]].reshape(-1, 3, 3))
    axes = np.zeros((len(used), 3))
    axes[concave] = vectors[:, :, 2] * (np.abs(values[:, :2]).max(axis=1) < 0.4 * values[:, 2])[:, None]
    alike = np.abs(dot(axes[one], axes[other])) > np.cos(np.radians(15))
    patch = components(len(used), one[alike], other[alike])
    areas, normals = skin.areas[used], skin.normals[used]
    # The normals of half a tube have a mean of 0.64.
    good = norm(sums(patch, normals * areas[:, None])) < 0.8 * np.bincount(patch, areas)
    for _, rows in _groups(patch, good & (np.bincount(patch) >= 6)):
        direction = np.linalg.eigh((axes[rows].T * areas[rows]) @ axes[rows])[1][:, 2]
        yield Seed(used[rows], direction)


class Members:
    """The items that have each label."""

    def __init__(self, labels: Array) -> None:
        self._order, self._counts = np.argsort(labels, kind="stable"), np.bincount(labels)
        self._first = np.cumsum(self._counts) - self._counts

    def of(self, labels: Array) -> Array:
        counts = self._counts[labels]
        return np.sort(self._order[np.repeat(self._first[labels], counts) + ranks(counts)])


def _groups(labels: Array, good: Array) -> Iterator[tuple[int, Array]]:
    members = Members(labels)
    for label in np.flatnonzero(good):
        yield int(label), members.of(np.array([label]))
