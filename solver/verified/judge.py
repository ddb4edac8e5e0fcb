"""The search's own estimate of the verdict: the same frame, built for speed.

It is told how much violation is of interest, and gives up as soon as a design has more.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from ...analysis.frame import element
from ...analysis.frame.factor import Solve
from ...analysis.frame.floating import driven_motion, rigid_fields, toppling_motion
from ...analysis.frame.runs import run_links
from ...analysis.nonlinear.imperfections import AMPLITUDE
from ...analysis.overlap import section_shares
from ...model.arrays import Array, norm
from ...model.candidates.ground import ABSENT, Ground
from ..printing import tidy_rules_for
from .footing import Footing
from .kinds import BUCKLING_MARGIN, MARGIN, STATIONS, creep_factors
from .matrices import Gauge, arrange
from .mesh import Mesh
from .meshing import Halving, Joining
from .points import Points, components
from .stability import QUICK, Effort, Loaded, Modes, stability

_RIGID = 1e9  # a support's spring, beside the stiffest element


@dataclass(frozen=True, eq=False)
class Care:
    """How closely designs are looked at, and the limits as they were tightened where the verdict failed one."""

    effort: Effort = QUICK
    crowded: bool = False  # whether to look for beams that lie in one another
    stability: float = 1.0  # a factor on the load at which a design must not yield or buckle
    movement: float = 1.0
    stress: Array | None = None  # a factor for each candidate


@dataclass(eq=False)
class Trial:
    """A design and how it fares. Utilizations include the search's margins."""

    design: Array
    cost: float
    mesh: Mesh
    solve: Solve
    displacements: Array  # (freedoms, cases)
    forces: Array  # (e, 8, cases): natural forces
    thrust: Array  # (e, cases): the greatest compression, at the safety factor
    usage: Array  # (e, cases): by stress, or by buckling between clamped ends
    violation: float = 0.0  # 0 for a design that passes
    # The displacement ÷ its limit; the element, station and case; the direction.
    movement: tuple[float, tuple[int, ...], Array] | None = None
    modes: list[Modes] = field(default_factory=list)


