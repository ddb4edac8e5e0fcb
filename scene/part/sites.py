"""The places on a part that can be held or loaded: a hole, a flat face, or a spot anywhere else."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array, norm, point_text
from ...model.errors import InputError
from ...model.features.find import Flat, Hole
from ...model.geometry.regions import Sphere, Volume
from ...model.geometry.triangles import area_vectors, closest_on_triangle
from ...model.mounts import Mount
from .original import Original

_SPOT = 0.04  # its radius, as a share of the part's size


@dataclass(frozen=True, eq=False)
class Site:
    kind: str  # "HOLE", "FACE" or "REGION", as a mount's
    point: Array
    normal: Array | None = None  # out of the material
    feature: Hole | Flat | None = None
    region: Volume | None = None

    @property
    def words(self) -> str:
        if isinstance(self.feature, Hole):
            return f"Hole, {self.feature.diameter:.3g} mm"
        return f"Face, {self.feature.area:,.0f} mm²" if self.feature else "Spot"

    def is_at(self, other: "Site") -> bool:
        if self.region and other.region:
            return bool(self.region.contains(other.point[None], 0)[0])
        if self.feature or other.feature:
            return self.feature is other.feature
        return self.kind == other.kind and bool(norm(self.point - other.point) < 0.1)


def of_mount(part: Original, mount: Mount) -> Site:
    """A hole or a face that the part's own mesh lacks has no feature. A keep-out may still make it."""
    if mount.region:
        return Site("REGION", mount.place, _surface(part, mount.place)[1], region=mount.region)
    feature = part.features.hole_at(mount.hole) if mount.hole else part.features.flat_at(mount.place)
    return _of_feature(feature) if feature else Site("HOLE" if mount.hole else "FACE", mount.place)


def at(part: Original, point: Array, kind: str, drilled: bool = False) -> Site:
    """`kind` is "HOLE", "FACE", "SPOT", or "AUTO" for the first that is there. A `drilled` part has keep-outs."""
    if kind in ("AUTO", "HOLE") and (hole := part.features.hole_at(point)):
        return _of_feature(hole)
    if kind in ("AUTO", "FACE") and (flat := part.features.flat_at(point)):
        return _of_feature(flat)
    if kind in ("AUTO", "SPOT") and norm(_surface(part, point)[0] - point) < _SPOT * part.size / 2:
        return _spot(part, point)
    if kind in ("HOLE", "FACE") and drilled:
        return Site(kind, point)
    what = {"HOLE": "hole", "FACE": "flat face"}.get(kind, "hole or surface")
    raise InputError(f'"{part.region.name}" has no {what} at {point_text(point)}. Give a point in mm, on the part.')


def under(part: Original, origin: Array, direction: Array, spot: bool) -> Site | None:
    """What a ray with this unit direction picks."""
    distance, feature = part.features.hit(origin, direction)
    if feature and (isinstance(feature, Hole) or not spot):
        return _of_feature(feature)
    return _spot(part, origin + distance * direction) if np.isfinite(distance) else None


def _of_feature(feature: Hole | Flat) -> Site:
    if isinstance(feature, Hole):
        return Site("HOLE", feature.point, feature=feature)
    return Site("FACE", feature.point, feature.normal, feature)


def _spot(part: Original, point: Array) -> Site:
    x, y, z = point.round(3).tolist()
    ball = Sphere((x, y, z), float(f"{_SPOT * part.size:.2g}"))
    return Site("REGION", np.array(ball.center), _surface(part, point)[1], region=ball)


def _surface(part: Original, point: Array) -> tuple[Array, Array]:
    """The nearest point of the part's surface, and its normal there."""
    low, high = part.boxes
    near = norm(np.maximum(np.maximum(low - point, point - high), 0)) <= norm(part.corners[:, 0] - point).min()
    corners = part.corners[near]
    corners = corners[area_vectors(corners).any(axis=1)] if area_vectors(corners).any() else corners
    spots = closest_on_triangle(np.tile(point, (len(corners), 1)), corners)
    nearest = int(norm(spots - point).argmin())
    normal = area_vectors(corners)[nearest]
    return spots[nearest], normal / (norm(normal) or 1)
