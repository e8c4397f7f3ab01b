"""The search on many units: a bound by minimum cuts, then plans from what they leave in doubt."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Mask
from ...control import Control, Ticker
from ...solvers.mincut import MinCut
from ..plans.centres import likely_centre
from ..plans.reshape import joined, reshaped
from ..prices.pricing import Round, rounds
from ..prices.regions import Regions, blocks, split
from ..prices.sculpt import efforts, sculpted
from ..prices.walls import shaped_bounds
from ..problem import ReserveProblem
from .exact import Tools

MOST_ROUNDS = 40
PIECES, NODES = 200, 100  # of a program over the units in doubt
PATIENCE = 2
WALL_ROUNDS, LEAST_RISE = 10, 0.01  # Walls are priced while so many close this share of the gap.
FIRST_REACH = 0.05  # of a band, in widths of the plan
WIDEST_BAND = 0.4  # of the free units; a plan with so much edge has no band
LEAST_GAIN = 0.1  # of what a band's value is above the bound; with less, the band narrows


class LargeSearch:
    def __init__(self, tools: Tools, area: Mask, cutter: MinCut, control: Control) -> None:
        self._tools, self._cutter, self._control = tools, cutter, control
        self._problem = replace(tools.shape.problem, locked_out=~area)
        self._incumbent, self._ticker = tools.incumbent, Ticker(control)
        self._random = np.random.default_rng(tools.solver.seed)
        self.bound = 0.0

    def run(self, starts: Sequence[Mask]) -> None:
        last = self._priced(self._problem, starts, self._control.share(0.6), counts=True)
        if last is None or self._done():
            return
        self._repair(last.shares > 0.5, 0.15 if self._problem.rules.need_cuts else 1.0)
        steps = self._shaped(last) if self._problem.rules.need_cuts else self._finished(last)
        while not self._done() and not self._control.expired() and next(steps, False) is None:
            self._ticker.tell(self._incumbent.objective, self.bound)

    def _done(self) -> bool:
        return self.bound >= self._incumbent.goal

    def _priced(
        self, problem: ReserveProblem, starts: Sequence[Mask], control: Control, counts: bool
    ) -> Round | None:
        """Its bound `counts` only if the problem has no locks but the user's."""
        last, precision = None, min(max(self._incumbent.gap / 10, 2e-5), 1e-3)
        found = rounds(problem, self._cutter, starts, self._tools.solver.seed, control)
        for _, last in zip(range(MOST_ROUNDS), found):
            if counts:
                self.bound = max(self.bound, last.bound)
            self._ticker.tell(min(self._incumbent.objective, last.value), self.bound)
            if last.bound >= min(last.value * (1 - precision), self._incumbent.goal):
                break
        return last

    def _repair(self, selected: Mask, share: float = 0.5) -> None:
        barred, centre = self._problem.locked_out, self._centre(selected)
        self._incumbent.repair(selected, barred, centre, self._control.share(share))

    def _centre(self, selected: Mask) -> int | None:
        if self._problem.rules.max_radius is None:
            return None
        return likely_centre(self._problem, selected, np.flatnonzero(~self._problem.locked_out))

    def _finished(self, last: Round) -> Iterator[None]:
        """The relaxation blends a few plans, and each of its roundings leads to another of them."""
        yield from self._moved(last.shares > 0.5)
        if not self._tools.quick:
            for level in (1e-6, 1 - 1e-6):
                yield from self._moved(last.shares > level)
        yield from self._dived(last)

    def _moved(self, selected: Mask) -> Iterator[None]:
        """Prices a band along the selection's edge, again and again. No blend fits in a band."""
        whole, graph = self._problem, self._problem.graph
        free = ~whole.locked_in & ~whole.locked_out
        reach, value = max(1, round(selected.sum() ** 0.5 * FIRST_REACH)), math.inf
        for _ in range(2 if self._tools.quick else MOST_ROUNDS):
            steps = graph.depths(selected, reach)
            self._control.check()
            while reach and (steps[free] < reach).mean() > WIDEST_BAND:
                reach //= 2
            if not reach:
                return
            held = steps >= reach
            banded = replace(
                whole,
                locked_in=whole.locked_in | (selected & held),
                locked_out=whole.locked_out | (~selected & held),
            )
            last = self._priced(banded, [selected], self._control.share(0.3), counts=False)
            if last is None:
                return
            selected = last.shares > 0.5
            self._repair(selected)
            yield
            if value - last.value < LEAST_GAIN * (last.value - self.bound):
                if last.value > self._incumbent.objective:
                    return
                reach //= 2
            value = last.value

    def _dived(self, last: Round) -> Iterator[None]:
        """Settles the surest of what the relaxation splits, and prices again."""
        problem = self._problem
        for _ in range(MOST_ROUNDS):
            part = (last.shares > 1e-6) & (last.shares < 1 - 1e-6)
            if part.sum() <= PIECES or self._tools.quick:
                break
            if part.sum() > 10 * PIECES:
                self._solve(last.shares > 0.5, part, last)
                yield
            sure = part & (last.shares >= np.quantile(last.shares[part], 0.85) - 1e-6)
            if sure.sum() > part.sum() / 4:  # It is one blurred area, so only a piece can be taken.
                pieces = blocks(problem.graph, sure, 4, self._random)
                sure &= pieces == np.bincount(pieces[sure]).argmax()
            problem = replace(problem, locked_in=problem.locked_in | sure)
            starts = [last.shares > 1e-6, last.shares > 0.5, last.shares > 1 - 1e-6]
            last = self._priced(problem, starts, self._control.share(0.3), counts=False) or last
            self._repair(last.shares > 0.5)
            yield
        self._solve(last.shares > 0.5, last.doubt, last)
        yield

    def _solve(self, selected: Mask, doubt: Mask, last: Round) -> None:
        """A small program over pieces of the units in doubt; the others stay as they are."""
        problem = self._problem
        doubt = doubt & ~problem.locked_in & ~problem.locked_out
        if not doubt.any():
            return
        labels = split(blocks(problem.graph, doubt, PIECES, self._random), [selected])
        regions = Regions(problem, labels, selected & ~doubt, ~selected & ~doubt)
        turn, gap = self._control.share(0.3).quiet(), self._incumbent.gap / 10
        program = replace(regions.program, priority=np.zeros(len(regions.program.objective), int))
        found = self._tools.solver.solve(program, turn, gap, None, NODES)
        if found.values is not None:
            self._repair(found.values[regions.labels] > 0.5)

    def _walled(self, last: Round) -> Iterator[None]:
        """Raises the bound by what the shape rules cost."""
        best, bounds = self._incumbent.objective, []
        given = (self._problem, self._cutter, last.prices, best - last.bound)
        for bound in shaped_bounds(*given, self._control.share(0.5)):
            self.bound = max(self.bound, bound)
            yield
            bounds.append(bound)
            if len(bounds) > 2 * WALL_ROUNDS:
                before = max(bounds[-2 * WALL_ROUNDS : -WALL_ROUNDS])
                if max(bounds[-WALL_ROUNDS:]) - before <= LEAST_RISE * (best - self.bound):
                    return

    def _shaped(self, last: Round) -> Iterator[None]:
        """Locks what the shape rules added or took away, and prices the rest again."""
        whole, control = self._problem, self._control
        if self._incumbent.selected is not None and not self._tools.quick:
            for sweeps in efforts(whole.graph):
                plan, seed = self._incumbent.selected, self._tools.solver.seed
                self._repair(sculpted(whole, plan, last.prices, sweeps, seed, control.share(0.6)))
                yield
            yield from self._walled(last)
        if self._incumbent.selected is not None:
            yield from self._moved(self._incumbent.selected)
        for share in (1.0, 0.3) if whole.rules.one_part else (1.0,):
            problem, selected, failures = whole, last.shares > 0.5, 0
            while failures < PATIENCE:
                before, centre, shaped = self._incumbent.objective, self._centre(selected), selected
                if whole.rules.one_part:
                    shaped = joined(problem, selected, problem.locked_out, centre, control, share)
                if (
                    found := reshaped(problem, shaped, problem.locked_out, centre, control)
                ) is None:
                    break
                near = whole.graph.steps(
                    ~whole.locked_out, np.flatnonzero(found), 2 + found.sum() ** 0.5 / 30
                )
                # Only what borders on the plan may join it, so that no new parts appear far away.
                barred = (
                    whole.locked_out | np.isinf(near) | (selected & ~found)
                    if whole.rules.one_part
                    else whole.locked_out
                )
                problem = replace(
                    whole,
                    locked_in=problem.locked_in | (found & ~selected),
                    locked_out=barred & ~problem.locked_in,
                )
                if (
                    priced := self._priced(problem, [found], control.share(0.3), counts=False)
                ) is None:
                    break
                selected = priced.shares > 0.5
                self._repair(selected)
                failures += self._incumbent.objective >= before * (1 - 1e-3)
                yield
