"""The best that a part's search has found, as a Result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...analysis.frame.warnings import analysis_warnings
from ...analysis.part.verdict import PartCheck
from ...model.geometry.warnings import region_warnings
from ...model.materials import GRAMS_PER_MM3
from ...model.printing.stance import TURNS
from ...model.printing.warnings import print_warnings
from ...model.problem import Problem
from ...model.result import Analysis, Original, Result, Solid
from ...model.verdict import fingerprint


class Outcome:
    def __init__(
        self, problem: Problem, solver: str, on_result: Callable[[Result], None], elapsed: Callable[[], float]
    ) -> None:
        self._problem, self._solver, self._on_result, self._elapsed = problem, solver, on_result, elapsed
        self.up = problem.build_direction
        self.original: Original | None = None
        self.warnings = list(region_warnings(problem))
        self.best: Result | None = None
        self.volume: float | None = None  # of its solid
        self._usage = np.inf
        self._history: list[tuple[float, float | None, float | None]] = []

    @property
    def passes(self) -> bool:
        return bool(self.best and self.best.acceptable)

    @property
    def passing_volume(self) -> float:
        return self.volume if self.volume and self.passes else np.inf

    def blank(self) -> Result:
        return Result(materials=(), solver=self._solver, problem=self._problem, up=self.up, original=self.original)

    def adopt(self, start: Result) -> None:
        """A design to go on from stands until a lighter one passes, if its verdict was made for this very problem."""
        start, analysis = replace(start, problem=self._problem), start.analysis
        if not (start.acceptable and start.part_mass and analysis and analysis.solid and analysis.passed):
            return
        if analysis.fingerprint == fingerprint(start) and (analysis.nonlinear or not self._problem.nonlinear):
            density = self._problem.material(self._problem.first_material).density
            self.best, self.volume = start, start.part_mass / (density * GRAMS_PER_MM3)
            self._on_result(self.result())

    def sketch(self, check: PartCheck) -> None:
        """Show the first design before anything is known of it."""
        self.volume, analysis = check.blended.volume, check.blank()
        message = self._message(analysis, check.mass)
        self.best = replace(check.result, status="unverified", message=message, analysis=analysis, part_mass=check.mass)
        self._on_result(self.result())

    def offer(self, check: PartCheck, analysis: Analysis, usage: float = 0.0) -> None:
        """A design that passes is taken. Until one does, so is one that is nearer to its limits than any before."""
        if not analysis.passed and (self.passes or max(usage, 1) > self._usage):
            return
        self._usage, self.volume = max(usage, 1), check.blended.volume
        problem, mass = self._problem, check.mass
        cost = mass / 1000 * (problem.material(problem.first_material).price or 0)
        objective = {"volume": self.volume, "mass": mass, "cost": cost}[problem.objective]
        if analysis.passed:
            self._history.append((round(self._elapsed(), 3), objective, None))
        size = np.ptp(check.blended.mesh.vertices @ TURNS[self.up].T, axis=0)
        warnings = (
            *print_warnings(check.result, problem.printing, self.up, size),
            *analysis_warnings(check.result, analysis),
        )
        self.best = replace(
            check.result,
            forces=analysis.forces,
            utilization=analysis.utilization,
            status="feasible" if analysis.passed else "unverified",
            message=self._message(analysis, mass),
            warnings=(*check.frame.lattice.loading.warnings, *warnings),
            objective=objective,
            analysis=analysis,
            history=tuple(self._history),
            part_mass=mass,
        )
        self._on_result(self.result())

    def _message(self, analysis: Analysis, mass: float) -> str:
        if not analysis.passed:
            return " ".join(["No design has passed yet. Allow more time.", *analysis.failures])
        made = "every check" if self._problem.nonlinear else "the checks of linear theory"
        whole = self.original and mass > 0.98 * self.original.mass
        return (
            f"This design passes {made} in every load case."
            + " It is the whole original: no lighter one did." * bool(whole)
        )

    def result(self) -> Result:
        if not self.best:
            message = "The search ended before it found a design. Allow more time."
            return replace(self.blank(), status="no_design", message=message, warnings=tuple(self.warnings))
        return replace(self.best, warnings=tuple(dict.fromkeys((*self.warnings, *self.best.warnings))))

    def too_weak(self, solid: Solid, failures: list[str]) -> Result:
        remedy = "Thicken the part there, hold it at more places, lower the loads, or choose a stronger material."
        message = " ".join(["The part is too weak even when solid.", *failures, remedy])
        if not solid.buckling_factor:
            message = f"The part is not held well enough. {failures[0]} Add a support."
        return replace(
            self.blank(), status="infeasible", message=message, place=solid.place, warnings=tuple(self.warnings)
        )
