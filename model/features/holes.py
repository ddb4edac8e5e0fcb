"""Holes: a narrowest bore, with the chamfers, countersinks, counterbores and bottom that go on from its ends."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ..arrays import Array, norm
from .axes import Around, Line
from .bores import Bore, find_bores
from .cones import find_cones
from .seeds import Creases
from .skin import Skin

# As multiples of the bore's radius. A recess that is wider still is a pocket, and a narrower cone is a chamfer.
_WIDEST_RECESS, _LEAST_COUNTERSINK, _LEAST_COUNTERBORE = 3.6, 1.45, 1.12
_MOST_STATIONS = 160
# The sides of a pentagon lie at 0.81 of its corners.
_POLYGON = 0.79
# A bore that widens by more than this is itself a countersink.
_CONICAL = 0.15


@dataclass(frozen=True, eq=False)
class Mouth:
    """What goes on from one end of a bore, as far as `depth` and as wide as `radius`."""

    kind: str = "plain"
    depth: float = 0.0
    radius: float = 0.0
    closed: bool = False


@dataclass(frozen=True, eq=False)
class Hole:
    """`start` and `end` lie on the axis at the ends of the narrowest bore. A blind hole is open at its `end`."""

    start: Array
    end: Array
    radius: float  # to the bore's farthest corner
    diameter: float  # of the circle that it was drawn as
    mouths: tuple[Mouth, Mouth]  # at the start and at the end
    triangles: Array = field(repr=False)  # the indices of all of it
    bore: Array = field(repr=False)  # the indices of the narrowest bore's

    @property
    def length(self) -> float:
        return float(norm(self.end - self.start))

    @property
    def axis(self) -> Array:
        return (self.end - self.start) / self.length

    @property
    def point(self) -> Array:
        return (self.start + self.end) / 2

    @property
    def kind(self) -> str:
        kinds = [mouth.kind for mouth in self.mouths]
        return next(kind for kind in ("counterbored", "countersunk", "plain") if kind in kinds)

    @property
    def blind(self) -> bool:
        return self.mouths[0].closed

    def remoteness(self, point: Array) -> float:
        """0 in the bore, under 1 elsewhere in the hole, under 2 at its mouth, and otherwise infinite."""
        height = float((point - self.start) @ self.axis)
        radius = float(norm(point - self.start - height * self.axis))
        beyond = max(-height, height - self.length)
        mouth = self.mouths[int(height > self.length / 2)]
        if radius > 1.02 * max(self.radius, mouth.radius if beyond >= -0.01 * self.radius else 0):
            return np.inf
        if beyond <= mouth.depth:
            return max(beyond, 0) / (beyond + 1 if beyond > 0 else 1)
        margin = 0.02 * self.radius if mouth.closed else max(self.radius, 1.0)
        outside = beyond - mouth.depth
        return 1 + outside / (outside + 1) if outside <= margin else np.inf


def find_holes(skin: Skin, creases: Creases) -> list[Hole]:
    """From the narrowest up, and then by place."""
    holes = []
    free = np.ones(len(skin.triangles), bool)
    for bore in sorted([*find_bores(skin, creases), *find_cones(skin)], key=lambda bore: bore.radius):
        areas = skin.areas[bore.triangles]
        # A counterbore has been taken by its hole.
        if areas @ free[bore.triangles] > 0.5 * areas.sum() and (hole := _hole(skin, bore)):
            free[hole.triangles] = False
            holes.append(hole)
    return sorted(holes, key=lambda hole: (round(hole.diameter, 1), *hole.point.round(2)))


def _hole(skin: Skin, bore: Bore) -> Hole | None:
    direction = bore.line.direction
    line = Line(bore.line.origin, direction * np.sign(direction[np.abs(direction).round(3).argmax()]))
    places, heights = line.local(skin.corners[bore.triangles])
    low, high, radius = float(heights.min()), float(heights.max()), float(np.abs(places).max())
    around = Around(skin, line, _WIDEST_RECESS * bore.radius, -skin.size, skin.size)
    (first, below), (last, above) = (
        _mouth(skin, around, bore, radius, way, end) for way, end in ((-1, low), (1, high))
    )
    if (first.closed and last.closed) or high - low <= 10 * skin.rounding:
        return None
    triangles = _own(skin, bore, around.index[below | above])
    # A flat face that runs on from a nut trap's side does not make the trap deeper.
    heights = line.local(skin.corners[triangles])[1]
    first = replace(first, depth=min(first.depth, low - float(heights.min())))
    last = replace(last, depth=min(last.depth, float(heights.max()) - high))
    start, end = line.at(low), line.at(high)
    radii = bore.radius + bore.draft * bore.line.local(np.array([start, end]))[1]
    if abs(bore.draft) > _CONICAL:
        last = replace(last, kind="countersunk") if radii[1] > radii[0] else last
        first = replace(first, kind="countersunk") if radii[0] > radii[1] else first
    if last.closed:
        start, end, first, last = end, start, last, first
    return Hole(start, end, radius, 2 * float(radii.min()), (first, last), triangles, bore.triangles)


def _own(skin: Skin, bore: Bore, maybe: Array) -> Array:
    """The bore's triangles, and those others that are joined to it and are not just a corner of a larger face."""
    facets, index = np.unique(skin.facets.of[maybe], return_inverse=True)
    whole = np.bincount(index, skin.areas[maybe]) >= 0.5 * skin.facets.areas[facets]
    return skin.joined(bore.triangles, np.union1d(bore.triangles, maybe[whole[index]]))


