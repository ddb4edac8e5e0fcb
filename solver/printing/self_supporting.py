"""The rules that bind beams together: a steep beam beneath each node, and no straight run too slender."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...model.arrays import Array
from ...model.candidates.ground import ABSENT, Ground
from .rules import Draft, Rules
from .slopes import slopes


class SelfSupporting(Rules):
    # A stub meets the rule, but a beam that ends on another also holds the run.
    stub_surcharge = 1.05

    def __init__(self, ground: Ground) -> None:
        super().__init__(ground)
        self.slopes = lie = slopes(ground)
        steep, shape = np.flatnonzero(lie.steep), (len(ground.nodes),) * 2
        self._upward = sparse.csr_matrix((self.least_cost[steep], (lie.lower[steep], lie.upper[steep])), shape=shape)

    def unfed(self, design: Array, degrees: Array) -> Array:
        """The nodes in mid-air."""
        loose = (degrees > 0) & ~self.slopes.plate
        loose[self.slopes.upper[(design != ABSENT) & self.slopes.steep]] = False
        return np.flatnonzero(loose)

    def slender_runs(self, design: Array, degrees: Array) -> list[tuple[list[int], list[int]]]:
        """The beams of each run that is too slender, in order, and the nodes between them."""
        beams, ends = self.through(design, degrees)
        passes: dict[int, list[tuple[int, int]]] = {}
        steps = zip(self.beyond[beams, ends].tolist(), self.ground.beams[beams, ends].tolist(), strict=True)
        for beam, step in zip(beams.tolist(), steps, strict=True):
            passes.setdefault(beam, []).append(step)
        runs = []
        for first in [beam for beam, each in passes.items() if len(each) == 1]:
            run, nodes = [first], list[int]()
            while onward := [step for step in passes.pop(run[-1], ()) if step[1] not in nodes[-1:]]:
                run.append(onward[0][0])
                nodes.append(onward[0][1])
            if nodes and self.slopes.slenderness[run, design[run]].sum() > self.slopes.limit[first]:
                runs.append((run, nodes))
        return runs

    def obeyed(self, design: Array) -> bool:
        degrees = self.degrees(design)
        return not len(self.unfed(design, degrees)) and not self.slender_runs(design, degrees)

    def _mend(self, draft: Draft) -> bool:
        if len(unfed := self.unfed(draft.design, draft.degrees)):
            depth = self._depths(draft)
            # The dearest first: its way down may pass the others.
            for node in sorted(unfed, key=lambda node: -self._way_down(node, depth)[0]):
                self._feed(draft, node, depth)
            return True
        depth, design, degrees = self._depths(draft), draft.design.copy(), draft.degrees.copy()
        for run, nodes in self.slender_runs(design, degrees):
            if (draft.design[run] != design[run]).any() or (draft.degrees[nodes] != 2).any():
                continue
            least, changes = self._thickened(design, run)
            for index, node in enumerate(nodes):
                price, beam = self._brace(draft, node, depth)
                parts = (run[: index + 1], run[index + 1 :])
                price += sum(min(self._thickened(design, part)[0], price * (len(part) - 1 or 1)) for part in parts)
                if price < least:
                    least, changes = price, {beam: self.cheapest[beam]}
            if least == np.inf:
                return False
            for beam, kind in changes.items():
                draft.build(beam, kind)
        return True

    def _depths(self, draft: Draft) -> Array:
        """For each node, the least cost of steep beams from it down to the design or the plate."""
        standing = np.flatnonzero((draft.degrees > 0) | self.slopes.plate)
        return csgraph.dijkstra(self._upward, indices=standing, min_only=True)

    def _way_down(self, node: int, depth: Array) -> tuple[float, int]:
        beams, far, _ = self.at(node)
        price = np.where(self.slopes.steep[beams] & (self.slopes.upper[beams] == node), self.least_cost[beams], np.inf)
        price += depth[far]
        return price.min(), beams[price.argmin()]

    def _feed(self, draft: Draft, node: int, depth: Array) -> None:
        lie = self.slopes
        while not lie.plate[node]:
            beams = self.at(node)[0]
            if (lie.steep[beams] & (lie.upper[beams] == node) & (draft.design[beams] != ABSENT)).any():
                return
            beam = self._way_down(node, depth * (draft.degrees == 0))[1]
            draft.build(beam, self.cheapest[beam])
            node = lie.lower[beam]

    def _brace(self, draft: Draft, node: int, depth: Array) -> tuple[float, int]:
        """The cheapest beam to add at a node, with the cost of holding up its far end."""
        beams, far, _ = self.at(node)
        rising, new = self.slopes.steep[beams] & (self.slopes.lower[beams] == node), draft.degrees[far] == 0
        price = self.least_cost[beams] * np.where(new, self.stub_surcharge, 1)
        price += np.where(rising | ~new, 0, depth[far])
        price[draft.design[beams] != ABSENT] = np.inf
        return price.min(), beams[price.argmin()]

    def _thickened(self, design: Array, run: list[int]) -> tuple[float, dict[int, int]]:
        """The cost of new types that make a run stout enough, and those types. No beam gets weaker."""
        ground, rows, kinds = self.ground, np.arange(len(run)), design[run]
        slenderness, cost = self.slopes.slenderness[run], ground.cost[run]
        usable = ground.allowed[run] & (ground.capacity[run] >= ground.capacity[run, kinds][:, None])
        limit = self.slopes.limit[run[0]]
        if np.where(usable, slenderness, np.inf).min(axis=1).sum() > limit:
            return np.inf, {}
        while (excess := slenderness[rows, kinds].sum() - limit) > 0:
            gain = np.minimum(slenderness[rows, kinds][:, None] - slenderness, excess) * usable
            rate = np.where(gain > 0, (cost - cost[rows, kinds][:, None]) / np.maximum(gain, 1e-300), np.inf)
            row, kind = np.unravel_index(rate.argmin(), rate.shape)
            kinds[row] = kind
        return (cost[rows, kinds] - cost[rows, design[run]]).sum(), dict(zip(run, kinds.tolist(), strict=True))
