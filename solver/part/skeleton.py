"""Candidates as a frame with free areas: quick to solve, and enough to tell which beams pay."""

from dataclasses import dataclass, replace

import numpy as np

from ...analysis.frame.frame import Frame, Loads, Sections
from ...analysis.frame.rests import bearing
from ...analysis.frame.statics import Statics, solve_statics
from ...model.arrays import Array, norm
from ...model.geometry.groups import components
from ...model.geometry.rigid import Props
from .candidates import Candidates

_MOST_CASES = 5
_STIFF = 10.0  # a collar's ties, beside the thickest beam
_ENDS = np.array([0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Response:
    """Of the beams, and then the ties, in each case."""

    axial: Array  # (cases, e)
    bending: Array  # (cases, e): the greatest moment
    energy: Array  # (cases, e): twice the strain energy
    movement: float  # the largest


class Skeleton:
    def __init__(self, candidates: Candidates, up: str) -> None:
        self.candidates, anchors = candidates, candidates.anchors
        self.material, problem = anchors.original.material, anchors.original.problem
        loading = anchors.loading(candidates.nodes, up)
        self.fixed, self.rests, self._all_rests = loading.fixed, loading.rests, loading.rests
        loads = np.concatenate([loading.loads, loading.moments], axis=2)
        # A guess at the design's own weight: a third of the original's, on all nodes alike.
        weight = anchors.original.mass_of(anchors.original.room.volume()) * 9.80665e-3 / 3
        loads[..., :3] += loading.problem.body_forces()[:, None] * weight / len(candidates.nodes)
        lasting = np.array([case.lasting for case in loading.problem.load_cases])
        self.creep = np.where(lasting[:, None], problem.creep(problem.first_material) if lasting.any() else 1.0, (1, 1))
        chosen = _most_unlike((loads / self.creep[:, :1, None]).reshape(len(loads), -1))
        self.loads, self.creep = loads[chosen], self.creep[chosen]
        pieces = [anchors.original.pieces[index] for index in anchors.piece[anchors.ties].min(axis=1)]
        self._walls = np.array([each.wall for each in pieces])
        own = np.ptp(anchors.piece[anchors.ties], axis=1) == 0
        self.rigid = ~own | np.array([bool(each.hole or each.pad.filled) for each in pieces], bool)
        self.tie_areas = self._walls * norm(np.diff(anchors.nodes[anchors.ties], axis=1))[:, 0] / 2

    def joined(self, which: Array) -> Array:
        """Those of these candidates that hang together with the mounts."""
        beams, ties = self.candidates.beams[which], self.candidates.anchors.ties
        roots = components(len(self.candidates.nodes), *np.vstack([beams, ties]).T)
        return roots[beams[:, 0]] <= roots[: len(self.candidates.anchors.nodes)].max()

    def respond(self, which: Array, areas: Array, gyration: Array, settle: bool = False) -> Response:
        """`settle` finds anew which of the rests bear."""
        if settle and self._all_rests:
            self.rests = self._all_rests
            bears = bearing(self._statics(which, areas, gyration)).mean(axis=0)
            self.rests = self._all_rests.take(bears >= min(0.5, bears.max()))
        statics = self._statics(which, areas, gyration)
        forces = statics.section_forces(_ENDS)
        energy = (statics.measures**2 * statics.stiffness.natural).sum(axis=2)
        movement = float((norm(statics.displacements[..., :3]).max(axis=1) / self.creep[:, 1]).max())
        shares = self.creep[:, :1]
        return Response(forces[..., 0, 0] / shares, norm(forces[..., 3:]).max(axis=2) / shares, energy, movement)

    def _statics(self, which: Array, areas: Array, gyration: Array) -> Statics:
        pairs = np.vstack([self.candidates.beams[which], self.candidates.anchors.ties])
        used, elements = np.unique(pairs, return_inverse=True)
        area = np.append(areas, np.where(self.rigid, _STIFF * max(areas.max(), self.tie_areas.max()), self.tie_areas))
        inertia = area * np.append(gyration, np.where(self.rigid, self._walls, self._walls / 12**0.5)) ** 2
        moduli = np.full(len(area), self.material.youngs_modulus), np.full(len(area), self.material.shear_modulus)
        sections = Sections(*moduli, area, inertia, inertia, 2 * inertia, 0.85 * area, 0.85 * area)
        fixed = np.pad(self.fixed[used], ((0, 0), (0, 3)))
        props = replace(self.rests, nodes=np.searchsorted(used, self.rests.nodes)) if self.rests else Props()
        frame = Frame(self.candidates.nodes[used], elements.reshape(-1, 2), sections, fixed, props=props)
        loads = self.loads[:, used] + self.loads[:, ~np.isin(np.arange(len(self.fixed)), used)].sum(axis=1)[
            :, None
        ] / len(used)
        return solve_statics(frame, Loads(loads, np.zeros((len(area), 3))))


def _most_unlike(loads: Array) -> Array:
    """The load cases that span the others best."""
    chosen: list[int] = []
    gaps = norm(loads)
    while len(chosen) < _MOST_CASES and gaps.max() > 0:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, norm(loads - loads[chosen[-1]]))
    return np.sort(chosen)
