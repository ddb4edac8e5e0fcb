"""Mounts: the pieces of a part that are kept as they are, and where forces meet them."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, Vector, norm
from .geometry.regions import Volume

WALL = 2.0


@dataclass(frozen=True)
class Mount:
    """It has one of `hole`, a point in a hole; `face`, a point on a flat face; and `region`."""

    name: str
    hole: Vector | None = None
    face: Vector | None = None
    region: Volume | None = None
    wall: float = WALL

    @property
    def place(self) -> Array:
        return self.region.bounds.mean(axis=0) if self.region else np.array(self.hole or self.face, float)


@dataclass(frozen=True)
class Mounted(Volume):
    """The region of a support or a load on mounts. Until the part has been cut, each is known only by its place."""

    mounts: tuple[Mount, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(mount.name for mount in self.mounts)

    @property
    def _places(self) -> Array:
        return np.array([mount.place for mount in self.mounts])

    @property
    def bounds(self) -> Array:
        return np.array([self._places.min(axis=0), self._places.max(axis=0)])

    def closest(self, points: Array) -> Array:
        return self._places[norm(points[:, None] - self._places).argmin(axis=1)]


@dataclass(frozen=True, eq=False)
class Pad:
    """The contact of one mount, as t triangles that face out of the material."""

    name: str
    corners: Array  # (t, 3, 3)
    filled: bool = False  # the contact is all that the triangles enclose
    axis: Array | None = None  # a hole's unit axis
    bore: Array | None = None  # (t,): which of a hole's triangles are its bore; the others are its seats