def _mouth(skin: Skin, around: Around, bore: Bore, radius: float, way: int, end: float) -> tuple[Mouth, Array]:
    """What lies past the height `end`, going `way`, and which of the triangles around may belong to it."""
    depths, tiny = way * (around.heights - end), 4 * skin.rounding
    length = float(np.ptp(depths[np.isin(around.index, bore.triangles)]))
    outer, facing = around.radii.max(axis=1), way * around.along
    heights, sides = around.piercings()
    ahead = way * (heights - end)
    ahead = ahead[(way * sides < 0) & (ahead > -length / 2)]
    bottom = float(ahead.min(initial=np.inf))
    levels = np.unique(np.append(depths[(depths > tiny) & (outer < 1.3 * _WIDEST_RECESS * bore.radius)[:, None]], 0))
    levels = levels[np.append(True, np.diff(levels) > tiny) & (levels < bottom + tiny)]
    if len(levels) > _MOST_STATIONS:
        levels = levels[np.unique(np.geomspace(1, len(levels), _MOST_STATIONS).astype(int) - 1)]
    # Two stations between each two levels of vertices give the slope there.
    stations = (levels[:-1, None] + np.diff(levels)[:, None] * (0.25, 0.75)).ravel()
    sections = around.sections((end + way * stations)[::way])[::way]
    if bottom < 2 * radius and (sections[stations < bottom - 0.1 * radius] <= 1.05 * radius).all():
        chosen = (outer <= 1.05 * radius) & (facing < 0.05) & (depths.max(axis=1) <= max(bottom, 0) + radius)
        # The floor of a shallow pocket is a face in its own right.
        chosen &= (length > radius) | (facing > -0.999)
        return Mouth(depth=max(bottom, 0), closed=True), chosen & (depths.min(axis=1) > -length / 2 - radius)
    mouth = _recess(levels, sections, bore.radius)
    # A corner may lie between two rays.
    chosen = (outer <= 1.09 * mouth.radius) & (depths.max(axis=1) <= mouth.depth + tiny)
    chosen &= (depths.min(axis=1) > -length / 2) & (facing > -0.35)
    # The face around the mouth is no part of it.
    chosen &= (around.inward > 0.1) | (depths.max(axis=1) < mouth.depth - tiny)
    return replace(mouth, radius=float(outer[chosen].max(initial=mouth.radius))), chosen


def _recess(levels: Array, sections: Array, bore: float) -> Mouth:
    """Follow the sections outward for as long as they stay round, and do not narrow."""
    ordered = np.sort(sections, axis=1)
    # A counterbore may break out of the part's side, so only the nearer half of each section counts.
    half = ordered[:, ordered.shape[1] * 11 // 20]
    is_round = (half <= _WIDEST_RECESS * bore) & (ordered[:, 0] >= _POLYGON * half)
    corners = np.where(sections <= ordered[:, :1] / _POLYGON, sections, 0).max(axis=1, initial=0)
    kind, depth, radius, upright, last = "plain", 0.0, 0.0, 0.0, 0.0
    for step, (low, high) in enumerate(pairwise(levels)):
        near, far = 2 * step, 2 * step + 1
        if is_round[near] and is_round[far] and half[near] >= 0.95 * last:
            growth = 2 * (half[far] - half[near])
            if growth < 0.2 * (high - low) and half[near] > _LEAST_COUNTERBORE * bore:
                upright += high - low
            last, radius = half[far], max(radius, corners[far] + max(growth, 0) / 4)
        elif not (depth and ((sections[far] >= _POLYGON * last) & (sections[far] <= 1.02 * radius)).any()):
            # What is left of a counterbore's wall in a slanted face goes on at the same radius. Else it ends here.
            if high - low > 0.15 * bore or low - depth > 0.5 * bore:
                break
            continue
        depth = float(high)
    if radius > _LEAST_COUNTERSINK * bore:
        kind = "countersunk"
    if upright > 0.1 * bore and _has_floor(levels, half, is_round, bore, depth):
        kind = "counterbored"
    return Mouth(kind, depth, float(radius))


def _has_floor(levels: Array, half: Array, is_round: Array, bore: float, depth: float) -> bool:
    """Whether the recess widens more by steps than by cones. A sunken countersink has an upright wall too."""
    steps = np.flatnonzero(is_round[::2] & is_round[1::2] & (levels[1:] <= depth))
    growth, rise = 2 * (half[2 * steps + 1] - half[2 * steps]), np.diff(levels)[steps]
    return bool(growth[growth < 3 * rise].sum() < 0.6 * (half[2 * steps + 1].max() - bore))
