"""Candidates as a frame with free areas: quick to solve, and enough to tell which beams pay."""

from dataclasses import replace

import numpy as np

from ...analysis.frame import element
from ...analysis.frame.frame import Frame, Loads, Sections, local_axes
from ...analysis.frame.rests import bearing
from ...analysis.frame.statics import Statics, solve_statics
from ...model.arrays import Array, norm
from ...model.geometry.rigid import free_motions
from ...model.materials import NEWTONS_PER_GRAM
from ...model.printing.settings import up_vector
from .candidates import Candidates
from .net import Net

_MOST_CASES = 5
_STIFF = 10.0  # a collar's ties, beside the thickest beam
_JOINT = 0.3  # of the spacing: what a beam costs besides its length
_MEAN_STRESS, _SOFTER = 0.4, 1.5  # times the allowed stress, and times the allowed movement
_RIB = 8  # at so many of the thinnest diameter above the plate, a beam costs double
_NUDGE = 0.12
_ENDS = np.array([0.0, 1.0])


class Response:
    """The beams come first, and then the ties."""

    def __init__(self, statics: Statics, count: int, creep: Array) -> None:
        forces, frame = statics.section_forces(_ENDS), statics.stiffness.frame
        self.axial = forces[..., 0, 0] / creep[:, :1]  # (cases, e)
        self.bending = norm(forces[..., 3:]).max(axis=2) / creep[:, :1]  # (cases, e): the greatest moment
        self.movement = float((norm(statics.displacements[..., :3]).max(axis=1) / creep[:, 1]).max())
        self._moves = statics.displacements.reshape(len(creep), -1)[:, frame.freedoms[:count]]
        self._energy = (statics.measures**2 * statics.stiffness.natural).sum(axis=2)[:, :count]
        self.energies = self._energy.sum(axis=1)  # (cases,): twice the beams' strain energy
        self._sections = frame.sections.take(np.arange(count))

    def worth(self, costs: Array) -> Array:
        """Each beam's strain energy, for each unit of its cost."""
        return self._energy.sum(axis=0) / costs + 1e-300

    def energy_at(self, ends: Array) -> Array:
        """What each beam's would be with these ends, (m, 2, 3), if they moved as they do now."""
        spans = ends[:, 1] - ends[:, 0]
        measures = np.einsum("eij,cej->cei", element.measures(local_axes(spans), norm(spans)), self._moves)
        return (measures**2 * element.stiffnesses(self._sections, norm(spans))).sum(axis=(0, 2))


