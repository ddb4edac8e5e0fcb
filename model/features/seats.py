"""The contact of a hole: its narrowest bore, and the seats around its ends, where a head or a nut bears."""

import numpy as np

from ..arrays import Array, norm
from ..geometry.triangles import area_vectors
from ..mounts import Pad
from .axes import Around, Line
from .holes import Hole
from .skin import Skin

_SIDES = 32
# A surface that faces along the axis by less than this bears no head.
_LEAST_FACING = 0.15
# A seat goes on over a step that is this low, in mm, or this close to the bore, as a multiple of its radius.
_LOW_STEP, _CLOSE_STEP = 0.65, 1.12


def hole_pad(skin: Skin, hole: Hole, name: str, wall: float) -> Pad:
    line = Line(hole.start, hole.axis)
    around = Around(skin, line, hole.radius + wall, -skin.size, skin.size)
    ways = (1,) if hole.blind else (-1, 1)
    seats = skin.corners[np.unique(np.hstack([_seat(skin, hole, line, around, way, wall) for way in ways]))]
    # The ring follows the bore's own outline, which may be a teardrop.
    turns = np.exp(2j * np.pi * np.arange(_SIDES) / _SIDES)
    places = line.local(skin.vertices[np.unique(skin.triangles[hole.bore])])[0]
    for turn, reach in zip(turns, (places * turns.conj()[:, None]).real.max(axis=1) + wall, strict=True):
        outward = line.frame @ (turn.real, turn.imag, 0)
        seats = _clipped(seats, (seats - hole.start) @ outward - reach)
    corners = np.concatenate([skin.corners[hole.bore], seats])
    real = norm(area_vectors(corners)) > 1e-12 * hole.radius**2
    return Pad(name, corners[real], axis=hole.axis, bore=(np.arange(len(corners)) < len(hole.bore))[real])


def _seat(skin: Skin, hole: Hole, line: Line, around: Around, way: int, wall: float) -> Array:
    """The triangles that face `way` along the axis, and are reached from the rim without climbing a wall."""
    facing = way * around.along
    depths = way * around.heights - (hole.length if way > 0 else 0)
    low = (depths.max(axis=1) <= _LOW_STEP) & (depths.min(axis=1) >= -_LOW_STEP) & (around.inward > 0)
    close = (around.radii.max(axis=1) <= _CLOSE_STEP * hole.radius) & (depths.max(axis=1) > 0)
    passable = (facing > _LEAST_FACING) | ((low | close) & (facing > -_LEAST_FACING))
    passable |= skin.areas[around.index] < skin.rounding * skin.lengths[around.index].max(axis=1)
    passable &= ~np.isin(around.index, hole.bore)
    reached = skin.joined(
        _rim(skin, hole, line, way), around.index[passable], around.gaps[passable] <= hole.radius + wall
    )
    return np.intersect1d(reached, around.index[facing > _LEAST_FACING])


def _rim(skin: Skin, hole: Hole, line: Line, way: int) -> Array:
    """The triangles beyond the bore's last edges. The edges of a hole that crosses it have more bore past them."""
    triangle, side = skin.border(hole.bore)
    places, heights = line.local(skin.ends(triangle, side))
    turns, middles, levels = np.angle(places[:, 1] * places[:, 0].conj()), places.sum(axis=1), way * heights.mean(1)
    # The border runs one way around the axis where the bore lies below it, and the other way where it lies above.
    last, lower = np.flatnonzero(way * turns > 1e-6), way * turns < -1e-6
    spanned = np.abs(np.angle(middles[last, None] * middles[lower].conj())) <= np.abs(turns[lower]) / 2
    last = last[~(spanned & (levels[lower] > levels[last, None])).any(axis=1)]
    return skin.neighbors[triangle[last], side[last]]


def _clipped(corners: Array, heights: Array) -> Array:
    """The parts of triangles where `heights`, given at their corners, are not above 0."""
    above = heights > 0
    count = above.sum(axis=1)
    cut = np.flatnonzero((count == 1) | (count == 2))
    # The corner that is alone on its side comes first.
    order = ((above[cut] == (count[cut] == 1)[:, None]).argmax(axis=1)[:, None] + np.arange(3)) % 3
    (a, b, c), (ha, hb, hc) = corners[cut[:, None], order].swapaxes(0, 1), heights[cut[:, None], order].T
    ab, ac = a + (b - a) * (ha / (ha - hb))[:, None], a + (c - a) * (ha / (ha - hc))[:, None]
    tip = count[cut] == 2
    pieces = ((a, ab, ac), tip), ((ab, b, c), ~tip), ((ab, c, ac), ~tip)
    return np.concatenate([corners[count == 0], *(np.stack(piece, axis=1)[keep] for piece, keep in pieces)])
