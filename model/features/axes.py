"""A mesh as it is seen from a line: heights along it, and distances and directions around it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, cross, unit
from ..geometry.groups import ranks
from .skin import Skin

RAYS = 48
# No corner of a regular polygon lies on a ray.
_FIRST_RAY = 0.3719


@dataclass(frozen=True, eq=False)
class Line:
    origin: Array
    direction: Array

    @cached_property
    def frame(self) -> Array:
        """Its columns are two directions across the line, and the line's own."""
        across = unit(cross(self.direction, np.eye(3)[np.abs(self.direction).argmin()]))
        return np.column_stack([across, cross(self.direction, across), self.direction])

    def local(self, points: Array) -> tuple[Array, Array]:
        """Where points lie across the line, as complex numbers, and their heights."""
        return self.split(points - self.origin)

    def split(self, vectors: Array) -> tuple[Array, Array]:
        local = (vectors.reshape(-1, 3) @ self.frame).reshape(vectors.shape)
        return local[..., 0] + 1j * local[..., 1], local[..., 2]

    def at(self, height: float, place: complex = 0) -> Array:
        return self.origin + self.frame @ (place.real, place.imag, height)


class Around:
    """The triangles that come within `reach` of a line between two heights. Arrays have a row for each."""

    def __init__(self, skin: Skin, line: Line, reach: float, low: float, high: float) -> None:
        ends = np.array([line.at(low), line.at(high)])
        margin = reach * np.sqrt(np.maximum(1 - line.direction**2, 0)) + skin.rounding
        index = skin.near(ends.min(axis=0) - margin, ends.max(axis=0) + margin)
        # The boxes of long slivers say little, so those that pass by are left out by their longest sides.
        directions, moments, widths = skin.spines
        rows = directions.take(index, axis=0)
        apart = rows @ cross(line.origin, line.direction) + moments.take(index, axis=0) @ line.direction
        index = index[apart**2 <= (1 + 1e-9 - (rows @ line.direction) ** 2) * (reach + widths[index]) ** 2]
        places, heights = line.local(skin.corners[index])
        gaps = side_gaps(places)
        keep = (heights.max(axis=1) >= low) & (heights.min(axis=1) <= high)
        keep &= (gaps.min(axis=1) <= reach) | covers_origin(places)
        self.index, self.places, self.heights, self.gaps = index[keep], places[keep], heights[keep], gaps[keep]
        self.radii = np.abs(self.places)
        # The parts of each normal across the line and along it, and toward it.
        self.across, self.along = line.split(skin.normals[self.index])
        middles = self.places.sum(axis=1)
        self.inward = -(self.across * middles.conj()).real / np.maximum(np.abs(middles), 1e-200)

    def sections(self, stations: Array) -> Array:
        """(stations, RAYS): how far it is from the line to the surface at these rising heights, or infinity."""
        rows, rays, heights, radii = self._meridians
        first = np.searchsorted(stations, heights.min(axis=1))
        counts = np.searchsorted(stations, heights.max(axis=1)) - first
        each = np.repeat(np.arange(len(rows)), counts)
        station = first[each] + ranks(counts)
        share = (stations[station] - heights[each, 0]) / (heights[each, 1] - heights[each, 0])
        found = radii[each, 0] + share * (radii[each, 1] - radii[each, 0])
        result = np.full(len(stations) * RAYS, np.inf)
        np.minimum.at(result, station * RAYS + rays[each], found)
        return result.reshape(-1, RAYS)

    def piercings(self) -> tuple[Array, Array]:
        """The heights at which the line itself meets the surface, and which way the surface faces there."""
        rows = np.flatnonzero((np.abs(self.along) > 0.05) & covers_origin(self.places))
        places = self.places[rows]
        weights = np.abs((places[:, [1, 2, 0]].conj() * places[:, [2, 0, 1]]).imag) + 1e-200
        return (weights * self.heights[rows]).sum(axis=1) / weights.sum(axis=1), np.sign(self.along[rows])

    @cached_property
    def _meridians(self) -> tuple[Array, Array, Array, Array]:
        """Each cut of a triangle by a ray's half plane: the row, the ray, and the heights and radii of its ends."""
        step = 2 * np.pi / RAYS
        # Only what faces the line can be seen from it.
        rows = np.flatnonzero((self.across * self.places.sum(axis=1).conj()).real < 0)
        places = self.places[rows]
        middle = np.angle(places.sum(axis=1))
        turns = np.angle(places * np.exp(-1j * middle)[:, None])
        first, last = (np.ceil((middle + end) / step - _FIRST_RAY).astype(int) for end in (turns.min(1), turns.max(1)))
        each = np.repeat(np.arange(len(rows)), last - first)
        rows, rays = rows[each], first[each] + ranks(last - first)
        turned = self.places[rows] * np.exp(-1j * step * (rays + _FIRST_RAY))[:, None]
        left = turned.imag > 0
        cut = left != left[:, [1, 2, 0]]
        rows, rays, turned, cut = (array[cut.any(axis=1)] for array in (rows, rays, turned, cut))
        row, tail = np.nonzero(cut)
        head = (tail + 1) % 3
        share = turned.imag[row, tail] / (turned.imag[row, tail] - turned.imag[row, head])
        heights, radii = (
            (values[row, tail] + share * (values[row, head] - values[row, tail])).reshape(-1, 2)
            for values in (self.heights[rows], turned.real)
        )
        return rows, rays % RAYS, heights, np.maximum(radii, 0)


def side_gaps(places: Array) -> Array:
    """How near each side of each triangle in the complex plane comes to the origin."""
    sides = places[:, [1, 2, 0]] - places
    share = np.clip(-(places * sides.conj()).real / np.maximum(np.abs(sides) ** 2, 1e-200), 0, 1)
    return np.abs(places + share * sides)


def covers_origin(places: Array) -> Array:
    turns = (places.conj() * places[:, [1, 2, 0]]).imag
    total = turns.sum(axis=1, keepdims=True)
    return (turns * np.sign(total) > -1e-6 * np.abs(total)).all(axis=1)
