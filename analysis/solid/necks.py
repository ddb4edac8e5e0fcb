"""Necks: the true section of the mesh at each throat, and the material on one side of it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ...model.arrays import Array, norm
from ...solid.mesh import Mesh
from .cells import Spots
from .groups import labels
from .space import Space
from .throats import Throat

# In cells: how far beyond a neck the splines carry its force, and over what the virtual movement then falls to nothing.
_LEAK, _FADE = 0.7, 1.3
_ROWS = 80
_GAUSS = np.polynomial.legendre.leggauss(6)


@dataclass(frozen=True, eq=False)
class Neck:
    throat: Throat
    reach: float  # the neck itself lies within this of the throat's center
    side: Spots  # the material on one side
    sign: int  # which side that is
    section: Array  # (k, 2): points of the section in the throat's axes
    areas: Array  # (k,)
    cells: Array  # (k,)
    rim: Array  # (r, 2): its outline within reach

    def spots(self, index: Array) -> Spots:
        """Some points of the section."""
        points = self.throat.center + self.section[index] @ self.throat.axes[:2]
        return Spots(points, self.cells[index], self.areas[index])


def fade(arms: Array, reach: float, cell: float) -> tuple[Array, Array]:
    """The size of the virtual movement at these offsets, and its gradient."""
    distances = norm(arms).clip(1e-12)
    t = ((distances - reach - _LEAK * cell) / (_FADE * cell)).clip(0, 1)
    return 1 - t * t * (3 - 2 * t), arms * (-6 * t * (1 - t) / (_FADE * cell * distances))[:, None]


def necks(mesh: Mesh, space: Space, throats: list[Throat]) -> list[Neck]:
    if not throats:
        return []
    spot = np.full(len(space.corners), -1)
    spot[space.solid] = np.arange(len(space.solid))
    # A grain that has left its material to the first one of its voxel stands for that.
    spot = np.where(spot < 0, spot[space.grains.voxels], spot)
    links = spot[space.grains.links]
    links = links[:, (links >= 0).all(axis=0)]
    graph = sparse.csr_matrix((np.ones(links.shape[1], bool), tuple(links)), (len(space.solid),) * 2)
    graph, columns = graph + graph.T, mesh.triangles.T.astype(np.intp, order="C")
    vertices = mesh.vertices.astype(float)
    found = (_neck(vertices, columns, space, graph, spot, each) for each in throats)
    return [each for each in found if each]


def _neck(
    vertices: Array, columns: Array, space: Space, graph: sparse.csr_matrix, spot: Array, throat: Throat
) -> Neck | None:
    reach, normal = 0.6 * throat.width + 0.15 * space.cell, throat.axes[2]
    radius, slack = reach + (_LEAK + _FADE) * space.cell, 0.05 * throat.width
    y, z = throat.axes[1:] @ vertices.T - (throat.axes[1:] @ throat.center)[:, None]
    beyond = [y > radius, y < -radius, z > 1.1 * slack, z < -1.1 * slack]
    codes = np.bitwise_or.reduce([each.view(np.uint8) << bit for bit, each in enumerate(beyond)])
    crossing = columns[:, codes[columns[0]] & codes[columns[1]] & codes[columns[2]] == 0].T
    corners = (vertices[crossing] - throat.center) @ throat.axes.T
    # A plane that lies in a shoulder may fall to its wide side, so two beside it are tried as well.
    cuts = {level: _chords(corners - [0, 0, level], radius) for level in (1e-3 * slack, -slack, slack)}
    level = min(cuts, key=lambda each: _area(cuts[each], reach) or np.inf)
    throat = replace(throat, center=throat.center + level * normal)
    starts, stops, rows, depths = cuts[level]
    rim = np.column_stack([np.append(starts, stops), np.tile(rows, 2)])
    if not _area(cuts[level], reach) or not (norm(rim) <= reach).any():
        return None
    across = (starts + stops)[:, None] / 2 + np.outer(stops - starts, _GAUSS[0] / 2)
    section = np.column_stack([across.ravel(), np.repeat(rows, len(_GAUSS[0]))])
    areas = np.outer((stops - starts) * depths, _GAUSS[1] / 2).ravel()

    near = np.array(space.tree.query_ball_point(throat.center, radius + space.step), int)
    local, arms = graph[near][:, near], space.bulk.points[near] - throat.center
    grains = space.grains_at(throat.center + section @ throat.axes[:2])
    seed = spot[grains[np.where(grains >= 0, norm(section), np.inf).argmin()]] == near
    seed |= local @ seed
    sides = []
    for sign in (1, -1):
        own, links = sign * arms @ normal > 0, local.tocoo()
        kept = own[links.row] & own[links.col]
        pieces = labels(len(near), links.row[kept], links.col[kept])
        chosen = np.isin(pieces, pieces[seed & own])
        sides.append((space.bulk.weights[near[chosen]].sum(), sign, near[chosen | local @ chosen]))
    # The side with less material has less stress that passes the neck by, and so less error. A tip has none.
    _, sign, chosen = min(sides, key=lambda each: each[0])
    side, within = space.quadrature(chosen), np.isin(spot[grains], chosen) & (grains >= 0)
    side = side.take(np.flatnonzero(sign * (side.points - throat.center) @ normal > 0))
    kept = np.tile(within.reshape(len(rows), -1).any(axis=1), 2) & (norm(rim) <= reach)
    if not (kept.any() and len(side.cells)):
        return None
    cells = space.bulk.cells[spot[grains[within]]]
    return Neck(throat, reach, side, sign, section[within], areas[within], cells, rim[kept])


def _chords(corners: Array, radius: float) -> tuple[Array, Array, Array, Array]:
    """The section at z = 0 as stretches along x, within a square: their starts, stops, y and depths in y."""
    above = corners[:, :, 2] > 0
    triangle, side = np.nonzero(above != np.roll(above, -1, axis=1))
    tail, head = corners[triangle, side], corners[triangle, (side + 1) % 3]
    # Each edge is cut from its lower end, so that both its triangles get the very same point.
    low, high = (np.where(above[triangle, side, None], *pair) for pair in ((head, tail), (tail, head)))
    ends = (low + (high - low) * (low[:, 2:] / (low[:, 2:] - high[:, 2:])))[:, :2].reshape(-1, 2, 2)
    # The rows crowd toward the middle, where the neck is.
    limits = radius * np.sinh(np.linspace(-4, 4, _ROWS + 1)) / np.sinh(4)
    rows = (limits[1:] + limits[:-1]) / 2
    row, segment = np.nonzero((ends[:, 0, 1] > rows[:, None]) != (ends[:, 1, 1] > rows[:, None]))
    (x0, y0), (x1, y1) = ends[segment].transpose(1, 2, 0)
    x = (x0 + (x1 - x0) * (rows[row] - y0) / (y1 - y0)).clip(-radius, radius)
    order = np.lexsort((x, row))
    starts, stops, row = x[order[::2]], x[order[1::2]], row[order[::2]]
    real = stops > starts
    return starts[real], stops[real], rows[row[real]], np.diff(limits)[row[real]]


def _area(chords: tuple[Array, Array, Array, Array], reach: float) -> float:
    starts, stops, rows, depths = chords
    half = np.sqrt((reach**2 - rows**2).clip(0))
    return float((stops.clip(-half, half) - starts.clip(-half, half)) @ depths)
