"""Which struts each bit of a solid's surface belongs to."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array
from ...solid.part.struts import POWER, Struts

# Where the blend's field is over this, the surface is not the blend's: the original cuts it off there.
_CUT_OFF = 1.12
_HIDDEN_WEIGHT = 0.02


@dataclass(frozen=True, eq=False)
class Shares:
    """Pairs of a strut and a sample of the surface near it."""

    count: int  # of struts
    strut: Array
    sample: Array
    share: Array  # of the sample, among the struts that are near it
    free: Array  # the area that moves out as the strut grows
    cut: Array  # the area at which the original stops it

    def total(self, values: Array) -> Array:
        """For each strut, the integral over its free surface."""
        return np.bincount(self.strut, self.free * values[self.sample], self.count)

    def mean(self, values: Array, buried: Array | float, area: Array | float) -> Array:
        """For each strut, mostly over its free surface. Where it has hardly this `area`, it has the value `buried`."""
        weights = self.free + _HIDDEN_WEIGHT * self.cut
        total = np.bincount(self.strut, weights * values[self.sample], self.count)
        return (total + area * buried) / (np.bincount(self.strut, weights, self.count) + area)

    def most(self, values: Array) -> Array:
        """For each strut, over the samples of which it has a fair share."""
        found, fair = np.zeros(self.count), self.share > 0.25
        np.maximum.at(found, self.strut[fair], values[self.sample[fair]])
        return found


def shares_of(struts: Struts, points: Array, areas: Array) -> Shares:
    rows, order = [], points[:, 0].argsort()
    ordered = points[order]
    for index in range(len(struts)):
        low, high = struts.box(index)
        slab = slice(*np.searchsorted(ordered[:, 0], [low[0], high[0]]))
        near = order[slab][((ordered[slab] > low) & (ordered[slab] < high)).all(axis=1)]
        nearness, counts = struts.nearness(index, list((points[near] - struts.ends[index, 0]).T))
        some = nearness > 0.1
        rows.append((np.full(some.sum(), index), near[some], nearness[some], counts[some]))
    strut, sample, nearness, counts = (np.concatenate(column) for column in zip(*rows, strict=True))
    field = np.bincount(sample, counts * nearness**POWER, len(points)) ** (1 / POWER)
    np.maximum.at(field, sample, nearness)
    pull = counts.clip(0.2) * nearness ** (POWER - 1) / struts.reaches[strut]
    # What the struts leave to make up a field of 1 is a mount's.
    share = pull / np.bincount(sample, pull)[sample] * field[sample].clip(max=1) ** POWER
    owned, free = share * areas[sample], field[sample] < _CUT_OFF
    return Shares(len(struts), strut, sample, share, owned * free, owned * ~free)
