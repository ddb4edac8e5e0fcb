"""Throats: the places where a notch narrows the material, each with the plane that cuts it there."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ...model.arrays import Array, cross, dot, norm
from ...model.geometry.groups import pair_keys, ranks, sums
from ...solid.mesh import Mesh
from .groups import least
from .samples import Surface
from .space import Space
from .voxels import keys_of

# In voxels: how deep behind a notch the other side is looked for. The cells themselves see a wider throat.
_DEPTHS = np.array([0.15, 0.5, 1, 1.7, 2.6, 3.6, 4.8, 6])
_MOST = 24


@dataclass(frozen=True, eq=False)
class Throat:
    center: Array
    axes: Array  # (3, 3): across the throat, along it, and the plane's normal
    width: float
    length: float  # of the groove, along the normal


@dataclass(frozen=True, eq=False)
class _Notches:
    points: Array
    outward: Array
    bends: Array  # (k, 3, 3): the sum of angle × length × b·bᵀ, where b crosses a crease
    weights: Array  # the sum of angle × length


def throats(mesh: Mesh, space: Space, surface: Surface, misfits: Array) -> list[Throat]:
    """The most suspect ones. `misfits` is the traction that the model leaves on each patch of the free surface."""
    notches = _notches(mesh, space)
    if not len(notches.points):
        return []
    across = _opposite(space, surface, notches)
    found = np.flatnonzero(norm(across) > 0)
    widths, middles = norm(across[found]), notches.points[found] + across[found] / 2
    own = np.bincount(surface.cells, misfits * surface.areas, len(space.cubes))
    near = np.bincount(space.splines.ravel(), np.repeat(own, 27))[space.splines].mean(axis=1)
    # The force that leaks past a throat, over its area; and again for the leverage that a narrow one lacks.
    doubts = near[space.locate(middles).cells] * ((1 + space.cell / widths) / widths) ** 2
    chosen: list[Throat] = []
    while len(chosen) < _MOST and doubts.max(initial=0) > 0:
        best = int(doubts.argmax())
        doubts[norm(middles - middles[best]) < max(widths[best], 0.7 * space.cell)] = 0
        around = norm(notches.points - middles[best]) < 1.2 * widths[best] + 0.3 * space.step
        normal = _normal(space, surface, middles[best], widths[best], notches.bends[around].sum(axis=0))
        level = np.average((notches.points[around] - middles[best]) @ normal, weights=notches.weights[around])
        center = middles[best] + level * normal
        low, high = _walls(space, surface, center, normal, widths[best])
        # A groove counts once, though it has a crease at each wall.
        if high - low > widths[best]:
            middle = center + (low + high) / 2 * normal
            doubts[norm(middles - middle) < (high - low + widths[best]) / 2] = 0
        along = np.cross(normal, across[found[best]])
        along = along / norm(along) if norm(along) > 0.1 * widths[best] else np.linalg.svd(normal[None])[2][1]
        axes = np.array([np.cross(along, normal), along, normal])
        chosen.append(Throat(center, axes, float(widths[best]), high - low))
    return chosen


def _normal(space: Space, surface: Surface, middle: Array, width: float, bends: Array) -> Array:
    """That of the plane which halves the creases. The square creases of a straight groove leave it to the walls."""
    normal = np.linalg.eigh(bends)[1][:, -1]
    near = np.flatnonzero(np.abs(surface.points[:, 0] - middle[0]) < width / 2 + 1.5 * space.step)
    arms, normals = middle - surface.points[near], surface.normals[near]
    walls = (norm(arms) < width / 2 + 1.5 * space.step) & (dot(arms, normals) > -0.25 * width)
    values, vectors = np.linalg.eigh((normals.T * surface.areas[near] * walls) @ normals)
    return vectors[:, -1] if values[-1] > 0.8 * values.sum() and abs(vectors[:, -1] @ normal) < 0.97 else normal


def _walls(space: Space, surface: Surface, center: Array, normal: Array, width: float) -> tuple[float, float]:
    """The levels along the normal of the two walls of a groove, or zeros if it has not both."""
    levels: Array = surface.points @ normal - center @ normal
    near = np.flatnonzero(np.abs(levels) < 1.5 * space.cell)
    near = near[norm(surface.points[near] - center - np.outer(levels[near], normal)) < width / 2 + space.step]
    levels, facing, slack = levels[near], surface.normals[near] @ normal, 0.1 * width
    below, above = levels[(facing > 0.7) & (levels < slack)], levels[(facing < -0.7) & (levels > -slack)]
    return (min(below.max(), 0.0), max(above.min(), 0.0)) if len(below) and len(above) else (0.0, 0.0)


def _notches(mesh: Mesh, space: Space) -> _Notches:
    """The concave edges, gathered by their voxel and the way that they face."""
    tails, heads = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
    one, other = np.argsort(pair_keys(np.minimum(tails, heads), np.maximum(tails, heads))).reshape(-1, 2).T
    normals = mesh.area_vectors()
    normals /= norm(normals).clip(1e-300)[:, None]
    left, right = normals[one // 3], normals[other // 3]
    starts = mesh.vertices[tails[one]].astype(float)
    spans = mesh.vertices[heads[one]] - starts
    lengths = norm(spans).clip(1e-300)
    angles = np.arctan2(dot(cross(right, left), spans) / lengths, dot(left, right))
    concave = np.flatnonzero((angles > 0.01) & (norm(left + right) > 1e-6))
    counts = np.ceil(lengths[concave] / space.step).astype(int)
    edge, shares = np.repeat(concave, counts), np.repeat(1 / counts, counts)
    if not len(edge):
        return _Notches(np.zeros((0, 3)), np.zeros((0, 3)), np.zeros((0, 3, 3)), np.zeros(0))
    points = starts[edge] + spans[edge] * ((ranks(counts) + 0.5) * shares)[:, None]
    outward, weights = left[edge] + right[edge], angles[edge] * lengths[edge] * shares
    outward /= norm(outward)[:, None]
    keys = np.unique(keys_of((points - space.origin) / space.step), return_inverse=True)[1]
    group = np.unique(27 * keys + (np.rint(1.4 * outward).astype(int) + 1) @ [9, 3, 1], return_inverse=True)[1]
    totals, over = np.bincount(group, weights), cross(outward, spans[edge]) / lengths[edge, None]
    middles, mean = (sums(group, each * weights[:, None]) / totals[:, None] for each in (points, outward))
    bends = sums(group, (over[:, :, None] * (over * weights[:, None])[:, None]).reshape(-1, 9)).reshape(-1, 3, 3)
    # A gentle fillet is no notch. A sharp crease is one, however short.
    sharp = totals > np.minimum(0.3 * space.step, 0.7 * np.bincount(group, lengths[edge] * shares))
    sharp &= totals > 0.01 * space.step
    nearest = least(group, norm(points - middles[group]))
    return _Notches(points[nearest[sharp]], (mean / norm(mean)[:, None])[sharp], bends[sharp], totals[sharp])


def _opposite(space: Space, surface: Surface, notches: _Notches) -> Array:
    """(k, 3): from each notch through the material to the nearest surface that faces away from it, or 0."""
    points, outward = np.vstack([notches.points, surface.points]), np.vstack([notches.outward, surface.normals])
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    found, left = np.zeros_like(notches.points), np.arange(len(notches.points))
    for depth in _DEPTHS * space.step:
        start, way = notches.points[left], notches.outward[left]
        near = tree.query(start - depth * way, 8, distance_upper_bound=1.2 * space.step)[1]
        real, near = near < len(points), near.clip(max=len(points) - 1)
        spans, facing = points[near] - start[:, None], outward[near]
        sizes = norm(spans)
        real &= (dot(spans, way[:, None]) < -0.6 * sizes) & (dot(spans, facing) > 0.6 * sizes)
        real &= (dot(facing, way[:, None]) < -0.5) & (sizes > 1e-3 * space.step)
        best, done = np.where(real, sizes, np.inf).argmin(axis=1), real.any(axis=1)
        found[left[done]] = spans[done, best[done]]
        left = left[~done]
    return found
