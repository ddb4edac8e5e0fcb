"""The search for a lighter part: a layout, then rounds of sizing on its solid; and again from another layout."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...analysis.part.verdict import Bench, PartCheck
from ...analysis.verdict import OutOfTime
from ...model.arrays import norm
from ...model.errors import InputError, StrutworkError
from ...model.options import SolveOptions
from ...model.problem import Problem
from ...model.progress import Progress
from ...model.result import Analysis, Result
from ...solid.part.original import Original
from ..backends import make_backend
from .candidates import candidates_in
from .layout import Layout
from .margins import Margins
from .outcome import Outcome
from .setup import build_direction, rate_original
from .sizing import Design, Step, with_beams

_NODES = (150, 90, 240)  # for each layout in turn
_ROUGH_ROUNDS, _ROUGH = 3, 1.5  # the first rounds of a layout use cells that are so much coarser
_FIRST_AIM, _AIM = 0.88, 0.97  # the usage to size for
_SETBACK = 1.2  # beams are put back if the usage rises so far beyond its aim without them
_GAIN = 0.01  # a design must be lighter by this share to be worth a verdict
_PATIENCE = 5  # rounds with no such gain, after which a layout is left
_LATE, _MOST_ROUNDS = 15, 40


class _Over(Exception):
    pass


class PartSearch:
    def __init__(
        self,
        problem: Problem,
        options: SolveOptions,
        on_result: Callable[[Result], None],
        on_progress: Callable[[Progress], None],
        stopped: Callable[[], bool],
        started: float,
    ) -> None:
        self._problem, self._options, self._on_progress = problem, options, on_progress
        self._stopped, self._started, self._rounds = stopped, started, 0
        self._random = np.random.default_rng(options.seed)
        self._outcome = Outcome(problem, options.solver, on_result, self._elapsed)
        self._round_seconds = 0.0
        self._tried_whole = False
        self._latest: Design | None = None

    def run(self, start: Result | None) -> Result:
        outcome = self._outcome
        if start and self._problem.printing.up in ("auto", start.up):
            outcome.adopt(start)
        self._tell("Finding the mounts")
        original = Original(self._problem)
        self._bench = Bench(original)
        self._diameters = self._bench.diameters
        outcome.up = start.up if start and self._problem.printing.up == "auto" else build_direction(original)
        # This refuses supports that cannot balance the loads.
        self._bench.anchors.loading(self._bench.anchors.nodes, outcome.up)
        self._tell("Checking the original")
        outcome.original, weakness = rate_original(original, outcome.up)
        if weakness and not outcome.passes:
            return outcome.too_weak(*weakness)
        starts: list[Design | int] = [self._resumed(start), *_NODES] if start else [*_NODES]
        errors: list[StrutworkError | MemoryError] = []
        with suppress(_Over):
            for each in starts:
                try:
                    if isinstance(each, Design):
                        self._improve(each, rough=0)
                    else:
                        self._improve(self._layout(each), _ROUGH_ROUNDS)
                except (StrutworkError, MemoryError) as error:
                    errors.append(error)
            with suppress(StrutworkError, MemoryError):
                self._fall_back()
        if errors and not outcome.passes and (not outcome.best or isinstance(errors[0], InputError)):
            raise errors[0]
        reasons = dict.fromkeys(str(error) or "It ran out of memory." for error in errors)
        outcome.warnings += [f"A layout was given up. {reason}" for reason in reasons]
        return outcome.result()

    def _elapsed(self) -> float:
        return time.time() - self._started

    def _left(self) -> float:
        return 0.0 if self._stopped() else self._options.time_limit - self._elapsed()

    def _tell(self, stage: str, needs: float | None = None) -> None:
        """It ends the search if the stage `needs` more seconds than are left."""
        outcome, seconds = self._outcome, self._elapsed()
        if needs is not None and self._left() <= needs:
            raise _Over
        objective = outcome.best.objective if outcome.best else None
        self._on_progress(
            Progress(min(seconds / self._options.time_limit, 1), stage, seconds, outcome.volume, objective)
        )

    def _count_rounds(self) -> None:
        if self._outcome.passes and self._options.rounds is not None and self._rounds >= self._options.rounds:
            raise _Over

    def _fitted(self, result: Result) -> Design:
        sizes = self._diameters
        diameters = sizes[np.searchsorted(np.sqrt(sizes[1:] * sizes[:-1]), result.diameters)]
        blank = replace(self._outcome.blank(), nodes=result.nodes, kept=result.kept)
        return Design.of(with_beams(blank, result.beams, diameters))

    def _resumed(self, start: Result) -> Design:
        design = self._fitted(start)
        self._tell("Checking the earlier design")
        check = PartCheck(design.result, self._bench)
        if check.blended.loose or check.frame.is_mechanism:
            raise InputError("The design to go on from does not join this part's mounts. Solve afresh.")
        return design

    def _layout(self, count: int) -> Design:
        self._count_rounds()
        self._tell("Placing nodes", 4 * self._round_seconds if self._outcome.passes else 0)
        thinnest, thickest = self._diameters[[0, -1]].tolist()
        candidates = candidates_in(self._bench.original, count, 0.7 * thinnest, self._random)
        self._tell("Choosing the layout", 0)
        layout = Layout(candidates, self._outcome.up, thinnest, thickest)
        return self._fitted(layout.choose(make_backend(self._options)))

    def _improve(self, design: Design, rough: int) -> None:
        outcome, aim, idle, hot, lightest, before = self._outcome, _FIRST_AIM, 0, 0, np.inf, np.inf
        assert outcome.original
        margins = Margins(self._bench.original, outcome.original)
        for number in range(_MOST_ROUNDS):
            self._count_rounds()
            self._rounds += 1
            self._latest = design
            if number >= _LATE or (self._round_seconds and self._left() < 3 * self._round_seconds):
                self._fall_back()
            self._tell("Sizing the beams", self._round_seconds if outcome.best else 0)
            began, hurried = time.time(), not outcome.passes and self._left() < 8 * self._round_seconds
            check = PartCheck(design.result, self._bench, _ROUGH if number < rough and not hurried else 1)
            if not outcome.best:
                outcome.sketch(check)
            usage, volume = margins.usage(check), check.blended.volume
            worst, step = max(usage.values()), Step(design, check, self._diameters, usage)
            self._round_seconds = time.time() - began
            if design.unpruned and worst > _SETBACK * max(before, 1):
                design = design.unpruned
                continue
            before = worst
            if check.coarseness == 1 and worst <= 1 and volume < (1 - _GAIN) * outcome.passing_volume:
                verdict = self._verdict(check)
                outcome.offer(check, verdict)
                if not verdict.passed:
                    if margins.learn(check, verdict):
                        step = Step(design, check, self._diameters, margins.usage(check))
                        design = step.resized(aim, 0.12, prune=False, patch=True)
                    else:
                        design = step.stiffened(margins.shortfall(verdict))
                    continue
            elif not outcome.passes:
                outcome.offer(check, check.unchecked(), worst)
            if check.coarseness == 1:
                idle = 0 if worst <= 1 and volume < (1 - _GAIN) * lightest else idle + 1
                lightest = min(lightest, volume if worst <= 1 else np.inf)
                aim = min(1.04 * max(aim, worst), _AIM) if worst <= 1 else aim * (0.98 if outcome.passes else 0.94)
            if idle >= _PATIENCE and outcome.passes:
                return
            hot = hot + 1 if max(usage["peak"], usage["volume"]) > 1 else 0
            pace = max(0.25 * 0.87**number, 0.08, min(worst - 1, 0.25))
            design = step.resized(aim, pace, prune=worst < 1.5, patch=hot >= 2)
            if check.coarseness == 1 and design.is_like(check.result):
                if outcome.passes:
                    return
                design = step.stiffened(1.5)

    def _verdict(self, check: PartCheck) -> Analysis:
        def watch(_share: float) -> None:
            if self._left() <= 0:
                raise OutOfTime("The solve had no time for it. Check the design, or allow more time.")

        self._tell("Checking the design", 0)
        return check.verdict(progress=watch, thrifty=True)

    def _fall_back(self) -> None:
        """Once, if nothing has passed for long: keep all of the original, so that the user has a part that holds."""
        if self._outcome.passes or self._tried_whole or not (design := self._latest):
            return
        self._tried_whole, bounds = True, self._bench.original.bounds
        whole = np.append(bounds.mean(axis=0), norm(np.ptp(bounds, axis=0)))
        check = PartCheck(replace(design.result, kept=whole[None]), self._bench)
        self._outcome.offer(check, self._verdict(check), max(check.model.usage.values()))
