"""Which of a part's candidates to build.

1. Screening: optimality criteria on a frame with free areas drop the many candidates that carry next to nothing.
2. The paper's LP chooses among the rest. It carries what the frame carried by axial force; a beam that had to bend, as
   in a thin wall, keeps a least size. Slope scaling charges each beam at least the cost of the thinnest.
3. Settling: the chosen beams are sized as a frame of round beams, and those that the others can do without fade away.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...model.arrays import Array, norm
from ...model.errors import StrutworkError
from ...model.geometry.groups import components
from ...model.geometry.rigid import free_motions, velocities
from ...model.printing.settings import up_vector
from ..backends.program import Backend
from ..milp.continuous import build_model
from ..milp.plastic import compile_model
from .candidates import Candidates
from .skeleton import Response, Skeleton

_SCREENINGS, _SCREENED = 30, 700
_SLOPE_ROUNDS, _SETTLINGS = 4, 60
_JOINT = 0.3  # of the spacing: what a beam costs besides its length
_USED = 0.6  # of the allowed stress: the rest is for bending and notches
_LP_SECONDS = 20.0


@dataclass(frozen=True, eq=False)
class Truss:
    """The screened candidates and the mounts' ties, as the paper's LP takes them. A size is a force."""

    cost: Array
    low: Array
    high: Array
    loads: Array  # (cases, rows)
    cosines: sparse.csc_array

    def balance(self, which: Array) -> sparse.csc_array:
        return self.cosines[:, which]

    def weights(self, which: Array, case: int) -> sparse.csc_array:
        return sparse.csc_array((self.loads.shape[1], len(which)))


class Layout:
    def __init__(self, candidates: Candidates, up: str, thinnest: float, thickest: float) -> None:
        self._candidates, self._skeleton = candidates, Skeleton(candidates, up)
        original = candidates.anchors.original
        self._problem, self._lengths = original.problem, candidates.lengths
        self._least, self._most = np.pi / 4 * thinnest**2, np.pi / 4 * thickest**2
        self._gyration = np.minimum(0.5 * thinnest, 0.58 * candidates.depths)
        self._cost = self._lengths + _JOINT * candidates.spacing
        if self._problem.printing.process == "self_supporting":
            plate = (original.bounds @ up_vector(up)).min()
            heights = candidates.nodes[candidates.beams].mean(axis=1) @ up_vector(up) - plate
            self._cost *= 1 + heights / (4 * thinnest)

    def choose(self, backend: Backend) -> tuple[Array, Array]:
        """The indices of the candidates to build, and their diameters."""
        which, areas = self._screened()
        response = self._skeleton.respond(which, areas, self._gyration[which])
        stress = self._working_stress(which, areas, response)
        sizes = self._plastic(which, response, self._least * stress, backend) / stress
        kept = self._with_all_mounts(which[sizes > 1e-4 * sizes.max()])
        areas = np.zeros(len(self._cost))
        areas[which] = sizes
        which, areas = self._settled(kept, areas[kept].clip(self._least, self._most))
        kept, sizes = self._with_all_mounts(which), np.full(len(self._cost), self._least)
        sizes[which] = areas.clip(self._least)
        return kept, np.sqrt(4 / np.pi * sizes[kept])

    def _worth(self, which: Array, areas: Array, response: Response) -> Array:
        """The strain energy in each mm³ of cost."""
        return response.energy[:, : len(which)].sum(axis=0) / (areas * self._cost[which]) + 1e-300

    def _screened(self) -> tuple[Array, Array]:
        which = np.arange(len(self._cost))
        which = which[self._skeleton.joined(which)]
        volume = self._candidates.anchors.original.room.volume() / 4
        areas = np.full(len(which), volume / self._lengths[which].sum())
        for turn in range(_SCREENINGS):
            response = self._skeleton.respond(which, areas, self._gyration[which], settle=turn % 10 == 1)
            worth = self._worth(which, areas, response)
            areas = areas * (worth / np.average(worth, weights=areas * self._cost[which])).clip(0.1, 10) ** 0.6
            areas *= volume / (areas @ self._lengths[which])
            count = max(int(0.85 * len(which)), _SCREENED) if turn > 2 else len(which)
            sizes = np.zeros(len(self._cost))
            sizes[which] = areas
            which = self._with_all_mounts(np.sort(which[np.argsort(-areas, kind="stable")[:count]]), sizes)
            areas = sizes[which].clip(1e-5 * areas.max())
        return which, areas

    def _working_stress(self, which: Array, areas: Array, response: Response) -> float:
        """That at which the frame is strong enough, and stiff enough."""
        material, problem = self._skeleton.material, self._problem
        stress = _USED * material.strength / problem.safety_factor
        if problem.max_displacement:
            needs = np.abs(response.axial) + response.bending / np.append(
                self._gyration[which], self._skeleton.tie_areas
            )
            present = needs[:, : len(which)].max(axis=0) @ self._lengths[which] / (areas @ self._lengths[which])
            stress = min(stress, present * problem.max_displacement / (response.movement or 1e-300))
        return float(stress)

    def _plastic(self, which: Array, response: Response, thinnest: float, backend: Backend) -> Array:
        """The force that each is sized for."""
        count, skeleton = len(which), self._skeleton
        axial, bent = (
            np.abs(response.axial).max(axis=0),
            response.bending[:, :count].max(axis=0) / self._gyration[which],
        )
        unit = float(max(axial[:count].max(), bent.max())) or 1.0
        low = np.where((bent > axial[:count]) & (bent > 0.02 * unit), bent + axial[:count], 0)
        cosines, ties = self._cosines(which), np.maximum(axial[count:], skeleton.tie_areas * thinnest / self._least)
        cost = np.append(self._cost[which] / self._cost[which].mean(), np.zeros(len(ties)))
        high = np.append(np.full(count, np.inf), np.where(skeleton.rigid, np.inf, 1.001 * ties / unit))
        loads = -(cosines @ response.axial.T).T / unit
        program = compile_model(build_model(Truss(cost, np.append(low / unit, 0 * ties), high, loads, cosines)))
        sizes, slopes, least = axial[:count] / unit, np.ones(len(program.cost)), thinnest / unit
        for turn in range(_SLOPE_ROUNDS):
            slopes[:count] = np.maximum(least / (sizes + 0.15 * least), 1) if turn else 1
            solution = backend.solve_lp(replace(program, cost=program.cost * slopes), _LP_SECONDS)
            if solution.x is None and not turn:
                raise StrutworkError(f'The solver "{backend.name}" could not solve the layout. Try another solver.')
            sizes = sizes if solution.x is None else solution.x[:count]
        return sizes * unit

    def _cosines(self, which: Array) -> sparse.csc_array:
        """The paper's B, with a row for each free motion of a node, or of a hole's collar as one body."""
        candidates, skeleton, anchors = self._candidates, self._skeleton, self._candidates.anchors
        pairs, nodes = np.vstack([candidates.beams[which], anchors.ties]), candidates.nodes
        spans = nodes[pairs[:, 1]] - nodes[pairs[:, 0]]
        spans /= norm(spans)[:, None]
        places = (3 * pairs[:, :, None] + np.arange(3)).ravel(), np.repeat(np.arange(len(pairs)), 6)
        whole = sparse.csr_array((np.hstack([spans, -spans]).ravel(), places), shape=(nodes.size, len(pairs)))
        body = components(len(nodes), *anchors.ties[skeleton.rigid].T)
        rows = []
        for root in np.unique(body[pairs]):
            own = np.flatnonzero(body == root)
            moves = velocities(free_motions(nodes[own], skeleton.fixed[own], skeleton.rests.among(own)), nodes[own])
            moves = moves.reshape(len(moves), 3 * len(own))
            _, values, basis = np.linalg.svd(moves, full_matrices=False)
            rows.append(basis[values > 1e-6] @ whole[(3 * own[:, None] + np.arange(3)).ravel()])
        matrix = np.vstack(rows)
        matrix[np.abs(matrix) < 1e-9] = 0
        return sparse.csc_array(matrix[matrix.any(axis=1)])

    def _settled(self, which: Array, areas: Array) -> tuple[Array, Array]:
        """Below the least area a beam counts for less than its share, so it grows or fades."""
        volume, depths = float(areas @ self._lengths[which]), self._candidates.depths
        for turn in range(_SETTLINGS):
            stiff = areas * np.minimum(areas / self._least, 1) ** min(turn / 20, 1)
            gyration = np.minimum(np.sqrt(areas.clip(self._least) / (4 * np.pi)), 0.58 * depths[which])
            worth = self._worth(which, areas, self._skeleton.respond(which, stiff, gyration, settle=turn % 20 == 5))
            areas = areas * (worth / np.average(worth, weights=areas * self._cost[which])).clip(0.4, 2.5) ** 0.35
            areas = (areas * volume / (areas @ self._lengths[which])).clip(0.1 * self._least, self._most)
            sizes = np.zeros(len(self._cost))
            sizes[which] = areas
            which = self._with_all_mounts(which[areas > (0.15 if turn < _SETTLINGS - 1 else 0.4) * self._least], sizes)
            areas = sizes[which].clip(0.1 * self._least)
        return which, areas

    def _with_all_mounts(self, which: Array, sizes: Array | None = None) -> Array:
        """With the shortest chains that join every mount, by way of beams with `sizes` if it can, and nothing loose."""
        candidates, anchors = self._candidates, self._candidates.anchors
        count, pairs = len(candidates.nodes), np.vstack([candidates.beams, anchors.ties])
        lengths = self._cost if sizes is None else self._cost / (1 + 100 * sizes / sizes.max())
        which = which if len(which) else lengths.argmin(keepdims=True)
        while True:
            roots = components(count, *np.vstack([candidates.beams[which], anchors.ties]).T)
            if (
                not (apart := np.flatnonzero(roots[: len(anchors.nodes)])).size
                and not roots[candidates.beams[which]].all()
            ):
                return which[roots[candidates.beams[which, 0]] == 0]
            weights = np.append(lengths, np.full(len(anchors.ties), 1e-9))
            weights[which] = 1e-9
            graph = sparse.csr_matrix((weights, pairs.T), shape=(count, count))
            far, before = csgraph.dijkstra(graph, False, 0, return_predecessors=True)
            apart = apart if apart.size else np.flatnonzero(roots != 0)
            path = [int(apart[far[apart].argmin()])]
            while before[path[-1]] >= 0:
                path.append(int(before[path[-1]]))
            steps = np.sort(np.column_stack([path[:-1], path[1:]]), axis=1)
            keys = np.sort(candidates.beams, axis=1) @ (count, 1)
            which = np.union1d(which, np.flatnonzero(np.isin(keys, steps @ (count, 1))))