class Judge:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.points, self.rules = ground, Points(ground), tidy_rules_for(ground)
        self.cutter = Halving(ground, self.points) if self.points.halving else Joining(ground, self.points)
        self.footing = Footing(ground, self.points)
        self.creep = creep_factors(ground)[1]
        self.care = Care()
        self._heavy = bool(ground.gravity.any())
        self._loaded = np.flatnonzero(self.points.loaded)
        self._size = float(norm(np.ptp(ground.nodes, axis=0)))
        self._noise = np.zeros((0, 10, 1))
        self.work = 0.0  # a repeatable stand-in for seconds spent

    @property
    def level(self) -> float:
        return self.ground.problem.safety_factor * BUCKLING_MARGIN * self.care.stability

    @property
    def most_displacement(self) -> float:
        return (self.ground.problem.max_displacement or np.inf) / (MARGIN * self.care.movement)

    def cost(self, design: Array) -> float:
        beams = np.flatnonzero(design != ABSENT)
        return float(self.ground.cost[beams, design[beams]].sum())

    def trial(self, design: Array, limit: float = np.inf) -> Trial | None:
        """None if the violation is above `limit`, or the design is loose, in pieces, misses a load or cannot print."""
        if not (mesh := self._mesh(design)):
            return None
        loads = self._loads(mesh)
        if not (solved := self.footing.solve(mesh, loads)):
            return None
        trial = self._statics(design, mesh, *solved[:2])
        if not trial.violation <= limit:
            return None
        moving = self._displacement(trial, self.most_displacement) if self.ground.problem.max_displacement else 0.0
        if trial.violation + moving > limit or not self._is_whole(trial):
            return None
        if self.rules and not self.rules.obeyed(design):
            return None
        rest = moving + self._upsets(trial, loads)
        trial.violation = self._stability(trial, loads, solved[2], limit - rest) + rest
        return trial if trial.violation <= limit and np.isfinite(trial.violation) else None

    def _mesh(self, design: Array) -> Mesh | None:
        """None if the design misses a load or too many supports."""
        points = self.points
        used = np.zeros(len(points.places), bool)
        used[points.ends[design != ABSENT]] = True
        self.work += 1e-4
        if not (used.any() and used[self._loaded].all() and self.footing.holds(used)):
            return None
        beam, kinds, kind, ends, joints, places = self.cutter.cut(design)
        stiffness, elastic, rates, most_thrust = (
            table[kind] for table in (kinds.stiffness, kinds.elastic, kinds.usage, kinds.most_thrust)
        )
        if self.care.crowded:
            self.work += 2e-3 + 3e-5 * len(kind)
            if shares := section_shares(places, ends, kinds.radii[kind]):
                stiffness, elastic = stiffness * shares.mean[:, None], elastic * shares.mean[:, None]
                rates, most_thrust = rates / shares.least[:, None], most_thrust * shares.mean
        if self.care.stress is not None:
            rates = rates * self.care.stress[beam, None]
        order, freedoms, storage = arrange(len(joints), ends)
        joints, places = joints[order], places[order]
        self.work += 1e-4 + 4e-6 * len(kind) * (1 + len(joints) / 100) + self.cutter.work
        stiffest = stiffness[:, 0].max()
        springs, gauge = points.fixed[joints].ravel() * (_RIGID * stiffest), None
        if len(points.motions):
            fields = rigid_fields(points.motions, places)
            fields = np.concatenate([fields * (points.part[joints, None] == part) for part in points.parts])
            gauge = Gauge(fields, used[joints], self._size, stiffest)
            springs[gauge.pins] += stiffest
        tables = kinds.measures[kind], stiffness, elastic
        return Mesh(beam, kinds, kind, joints, places, freedoms, *tables, storage, springs, gauge, rates, most_thrust)

    def _loads(self, mesh: Mesh) -> Array:
        loads = self.points.loads[mesh.points].reshape(len(mesh.springs), -1)
        if self._heavy:
            loads += np.column_stack([mesh.gather(case) for case in mesh.kinds.weight[:, mesh.kind]])
        return loads

    def _statics(self, design: Array, mesh: Mesh, solve: Solve, displacements: Array) -> Trial:
        kinds = mesh.kinds
        forces = mesh.measures @ displacements[mesh.freedoms] * mesh.stiffness[:, :, None]
        if self._heavy:
            load, lengths = kinds.local_load[:, mesh.kind], kinds.lengths[mesh.kind]
            along = element.section_forces(forces.transpose(2, 0, 1), load, lengths, STATIONS).T
            axial, moment = along[0], np.sqrt(along[4] ** 2 + along[5] ** 2)
            usage = stress_usage(mesh.rates, axial, forces[:, 1], moment).max(axis=0)
            thrust = -self.level * axial.min(axis=0)
        else:
            usage = stress_usage(mesh.rates, forces[:, 0], forces[:, 1], end_moment(forces))
            thrust = -self.level * forces[:, 0]
        usage = np.maximum(usage * self.creep, thrust / mesh.most_thrust[:, None])
        return Trial(design, self.cost(design), mesh, solve, displacements, forces, thrust, usage, _excess(usage))

    def _displacement(self, trial: Trial, limit: float) -> float:
        mesh = trial.mesh
        moves = mesh.kinds.shapes[mesh.kind] @ trial.displacements[mesh.freedoms]
        moves = moves.reshape(len(moves), len(STATIONS), 3, -1)
        if self._heavy:
            moves += mesh.kinds.sag[mesh.kind]
        squares = np.einsum("esic,esic->esc", moves, moves)
        index, station, case = (int(each) for each in np.unravel_index(squares.argmax(), squares.shape))
        distance = float(squares[index, station, case]) ** 0.5
        if distance:
            trial.movement = distance / limit, (index, station, case), moves[index, station, :, case] / distance
        return max(distance / limit - 1, 0.0)

    def _stability(self, trial: Trial, loads: Array, bearing: Array | None, limit: float) -> float:
        """The violation by stress and by the modes together, or infinity if it is above `limit`."""
        problem, mesh, squares = self.ground.problem, trial.mesh, 0.0
        amplitude = self._amplitude(trial.design) if problem.nonlinear else None
        if len(self._noise) < len(mesh.kind):
            self._noise = np.random.default_rng(0).normal(size=(2 * len(mesh.kind), 10, 1))
        noise, level = self._noise[: len(mesh.kind)].transpose(1, 0, 2), self.level
        tipping = self._tipping(trial)
        trial.usage += tipping
        for case in np.flatnonzero(trial.thrust.max(axis=0) > 0).tolist():
            held = (
                mesh
                if bearing is None
                else self.footing.braced(mesh, bearing[case], trial.forces[:, :, [case]], loads[:, case])
            )
            weight = level * mesh.kinds.local_load[case, mesh.kind] if self._heavy else None
            rate = self.creep[case] * self.care.stability / level
            loaded = Loaded(held, case, trial.thrust[:, case], level * loads[:, [case]], weight, rate, amplitude)
            self.work += (
                (2e-3 + 3e-5 * len(mesh.kind) * (1 + len(mesh.points) / 200)) * self.care.effort.lanczos / QUICK.lanczos
            )
            if not (found := stability(loaded, 1 + limit, self.care.effort, noise)):
                return np.inf
            modes, straight = found
            if straight is not None:
                trial.usage[:, case] = np.maximum(trial.usage[:, case], straight + tipping[case])
            if tipping[case]:
                modes = [replace(each, usage=each.usage + tipping[case]) for each in modes]
            trial.modes += modes
            squares += sum(_excess(each.usage) ** 2 for each in modes)
            if squares > limit**2:
                return np.inf
        return (squares + _excess(trial.usage) ** 2) ** 0.5

    def _tipping(self, trial: Trial) -> Array:
        """What each case's arms add to its utilizations; see analysis.frame.arms."""
        usage = np.zeros(trial.usage.shape[1])
        for case, turns in self.points.turns.items():
            loads = turns[trial.mesh.points].reshape(len(trial.mesh.springs), -1)
            usage[case] = self.level * np.linalg.eigvalsh(loads.T @ trial.solve(loads))[-1]
        return usage

    def _amplitude(self, design: Array) -> float:
        built = np.flatnonzero(design != ABSENT)
        runs = components(len(built), run_links(self.ground.nodes, self.ground.beams[built]))
        return AMPLITUDE * float(np.bincount(runs, self.ground.lengths[built]).max())

    def _is_whole(self, trial: Trial) -> bool:
        ends = self.ground.beams[trial.mesh.beam]
        return len(set(components(len(self.ground.nodes), ends)[ends[:, 0]].tolist())) == len(self.points.parts)

    def _upsets(self, trial: Trial, loads: Array) -> float:
        """1 if a load turns or topples a piece about an axis that the supports leave free."""
        points, mesh = self.points, trial.mesh
        if not points.motions[:, 3:].any():
            return 0.0
        outer = mesh.loads_of(trial.forces).reshape(len(mesh.points), 6, -1)
        applied, stated = loads.reshape(outer.shape), points.loads[mesh.points]
        outer = np.where(points.supported[mesh.points, None, None], outer, applied)
        for part in points.parts:
            inside = points.part[mesh.points] == part
            places = mesh.places[inside]
            for case in range(outer.shape[2]):
                if toppling_motion(points.motions, places, outer[inside, :3, case]) is not None:
                    return 1.0
                weight = (applied - stated)[inside, :, case]
                if self._heavy and driven_motion(points.motions, places, stated[inside, :, case], weight) is not None:
                    return 1.0
        return 0.0


def _excess(usage: Array) -> float:
    excess = np.maximum(usage - 1, 0).ravel()
    return float(excess @ excess) ** 0.5


def end_moment(forces: Array) -> Array:
    """The larger of the bending moments at an element's ends, from its natural forces (e, 8, k)."""
    bow, wave = forces[:, element.BOW], forces[:, element.WAVE]
    squares, cross = bow * bow + wave * wave, bow * wave
    return np.sqrt(squares[:, 0] + squares[:, 1] + 2 * np.abs(cross[:, 0] + cross[:, 1]))


def stress_usage(rates: Array, axial: Array, torque: Array, moment: Array) -> Array:
    normal = np.abs(axial) * rates[:, 0, None] + moment * rates[:, 2, None]
    return np.sqrt(normal**2 + (torque * rates[:, 1, None]) ** 2)
