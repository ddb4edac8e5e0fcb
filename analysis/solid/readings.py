"""Stress and movement as the check reads them, for each load case."""

import numpy as np

from ...model.arrays import Array
from ...model.errors import InputError, StrutworkError
from .allowance import Allowance
from .cells import Spots, joined
from .samples import fine_surface, outermost, scattered
from .space import Space
from .splines import stresses, von_mises
from .statics import Statics

PEAK = 1.5  # times the allowed stress
MOST_OVER = 0.01  # of the volume
_CASES = 8  # at a time


class Readings:
    def __init__(self, space: Space, statics: Statics) -> None:
        self._statics, problem = statics, statics.problem
        material = statics.stiffness.material
        strengths, self.moduli = _creep(statics)  # the shares that are left in each case
        self.allowed = strengths * material.strength / problem.safety_factor
        self.allowed_z = strengths * (material.strength_z or np.inf) / problem.safety_factor
        self._up = "xyz".index(problem.build_direction[1])
        self.surface = fine_surface(space)
        self.skin, bulk = joined([self.surface.spots, outermost(space)]), scattered(space)
        count = len(strengths)
        self.peaks, self.peak_stresses, self.bulk_peaks, self.shares_over, self.displacements = np.zeros((5, count))
        self.peak_places, farthest = np.zeros((count, 3)), np.zeros(count, int)
        self.across_layers = np.zeros(count, bool)
        for cases in np.split(np.arange(count), range(_CASES, count, _CASES)):
            outer, inner = self.measure(self.skin, cases), self.measure(bulk, cases)
            moved = space.movements(statics.fields[:, :, cases], self.skin, lambda u: np.sqrt((u * u).sum(axis=0)))
            if not (np.isfinite(outer).all() and np.isfinite(inner).all()):
                raise StrutworkError("The solid's model gave no finite stress.")
            for column, case in enumerate(cases):
                self._read(case, outer[:, column], inner[:, column], bulk)
            self.displacements[cases], farthest[cases] = moved.max(axis=0), moved.argmax(axis=0)
        self.farthest, self.allowance = self.skin.points[farthest], Allowance(statics)
        # What each case's field must be multiplied by, to give its movements.
        self.scales = self.allowance.on_movements(self.skin.take(farthest), self.displacements) / self.moduli
        self.displacements *= self.scales

    def _read(self, case: int, outer: Array, inner: Array, bulk: Spots) -> None:
        at, kind = np.unravel_index(outer.argmax(), outer.shape)
        self.peaks[case], self.peak_places[case], self.across_layers[case] = outer[at, kind], self.skin.points[at], kind
        self.peak_stresses[case] = outer[:, 0].max() * self.allowed[case]
        used, shares = inner.max(axis=1).clip(max=self.peaks[case]), bulk.weights / bulk.weights.sum()
        order = np.argsort(-used)
        self.bulk_peaks[case] = used[order[np.searchsorted(np.cumsum(shares[order]), MOST_OVER, "right")]]
        self.shares_over[case] = shares[used > 1].sum()

    def ratios(self, stress: Array, cases: Array) -> Array:
        """(k, cases, 2): von Mises stress, and tension across the layers, each ÷ what is allowed."""
        across = stress[self._up, self._up] / self.allowed_z[cases]
        return np.stack([von_mises(stress) / self.allowed[cases], across], axis=-1)

    def measure(self, spots: Spots, cases: Array) -> Array:
        material = self._statics.stiffness.material
        fields = self._statics.fields[:, :, cases] * material.youngs_modulus
        return self._statics.space.gradients(
            fields, spots, lambda found: self.ratios(stresses(found, material.poisson), cases)
        )

    def utilization(self, spots: Spots) -> Array:
        count = len(self.peaks)
        batches = np.split(np.arange(count), range(_CASES, count, _CASES))
        found = np.max([self.measure(spots, cases).max(axis=(1, 2)) for cases in batches], axis=0)
        return found.clip(max=self.peaks.max())


def _creep(statics: Statics) -> Array:
    material, shares = statics.stiffness.material, []
    for case in statics.problem.load_cases:
        shares.append((material.creep_strength, material.creep_modulus) if case.lasting else (1.0, 1.0))
        if None in shares[-1]:
            raise InputError(
                f'Load case "{case.name}" is lasting, but the material has no creep_strength and creep_modulus. '
                "Give it both, as shares of its own values: 1 if it does not creep."
            )
    return np.array(shares).T
