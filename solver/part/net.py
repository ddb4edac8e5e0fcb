"""A layout while it takes shape: its nodes, its beams and their areas; and how it is tidied."""

from dataclasses import dataclass, replace

import numpy as np

from ...model.arrays import Array, dot, norm
from ...model.candidates.space import closest_on_segments
from ...model.geometry.groups import components
from .candidates import Candidates

# In diameters: a shorter beam shrinks to a node, and a node that is nearer to a beam becomes a joint in it.
_SHORT, _NEAR = 1.1, 0.6


@dataclass(frozen=True, eq=False)
class Net:
    """The nodes keep the candidates' numbers, so the anchors come first."""

    candidates: Candidates
    nodes: Array
    beams: Array
    areas: Array

    @property
    def ends(self) -> Array:
        return self.nodes[self.beams]

    @property
    def lengths(self) -> Array:
        return norm(self.ends[:, 1] - self.ends[:, 0])

    @property
    def diameters(self) -> Array:
        return np.sqrt(4 / np.pi * self.areas)

    @property
    def degrees(self) -> Array:
        return np.bincount(self.beams.ravel(), minlength=len(self.nodes))

    @property
    def is_free(self) -> Array:
        return np.arange(len(self.nodes)) >= len(self.candidates.anchors.nodes)

    def take(self, which: Array) -> "Net":
        return replace(self, beams=self.beams[which], areas=self.areas[which])

    def without(self, faint: Array) -> "Net":
        """Less these beams and all that then dangles. The thickest of them stay if a mount needs them."""
        ties, count, kept = self.candidates.anchors.ties, (~self.is_free).sum(), ~faint
        roots = components(len(self.nodes), *np.vstack([self.beams[kept], ties]).T)
        for index in np.flatnonzero(faint)[np.argsort(-self.areas[faint], kind="stable")]:
            if not roots[:count].any() and kept.any():
                break
            one, other = np.sort(roots[self.beams[index]])
            if one != other or not roots[:count].any():
                kept[index], roots[roots == other] = True, one
        net = self.take(kept & (roots[self.beams[:, 0]] == 0))
        while (loose := ((net.degrees == 1) & net.is_free)[net.beams].any(axis=1)).any() and not loose.all():
            net = net.take(~loose)
        return net

    def tidied(self, least: float) -> "Net":
        """`least` is the thinnest diameter."""
        net = self._merged(least)._joined(least)._straightened(least)
        return net if len(net.beams) else self

    def _with(self, beams: Array, areas: Array) -> "Net":
        """Beams between the same two nodes become one."""
        real = beams[:, 0] != beams[:, 1]
        pairs, same = np.unique(np.sort(beams[real], axis=1), axis=0, return_inverse=True)
        return replace(self, beams=pairs, areas=np.bincount(same.ravel(), areas[real], len(pairs)))

    def _fits(self, one: Array, others: Array) -> bool:
        starts = np.broadcast_to(one, others.shape)
        return bool((self.candidates.interior.along(starts, others)[0] > -self.candidates.slack).all())

    def _merged(self, least: float) -> "Net":
        beams, touched, is_free = self.beams.copy(), np.zeros(len(self.nodes), bool), self.is_free
        shortness = self.lengths / self.diameters.clip(least)
        for index in np.argsort(shortness, kind="stable")[: (shortness < _SHORT).sum()]:
            stays, goes = np.sort(self.beams[index])
            others = np.setdiff1d(beams[(beams == goes).any(axis=1)], [goes])
            if is_free[goes] and not touched[[stays, goes]].any() and self._fits(self.nodes[stays], self.nodes[others]):
                beams[beams == goes], touched[[stays, goes]] = stays, True
        return self._with(beams, self.areas)

    def _joined(self, least: float) -> "Net":
        used, (starts, ends) = np.unique(self.beams), self.ends.swapaxes(0, 1)
        spots = closest_on_segments(self.nodes[used, None], starts, ends)
        gaps, sizes = norm(spots - self.nodes[used, None]), self.diameters.clip(least)
        gaps[np.minimum(norm(spots - starts), norm(spots - ends)) < _SHORT * sizes] = np.inf
        via = used[gaps.argmin(axis=0)]
        cut = gaps.min(axis=0) < _NEAR * sizes
        cut[cut] = [self._fits(self.nodes[via[each]], self.ends[each]) for each in np.flatnonzero(cut)]
        halves = [np.column_stack([self.beams[cut, side], via[cut]]) for side in (0, 1)]
        return self._with(
            np.vstack([self.beams[~cut], *halves]), np.append(self.areas[~cut], np.tile(self.areas[cut], 2))
        )

    def _straightened(self, least: float) -> "Net":
        beams, areas = self.beams.copy(), self.areas.copy()
        for node in np.flatnonzero((self.degrees == 2) & self.is_free):
            own = np.flatnonzero((beams == node).any(axis=1) & (beams[:, 0] != beams[:, 1]))
            if len(own) != 2 or np.ptp(ends := beams[own].sum(axis=1) - node) == 0:
                continue
            arms = self.nodes[ends] - self.nodes[node]
            gap = norm(closest_on_segments(self.nodes[node], *self.nodes[ends]) - self.nodes[node])
            slight = gap < _NEAR * max(least, np.sqrt(4 / np.pi * areas[own].min())) and dot(*arms) < 0
            if slight and self._fits(self.nodes[ends[0]], self.nodes[ends[1:]]):
                beams[own], areas[own] = [ends, ends[[0, 0]]], np.average(areas[own], weights=norm(arms))
        return self._with(beams, areas)
