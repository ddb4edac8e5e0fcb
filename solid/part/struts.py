"""Beams and kept balls as fields that blend into one another.

Each has the nearness 1 − d ÷ k at the distance d from its skin, where k is the reach of its blend. The solid is where
the fourth powers of these add up to 1 or more: a lone beam keeps its size, and a fillet fills each corner between two.
A beam counts half at its ends, so that two in line show no knuckle.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array, norm
from ...model.printing.settings import up_vector
from ...model.result import Result

POWER = 4
_REACH = 1.4  # radii; the fillet in a square corner then has about 0.75 of the beams' radius
_LONGEST_REACH = 3.0  # times the thinnest beam's


@dataclass(frozen=True, eq=False)
class Struts:
    """The m beams, then the kept balls, which have no length. With `up`, each is a rib down to the plate."""

    ends: Array  # (s, 2, 3)
    radii: Array
    reaches: Array
    up: Array | None

    @staticmethod
    def of(result: Result) -> "Struts":
        assert result.problem
        ends = np.vstack([result.nodes[result.beams], np.repeat(result.kept[:, None, :3], 2, axis=1)])
        radii = np.append(result.diameters / 2, result.kept[:, 3])
        reaches = _REACH * np.minimum(radii, _LONGEST_REACH * result.diameters.min() / 2)
        ribs = result.problem.printing.process == "self_supporting"
        return Struts(ends, radii, reaches, up_vector(result.up) if ribs else None)

    def __len__(self) -> int:
        return len(self.radii)

    def box(self, index: int) -> tuple[Array, Array]:
        """Beyond it the strut has no nearness."""
        reach = self.radii[index] + self.reaches[index]
        low, high = self.ends[index].min(axis=0) - reach, self.ends[index].max(axis=0) + reach
        if self.up is None:
            return low, high
        return np.where(self.up > 0, -np.inf, low), np.where(self.up < 0, np.inf, high)

    def nearness(self, index: int, offsets: list[Array]) -> tuple[Array, Array]:
        """At these x, y and z from the strut's first end; and how much it counts there in a blend."""
        span, radius = self.ends[index, 1] - self.ends[index, 0], float(self.radii[index])
        squared, along, length = _to_segment(offsets, span)
        if self.up is not None:
            axis = int(np.abs(self.up).argmax())
            level, along, length = _to_segment(offsets[:axis] + offsets[axis + 1 :], np.delete(span, axis))
            sign, rise = float(self.up[axis]), float(span @ self.up)
            top = rise * (along / length).clip(0, 1) if length else max(rise, 0.0)
            # A rib's top is nearly flat, with rounded edges.
            squared = np.minimum(squared, np.hypot(level, np.maximum(sign * offsets[axis] - top, 0) ** 2))
        near = np.maximum(1 - (np.sqrt(squared) - radius) / float(self.reaches[index]), 0)
        if length < radius:
            return near, np.full_like(along, 0.5)
        return near, (0.5 + np.minimum(along, length - along) / (2 * radius)).clip(0, 1)


def _to_segment(offsets: list[Array], span: Array) -> tuple[Array, Array, float]:
    """The squared distance, how far along the segment's line each point lies, and its length."""
    length = float(norm(span))
    direction = (span / length if length > 1e-9 else 0 * span).tolist()
    along = sum((each * cosine for each, cosine in zip(offsets, direction, strict=True)), np.float32(0))
    within = np.clip(along, 0, length)
    squared = sum((each**2 for each in offsets), np.float32(0)) + within * (within - 2 * along)
    return np.maximum(squared, 0), np.asarray(along), length
