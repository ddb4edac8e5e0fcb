"""The load at which a solid that moves far, and is not quite straight, reaches its strength or collapses."""

from functools import cached_property

import numpy as np

from ...model.arrays import Array
from ...model.result import NO_BUCKLING
from ..frame.arms import lowered
from ..nonlinear.imperfections import AMPLITUDE, MODE_RANGE, perry
from .buckling import Modes
from .large_strain import LargeStrain
from .path import Path
from .readings import PEAK, Readings
from .splines import stresses
from .statics import Statics

# The steepest slope of a pinned column that is bowed by the frame's share of its length.
SLOPE = np.pi * AMPLITUDE
# Beyond this many times the load of first yield, buckling is left out: the bow then adds a few percent at most.
_FAR = 100


class SecondOrder:
    """The path of each case is followed up to the safety factor. Perry's formula then adds the imperfections."""

    def __init__(self, statics: Statics, read: Readings, modes: list[Modes]) -> None:
        self._statics, self._read, self._material = statics, read, statics.stiffness.material
        self._safety = safety = statics.problem.safety_factor
        self._limit = min(PEAK, safety)
        linear = max(read.peaks.max() / self._limit, read.bulk_peaks.max()) / safety
        self.factor = 1 / max(linear, 1 / NO_BUCKLING, *(own.arms for own in modes))  # the least over the cases
        self.collapses, self.case = False, int(read.peaks.argmax())
        for case in sorted(range(len(modes)), key=lambda case: modes[case].factors.min(initial=NO_BUCKLING)):
            own = modes[case]
            if len(own.factors) and lowered(own.factors[0], own.arms) <= _FAR * max(self.factor, safety):
                self._try(case, own)

    @cached_property
    def _strain(self) -> LargeStrain:
        return LargeStrain(self._statics.space, self._material.youngs_modulus, self._material.poisson)

    def _try(self, case: int, modes: Modes) -> None:
        low = modes.factors < MODE_RANGE * modes.factors[0]
        fields, factors = modes.fields[:, :, low], modes.factors[low]
        # A solid that is softer than its model moves as that does under more load.
        goal, scale = min(self._safety, self.factor, 0.9 * factors[0]), self._read.scales[case]
        state = Path(self._statics, self._strain, case, fields).follow(goal * scale, factors[0] * scale)
        if state.factor < goal * scale:
            self.factor, self.collapses, self.case = float(state.factor / scale), True, case
            return
        lost = (1 - state.stiffnesses[: len(factors)]).clip(1 / NO_BUCKLING)
        factors[: len(lost)] = np.minimum(factors[: len(lost)], goal / lost)
        factors = np.array([lowered(each, modes.arms) for each in factors])
        bows = self._bows(case, fields) / factors[:, None]
        straight = self._straight(case, state.field) / state.factor
        if (factor := float(1 / perry(straight, 1 / factors[:, None], bows).max())) < self.factor:
            self.factor, self.collapses, self.case = factor, False, case

    def _straight(self, case: int, field: Array) -> Array:
        """Stress ÷ strength at each point of the skin. Notches count as they do in the solid check."""
        read, material, cases = self._read, self._material, np.array([case])

        def measure(gradients: Array) -> Array:
            strains = gradients + np.einsum("imkf,jmkf->ijkf", gradients, gradients) / 2
            return read.ratios(material.youngs_modulus * stresses(strains, material.poisson), cases)

        relieved = (read.bulk_peaks[case] / read.measure(read.skin, cases).clip(1e-300)).clip(1 / self._limit, 1)
        found = self._statics.space.gradients(field[:, :, None], read.skin, measure)
        return found.clip(0) * relieved / self._safety

    def _bows(self, case: int, modes: Array) -> Array:
        """The same for each mode, at the size of an imperfection. It is added by size, which covers both its signs."""
        read, material = self._read, self._material

        def measure(gradients: Array) -> Array:
            turns = np.sqrt(((gradients - gradients.swapaxes(0, 1)) ** 2).sum(axis=(0, 1)) / 8)
            ratios = np.abs(read.ratios(stresses(gradients, material.poisson), np.array([case])))
            return np.concatenate([ratios, turns[..., None]], axis=-1)

        found = self._statics.space.gradients(modes, read.skin, measure)
        scales = SLOPE / found[:, :, 2].max(axis=0) * material.youngs_modulus * read.moduli[case] / self._safety
        return found[:, :, :2] * scales[:, None]
