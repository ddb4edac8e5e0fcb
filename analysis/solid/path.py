"""A solid's equilibrium with large movements, by Newton's method in a basis that each residual adds to."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...model.arrays import Array
from ...model.errors import StrutworkError
from .large_strain import LargeStrain
from .statics import Statics

# The residual's movement beside the whole, both by their energy: at the goal, and on the way.
_TOLERANCE, _LOOSE = 0.01, 0.025
_MOST_FIELDS, _MOST_TRIES = 64, 200
_RELAXATIONS, _LAST_STEPS = 4, 8
_SOUND = 0.6  # a path that ends with this share of its stiffness has not met a limit, but has been lost
_SOFTEST = 0.1  # of the elastic stiffness: no step of Newton's counts on less
_STEP = 1 / 8  # of the buckling factor, at most. A flat truss snaps at a fifth of that factor.
_FINEST = 1 / 40  # of the load: the smallest step


@dataclass(frozen=True, eq=False)
class State:
    factor: float  # of the load
    field: Array  # (splines, 3)
    stiffnesses: Array  # rising: the shares of their elastic stiffness that the softest shapes have left


class Path:
    """Of one load case. Its forces keep their directions, and its rests bear as they do in the linear solution."""

    def __init__(self, statics: Statics, strain: LargeStrain, case: int, modes: Array) -> None:
        self._statics, self._strain, self._lifted = statics, strain, statics.gaps[[case]] > 0
        self._load = statics.loads[:, :, case]
        # Each field is kept with the load that gives it, so that they can be made orthonormal by their energy.
        self._fields = self._loads = np.zeros((0, *self._load.shape))
        self._slopes = np.zeros((len(statics.space.splines), 4, 3, 3, 0), np.float32)
        self._tries = 0
        self._add(self._load, self._solved(self._load))
        for mode in np.moveaxis(modes, 2, 0) if len(self._fields) else ():
            load = strain.leaning(self._slopes[..., 0], strain.slopes(mode))
            self._add(load, self._solved(load))
        self._lasting = len(self._fields)

    def follow(self, goal: float, buckling: float) -> State:
        """The state at this multiple of the load, or else the last one before it that was found to be stable."""
        if not len(self._fields):  # no load
            return State(goal, np.zeros_like(self._load), np.ones(1))
        state, amounts, step = State(0.0, np.zeros_like(self._load), np.ones(1)), np.zeros(0), 1.0001 * goal
        step /= np.ceil(goal / (_STEP * buckling))
        while state.factor < goal and step >= _FINEST * goal:
            if len(self._fields) > _MOST_FIELDS / 3:
                amounts = self._shrink(amounts)
            factor = min(state.factor + step, goal)
            if found := self._settled(factor, amounts, _TOLERANCE if factor == goal else _LOOSE):
                state, amounts = found
            else:
                step /= 2
        if state.factor < goal and state.stiffnesses[0] > _SOUND:
            raise StrutworkError("The solid moves too far to be followed. Stiffen it, or set a max_displacement.")
        return state

    def _settled(self, factor: float, start: Array, tolerance: float) -> tuple[State, Array] | None:
        amounts, energies = start, [np.inf]
        while self._tries < _MOST_TRIES and len(self._fields) < _MOST_FIELDS:
            self._tries += 1
            residual = self._residual(factor, amounts)
            moved = self._solved(residual)
            self._add(residual, moved)
            stiffnesses, shapes = self._shapes(amounts)
            if stiffnesses[0] <= 0:
                return None
            step = shapes.T @ np.tensordot(self._fields, residual, 2) / stiffnesses.clip(_SOFTEST)
            amounts = self._padded(amounts) + shapes @ step
            field = np.tensordot(amounts, self._fields, 1)
            # The linear stiffness overrates the residual of a wall that has turned. The last steps then tell the error.
            energies.append(step @ step)
            work, error = factor * np.vdot(self._load, field), max(np.vdot(moved, residual), energies[-1])
            if error <= tolerance**2 * work or sum(energies[-_LAST_STEPS:]) <= _LOOSE**2 * work:
                return None if self._leapt(factor, start, amounts) else (State(factor, field, stiffnesses), amounts)
        return None

    def _leapt(self, factor: float, start: Array, end: Array) -> bool:
        """After a leap over a snap, the state halfway is unstable.

        Halfway along a chord, whatever turns is also squeezed, so that state may first relax across the chord.
        """
        chord = end - self._padded(start)
        middle = end - chord / 2
        for _ in range(_RELAXATIONS):
            stiffnesses, shapes = self._shapes(middle)
            if stiffnesses[0] > 0:
                return False
            along = np.linalg.lstsq(shapes, chord, rcond=None)[0]
            step = shapes.T @ np.tensordot(self._fields, self._residual(factor, middle), 2)
            middle = middle + shapes @ (step - along * (along @ step) / (along @ along))
        return True

    def _residual(self, factor: float, amounts: Array) -> Array:
        amounts = self._padded(amounts)
        added = self._strain.forces(self._slopes @ amounts.astype(np.float32))
        return factor * self._load - np.tensordot(amounts, self._loads, 1) - added

    def _shapes(self, amounts: Array) -> tuple[Array, Array]:
        """The share of its elastic stiffness that the stress leaves to each shape, rising; and those shapes."""
        slopes = self._slopes @ self._padded(amounts).astype(np.float32)
        elastic, geometric = self._strain.tangents(slopes, self._slopes)
        try:
            values, shapes = linalg.eigh(geometric, np.eye(len(elastic)) + elastic)
        except linalg.LinAlgError:
            return np.zeros(len(elastic)), elastic
        return 1 + values, shapes

    def _padded(self, amounts: Array) -> Array:
        return np.pad(amounts, (0, len(self._fields) - len(amounts)))

    def _solved(self, load: Array) -> Array:
        return self._statics.solve(load[:, :, None], self._lifted)[:, :, 0]

    def _add(self, load: Array, field: Array) -> None:
        whole = np.vdot(field, load)
        for _ in range(2):
            parts = np.tensordot(self._fields, load, 2)
            field, load = field - np.tensordot(parts, self._fields, 1), load - np.tensordot(parts, self._loads, 1)
        if (energy := np.vdot(field, load)) > 1e-6 * abs(whole):
            field, load = field / energy**0.5, load / energy**0.5
            self._fields, self._loads = np.vstack([self._fields, [field]]), np.vstack([self._loads, [load]])
            self._slopes = np.concatenate([self._slopes, self._strain.slopes(field)[..., None]], axis=-1)

    def _shrink(self, amounts: Array) -> Array:
        """Keep the first fields, and one for the rest of this state."""
        count, amounts = self._lasting, self._padded(amounts)
        load, field = (np.tensordot(amounts, each, 1) for each in (self._loads, self._fields))
        self._fields, self._loads, self._slopes = self._fields[:count], self._loads[:count], self._slopes[..., :count]
        self._add(load, field)
        return np.tensordot(self._fields, load, 2)
