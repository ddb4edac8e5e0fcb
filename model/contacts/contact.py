"""Where a support or a load meets the part, and how a force and a moment are spread over it."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..geometry.regions import Region
from ..geometry.rigid import ROUNDING
from ..mounts import Mounted
from ..problem import Load


def region_name(region: Region) -> str:
    return region.name or (", ".join(region.names) if isinstance(region, Mounted) else "")


def label(kind: str, region: Region, path: str) -> str:
    """Name an entry by its object if it has one, else by its place in the file."""
    return f'{kind} "{name}"' if (name := region_name(region)) else f"{kind} {path}"


@dataclass(frozen=True, eq=False)
class Arm:
    """A force that bears down from a height above its contact. Once the contact tilts, the force tilts it further."""

    case: int
    points: Array  # (k,): indices among the loading's
    turns: Array  # (k, 6, 2): the loads of a moment of √(force × height), about each axis across the force
    force: Array
    ends: Array  # (2, 3): the contact's middle, and the point at that height above it


@dataclass(frozen=True, eq=False)
class Contact:
    name: str
    region: Region
    points: Array  # (k, 3)
    shares: Array  # (k,), with a sum of 1
    center: Array | None = None  # where the force acts, if the shares alone would put it elsewhere
    # If true, the points are the two ends of one stretch of beam after another, and the force lies along those.
    stretches: bool = False
    moved: bool = False  # whether some of the points lie outside the region
    notes: tuple[str, ...] = field(default=())

    def couples(self, load: Load) -> Array:
        """(k, 6): what must be added to the shares of the force, so that the load acts as and where it was stated."""
        middle = self.shares @ self.points
        acts = load.point if load.point is not None else middle if self.center is None else self.center
        lever = acts - middle
        lever = lever * (np.abs(lever) > 1e-9 * (np.abs(self.points).max() + 1))
        return self._turning(load.moment + np.cross(lever, load.force))

    def arm(self, load: Load, case: int, points: Array) -> Arm | None:
        """A force that hangs below its contact steadies it, which is not counted on."""
        middle, force = self.shares @ self.points, np.array(load.force)
        if load.point is None or (work := float((middle - load.point) @ force)) <= 0:
            return None
        across = np.linalg.svd(force[None])[2][1:] * work**0.5
        ends = np.array([middle, middle - work * force / (force @ force)])
        return Arm(case, points, np.stack([self._turning(each) for each in across], axis=-1), force, ends)

    def _turning(self, moment: Array) -> Array:
        """(k, 6): the linear field ω × r that has this moment.

        What forces on these points cannot give, such as a moment about the line that they lie on, acts on them as
        moments.
        """
        arms: Array = self.points - self.shares @ self.points
        spread = (arms * self.shares[:, None]).T @ arms * (len(arms) > 1)
        inertia = np.trace(spread) * np.eye(3) - spread
        turn = np.linalg.pinv(inertia, (10 * ROUNDING) ** 2, hermitian=True) @ moment
        left = moment - inertia @ turn
        left *= np.abs(left) > 1e-9 * np.abs(moment).max()
        return np.hstack([np.cross(turn, arms), np.tile(left, (len(arms), 1))]) * self.shares[:, None]
