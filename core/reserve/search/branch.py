"""A share of all plans, and the steps that raise its bound until it holds no better one."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...arrays import Floats, Ints, Mask
from ...control import Control
from ..cuts.separator import near_miss_cut
from ..plans.anneal import annealed
from ..plans.breed import bred
from ..plans.centres import halves, likely_centre, too_wide
from ..plans.reshape import joined
from .bounding import Bounding
from .exact import Tools, solve_free
from .incumbent import keeps_sums
from .knowledge import Knowledge
from .model import Model
from .polish import polish

FIRST_KERNEL = 50  # free units
KERNEL_NODES = 300
OPEN_NODES = 1000  # A branch that needs more is split, if it has several centres.
LAST_KERNEL = 1000
FAR = 0.01  # a gap
MOST_TO_PROBE = 4000  # free units


class Branch:
    def __init__(self, tools: Tools, known: Knowledge, control: Control) -> None:
        self.known, self._tools, self._control = known, tools, control
        self._problem, self._incumbent = known.problem, tools.incumbent
        self.children: list[Branch] = []
        self._x: Floats = np.zeros(self._problem.graph.nodes)  # the last relaxation
        self.steps = self._steps()

    def _steps(self) -> Iterator[None]:
        """Pauses after each step, so that the search can turn to a branch with a lower bound."""
        known, control = self.known, self._control
        self._tighten(probe=False)
        yield
        centres = known.centres if self._centre_is_open() else None
        if centres is not None and too_wide(self._problem, self._x > 0.5, centres):
            self._scout_centre(centres)
            if not self._tools.quick:
                self._split()
            return
        yield from self._improve()
        for _ in polish(self._tools, control.share(0.5).quiet()) if self._far_from_proof() else ():
            yield
            if not self._far_from_proof():
                break
        if self._tools.quick:
            return
        if known.centres is None and not self._problem.floor and self._far_from_proof():
            for selected in bred(self._problem, self._tools.solver.seed, control.share(0.7)):
                self._repair(selected)
            yield
        if self._far_from_proof() and self._problem.rules.one_part and known.centres is None:
            for share in (0.3, 0.05):
                self._scout_near(
                    joined(self._problem, self._x > 0.5, known.beyond_reach, None, control, share)
                )
                yield
        if len(self._free()) > MOST_TO_PROBE:
            self._tighten(probe=False)
            yield
        while FIRST_KERNEL < (free := len(self._free())) <= MOST_TO_PROBE and self._near():
            self._tighten(probe=True)
            yield
            if not 150 <= len(self._free()) <= 0.7 * free:
                break
        # Solvers define the gap in their own ways, so a second solve may have to close it.
        for gap in (0.9 * self._incumbent.gap, 0.0):
            nodes = OPEN_NODES if self._centre_is_open() else None
            # Where there are other branches, this one's bound says little about the problem's.
            turn = control if known.centres is None else control.quiet()
            while not self._solve(self._free(), turn, gap, nodes):
                if self._centre_is_open():
                    self._split()
                yield
            yield

    def _improve(self) -> Iterator[None]:
        """Rounds the relaxation, then solves ever larger kernels for as long as that pays."""
        incumbent, size = self._incumbent, FIRST_KERNEL
        self._round()
        yield
        if self.known.centres is None and not self._problem.floor and self._far_from_proof():
            for selected in annealed(self._problem, self._tools.solver.seed, self._control):
                self._repair(selected)
            yield
            if self._tools.quick and self._problem.boundary_weight:
                return
        while size < min(2 * len(self._free()) // 3, LAST_KERNEL):
            before = incumbent.objective
            turn, gap = self._control.share(0.3).quiet(), incumbent.gap / 10
            settled = self._solve(self._kernel(size), turn, gap, KERNEL_NODES)
            yield
            if not settled and size > FIRST_KERNEL and math.isfinite(incumbent.objective):
                break
            if incumbent.objective == before and (math.isfinite(before) or size > 400):
                break
            size *= 2

    def _far_from_proof(self) -> bool:
        return self.known.bound < (1 - FAR) * self._incumbent.level

    def _near(self) -> bool:
        """Whether the bound is close enough for probes to fix anything."""
        return self.known.bound >= 0.9 * self._incumbent.level or len(self._free()) < 150

    def _scout(self, known: Knowledge) -> None:
        """Looks for good plans in a part of the branch. What it proves there is of no use."""
        scout = Branch(self._tools, known, self._control.share(0.3).quiet())
        scout._tighten(probe=False)
        steps = scout._improve()
        while known.bound < self._incumbent.goal and not scout.children:
            if scout._control.expired() or next(steps, False) is False:
                break

    def _scout_centre(self, centres: Ints) -> None:
        if self._far_from_proof() and self._tools.scouting.due():
            before = self._incumbent.objective
            centre = likely_centre(self._problem, self._x > 0.5, centres)
            self._scout(self.known.about(np.array([centre])))
            self._tools.scouting.record(self._incumbent.objective < before)

    def _scout_near(self, selected: Mask) -> None:
        """Kept near a selection in one part, a relaxation cannot scatter."""
        reach = 1 + math.sqrt(selected.sum()) / 4
        steps = self._problem.graph.steps(~self.known.beyond_reach, np.flatnonzero(selected), reach)
        self._scout(self.known.within(np.isfinite(steps)))

    def _centre_is_open(self) -> bool:
        return self.known.centres is not None and len(self.known.centres) > 1

    def _free(self) -> Ints:
        taken, barred = self.known.fixed(self._incumbent.cutoff)
        return np.flatnonzero(~taken & ~barred)

    def _tighten(self, probe: bool) -> None:
        """Cuts the relaxation until that stops paying, then fixes units by their bounds."""
        known, incumbent, cutoff = self.known, self._incumbent, self._incumbent.cutoff
        taken, barred = known.fixed(cutoff)
        if (taken & barred).any() or (taken | barred).all():
            self._solve(self._free(), self._control, 0.0, None)
            return
        model = Model(self._problem, taken, barred, cutoff)
        separator = self._tools.shape.separator(model.variables, known.centres)
        bounding = Bounding(self._tools.solver, model, separator, known.cuts)
        control = self._control.share(0.6)
        history: list[float] = []
        while known.bound < incumbent.goal:
            relaxed = bounding.solve(control if history else self._control, cutoff)
            if known.centres is None and model.admits(incumbent.selected):
                incumbent.require_covered(relaxed.bound)
            known.raise_bound(relaxed.bound, cutoff)
            if relaxed.values is None:
                break
            bounding.by_reduced_costs(relaxed, relaxed.values, known.states)
            self._x = model.variables.terms(relaxed.values)[: len(taken)]
            history.append(relaxed.bound)
            if len(model.variables.free) > MOST_TO_PROBE and len(history) % 4 == 1:
                self._round()
            if _stalled(history, incumbent.level) or not bounding.cut_off(relaxed.values):
                if probe and bounding.warm:
                    bounding.probe(relaxed.values, known.states, cutoff, control)
                break
        if separator is not None:
            known.add_cuts(separator.found)
        known.raise_bound(known.states.min(axis=0).max(), cutoff)

    def _round(self) -> None:
        """A relaxation mixes a few plans, so it is cut at each level that they give."""
        levels, counts = np.unique(np.round(self._x[self._x > 0.01], 3), return_counts=True)
        for level in (0.5, 0.01, *levels[np.argsort(-counts, kind="stable")[:3]] - 0.001):
            self._repair(self._x > level)

    def _repair(self, selected: Mask) -> Mask | None:
        centres = self.known.centres
        centre = None if centres is None else likely_centre(self._problem, selected, centres)
        return self._incumbent.repair(selected, self.known.beyond_reach, centre, self._control)

    def _kernel(self, size: int) -> Ints:
        """The units most in doubt: those that are fractional, then those cheapest to flip."""
        free, graph, x = self._free(), self._problem.graph, self._x
        edge = graph.beside(x > 1e-6) | graph.beside(x < 1 - 1e-6)
        doubt = np.minimum(x, 1 - x) > 1e-6
        price = self.known.states.max(axis=0)
        order = np.lexsort((price[free], ~edge[free], ~doubt[free]))
        return free[order[: size + doubt[free].sum()]]

    def _solve(self, kernel: Ints, control: Control, gap: float, nodes: int | None) -> bool:
        """Over the kernel; other units stay as the relaxation has them. Says if that is done."""
        known, problem, cutoff = self.known, self._problem, self._incumbent.cutoff
        taken, barred = known.fixed(cutoff)
        held = ~taken & ~barred
        held[kernel] = False
        chosen = self._x > 0.5
        fixed = (taken | (held & chosen), barred | (held & ~chosen))
        found = solve_free(self._tools, known, fixed, self._repair, control, gap, nodes)
        # Any other plan has a held unit in its other state.
        others = known.states[1 - chosen[held], held].min(initial=math.inf)
        known.raise_bound(min(found.bound, others), cutoff)
        if not held.any():
            known.add_cuts(found.cuts)
        valid = found.plan is None or self._incumbent.offer(found.plan)
        if found.plan is None or valid:
            return found.finished
        self._repair(found.plan)
        if not (keeps_sums(problem, found.plan) and self._centre_is_open()):
            known.add_cuts([near_miss_cut(problem, found.plan)])
        elif not self._tools.quick:
            self._split()
        return False

    def _split(self) -> None:
        known = self.known
        if known.centres is not None:
            centres = known.centres[~known.fixed(self._incumbent.cutoff)[1][known.centres]]
            parts = halves(self._problem, centres)
            self.children = [
                Branch(self._tools, known.about(each), self._control) for each in parts
            ]


def _stalled(history: list[float], best: float) -> bool:
    if len(history) < 6:
        return False
    room = best - history[-1] if math.isfinite(best) else 0.01 * abs(history[-1])
    return history[-1] - history[-6] <= 0.01 * room