class Skeleton:
    def __init__(self, candidates: Candidates, up: str, thinnest: float) -> None:
        self.candidates, anchors, self._up, self.thinnest = candidates, candidates.anchors, up_vector(up), thinnest
        self.material, problem = anchors.original.material, anchors.original.problem
        loading = anchors.loading(candidates.nodes, up)
        self.fixed, self.rests, self._all_rests = loading.fixed, loading.rests, loading.rests
        loads = np.concatenate([loading.loads, loading.moments], axis=2)
        # A guess at the design's own weight: a third of the original's, on all nodes alike.
        weight = anchors.original.mass_of(anchors.original.room.volume()) * NEWTONS_PER_GRAM / 3
        loads[..., :3] += loading.problem.body_forces()[:, None] * weight / len(candidates.nodes)
        lasting = np.array([case.lasting for case in loading.problem.load_cases])
        self.creep = np.where(lasting[:, None], problem.creep(problem.first_material) if lasting.any() else 1.0, (1, 1))
        chosen = _most_unlike((loads / self.creep[:, :1, None]).reshape(len(loads), -1))
        self.loads, self.creep = loads[chosen], self.creep[chosen]
        if len(nudges := _nudges(self.loads, loading.points, self.fixed)):
            self.loads, self.creep = (
                np.vstack([self.loads, nudges]),
                np.vstack([self.creep, self.creep[[0] * len(nudges)]]),
            )
        pieces = [anchors.original.pieces[index] for index in anchors.piece[anchors.ties].min(axis=1)]
        self._walls = np.array([each.wall for each in pieces])
        own = np.ptp(anchors.piece[anchors.ties], axis=1) == 0
        self.rigid = ~own | np.array([bool(each.hole or each.pad.filled) for each in pieces], bool)
        self.tie_areas = self._walls * norm(np.diff(anchors.nodes[anchors.ties], axis=1))[:, 0] / 2

    def costs(self, ends: Array) -> Array:
        """Of each mm² of section. Much of a high rib is far from its beam's axis, and wasted."""
        lengths = norm(ends[:, 1] - ends[:, 0]) + _JOINT * self.candidates.spacing
        return lengths * (1 + self._heights(ends) / (_RIB * self.thinnest))

    def areas(self, ends: Array, diameter: float) -> Array:
        """Those of beams of this diameter, with their ribs."""
        return diameter * (np.pi / 4 * diameter + self._heights(ends))

    def diameters(self, net: Net) -> Array:
        heights = self._heights(net.ends)
        return 2 / np.pi * (np.sqrt(heights**2 + np.pi * net.areas) - heights)

    def _heights(self, ends: Array) -> Array:
        """Of the rib under each beam."""
        original = self.candidates.anchors.original
        if original.problem.printing.process != "self_supporting":
            return np.zeros(len(ends))
        plate = (original.bounds @ self._up).min()
        return (ends.mean(axis=1) @ self._up - plate - self.thinnest / 2).clip(0)

    def usage(self, net: Net, response: Response) -> float:
        """A guess at the solid's. A frame moves more, since it has no blends."""
        problem, material = self.candidates.anchors.original.problem, self.material
        stress = np.sqrt(material.youngs_modulus * response.energies / (net.areas @ net.lengths)) / self.creep[:, 0]
        strained = stress.max() * problem.safety_factor / (_MEAN_STRESS * material.strength)
        return float(max(strained, response.movement / (_SOFTER * (problem.max_displacement or np.inf))))

    def respond(self, net: Net, gyration: Array, settle: bool = False) -> Response:
        """`settle` finds anew which of the rests bear."""
        if settle and self._all_rests:
            self.rests = self._all_rests
            bears = bearing(self._statics(net, gyration)).mean(axis=0)
            self.rests = self._all_rests.take(bears >= min(0.5, bears.max()))
        return Response(self._statics(net, gyration), len(net.beams), self.creep)

    def _statics(self, net: Net, gyration: Array) -> Statics:
        used, elements = np.unique(np.vstack([net.beams, self.candidates.anchors.ties]), return_inverse=True)
        stiff = _STIFF * max(net.areas.max(), self.tie_areas.max())
        area = np.append(net.areas, np.where(self.rigid, stiff, self.tie_areas))
        inertia = area * np.append(gyration, np.where(self.rigid, self._walls, self._walls / 12**0.5)) ** 2
        moduli = np.full(len(area), self.material.youngs_modulus), np.full(len(area), self.material.shear_modulus)
        sections = Sections(*moduli, area, inertia, inertia, 2 * inertia, 0.85 * area, 0.85 * area)
        fixed = np.pad(self.fixed[used], ((0, 0), (0, 3)))
        props = replace(self.rests, nodes=np.searchsorted(used, self.rests.nodes))
        frame = Frame(net.nodes[used], elements.reshape(-1, 2), sections, fixed, props=props)
        # Only the guessed weight lies on nodes that may be dropped.
        dropped = np.delete(self.loads, used, axis=1).sum(axis=1, keepdims=True)
        return solve_statics(frame, Loads(self.loads[:, used] + dropped / len(used), np.zeros((len(area), 3))))


def _nudges(loads: Array, points: Array, fixed: Array) -> Array:
    """Small loads in the directions that no case pushes in. Without them a layout may be flat, and buckle sideways."""
    totals = loads[..., :3].sum(axis=1)
    if not totals.any() or len(free_motions(points, fixed)):
        return loads[:0]
    _, values, directions = np.linalg.svd(totals)
    unused = directions[np.pad(values, (0, 3 - len(values))) < 0.5 * _NUDGE * values[0]]
    sizes = _NUDGE * norm(loads[norm(totals).argmax(), :, :3])
    return np.pad(sizes[:, None] * unused[:, None], ((0, 0), (0, 0), (0, 3)))


def _most_unlike(loads: Array) -> Array:
    """The load cases that span the others best."""
    chosen: list[int] = []
    gaps = norm(loads)
    while len(chosen) < _MOST_CASES and gaps.max() > 0:
        chosen.append(int(gaps.argmax()))
        gaps = np.minimum(gaps, norm(loads - loads[chosen[-1]]))
    return np.sort(chosen)
