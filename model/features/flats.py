"""Flat faces: the facets that are not just strips of a curved surface."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, dot, norm
from ..geometry.groups import components
from .seeds import Creases, Members
from .skin import Skin

_SHALLOW = np.radians(31)
# In mm², unless the part is so small that this share of its surface is less.
_LEAST_AREA, _LEAST_SHARE = 1.0, 1e-3
_MOST_TRIED, _PAIRS_AT_ONCE = 200, 200_000
# Places in a triangle, as weights of its corners.
_SHARES = np.vstack([np.full(3, 1 / 3), *(own * np.eye(3) + (1 - own) / 2 * (1 - np.eye(3)) for own in (0, 0.6, 0.8))])


@dataclass(frozen=True, eq=False)
class Flat:
    normal: Array
    area: float
    triangles: Array = field(repr=False)  # indices
    _skin: Skin = field(repr=False)
    _bare: Array | None = field(default=None, repr=False)  # points that no other body covers, if there are others

    def outline(self) -> Array:
        """(e, 2, 3): the edges around the face and around its holes."""
        return self._skin.ends(*self._skin.border(self.triangles))

    @cached_property
    def point(self) -> Array:
        """A point on the face, far from its outline, and of those the nearest to its middle."""
        middle = np.average(self._skin.centers[self.triangles], axis=0, weights=self._skin.areas[self.triangles])
        points = self._samples(_MOST_TRIED) if self._bare is None else self._bare
        outline = self.outline()
        tails, spans = outline[:, 0], outline[:, 1] - outline[:, 0]
        room = []
        for some in np.array_split(points, len(points) * len(outline) // _PAIRS_AT_ONCE + 1):
            offsets = some[:, None] - tails
            along = np.clip(dot(offsets, spans) / np.maximum(dot(spans, spans), 1e-200), 0, 1)
            room.append(norm(offsets - along[..., None] * spans).min(axis=1))
        points = points[np.hstack(room) >= 0.8 * np.hstack(room).max()]
        return points[norm(points - middle).argmin()]

    def _samples(self, count: int) -> Array:
        """Triangles are drawn by area, so that the slivers around a hole do not use up the count."""
        areas = self._skin.areas[self.triangles]
        drawn = np.unique(np.searchsorted(np.cumsum(areas), (np.arange(count) + 0.5) / count * areas.sum()))
        return (_SHARES[: 2 * count // len(drawn)] @ self._skin.corners[self.triangles[drawn]]).reshape(-1, 3)


def uncovered(flats: list[Flat], contains: Callable[[Array], Array]) -> list[Flat]:
    """Of the faces of bodies that overlap or touch, those that show somewhere."""
    if not flats:
        return []
    samples = [flat._samples(_MOST_TRIED // 8) for flat in flats]
    lifted = [points + 20 * flat._skin.rounding * flat.normal for flat, points in zip(flats, samples, strict=True)]
    hidden = np.split(contains(np.vstack(lifted)), np.cumsum([len(points) for points in samples])[:-1])
    return [
        replace(flat, _bare=points[~covered]) if covered.any() else flat
        for flat, points, covered in zip(flats, samples, hidden, strict=True)
        if not covered.all()
    ]


def find_flats(skin: Skin, creases: Creases) -> list[Flat]:
    """From the largest down. The floors and sides of holes are among them."""
    facets, areas = skin.facets, skin.facets.areas
    good = (areas >= min(_LEAST_AREA, _LEAST_SHARE * areas.sum())) & (areas > 0)
    good &= ~_curved(skin, creases) & ~_sealed(skin, creases)
    chosen, members = np.flatnonzero(good), Members(facets.of)
    # Rounded, so that equal faces come in the order of their places.
    sizes = np.log(areas[chosen]).round(3)
    chosen = chosen[np.lexsort((*facets.centers[chosen].round(2).T[::-1], -sizes))]
    return [Flat(facets.normals[each], float(areas[each]), members.of(np.array([each])), skin) for each in chosen]


def _curved(skin: Skin, creases: Creases) -> Array:
    """A strip bends gently into others of its own size. A face that is edged by fillets is far larger than theirs."""
    areas, count = skin.facets.areas, len(skin.facets.areas)
    shallow = np.abs(creases.angles) < _SHALLOW
    ours = np.hstack([creases.one[shallow], creases.other[shallow]])
    theirs = np.hstack([creases.other[shallow], creases.one[shallow]])
    ratio = areas[theirs] / np.maximum(areas[ours], 1e-200)
    gentle = np.abs(np.tile(creases.angles[shallow], 2)) < _SHALLOW / 2
    # Large faces may meet at shallow angles too, but seldom twice so gently, and are seldom just alike.
    strip = (areas[ours] < 0.003 * areas.sum()) | (np.abs(ratio - 1) < 0.1) | (gentle & (np.abs(ratio - 1.1) < 0.5))
    curved = np.bincount(ours, strip & (ratio > 0.45), count) >= 2
    # The last strip of a curve has but one such neighbor, and a few triangles of a free-form surface may be coplanar.
    shares = np.where(curved[theirs], np.minimum(ratio, 1), 0)
    last = np.bincount(ours, shares > 0.7, count) > 0
    amid = (np.bincount(ours, shares, count) > 0.7) & (np.bincount(ours, shares > 0.08, count) > 2)
    lone = (np.bincount(ours, shares > 0.15, count) > 0) | (np.bincount(ours, gentle, count) > 2)
    lone &= np.bincount(skin.facets.of) == 1
    return curved | last | amid | lone


def _sealed(skin: Skin, creases: Creases) -> Array:
    """Whether each facet bounds a void."""
    facets = skin.facets
    shell = components(len(facets.areas), creases.one, creases.other)
    volumes = np.bincount(shell, facets.areas * dot(facets.normals, facets.centers - facets.centers[shell]))
    return volumes[shell] < 0
