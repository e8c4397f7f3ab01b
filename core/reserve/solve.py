"""The best reserve, with its proof."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Mask
from ..control import Control
from ..errors import ZonewrightError
from ..proof import Proof
from ..solvers.solver import Solver
from .cuts.separator import ShapeCuts
from .plans.repair import without_idle_units
from .problem import ReserveProblem, Solution
from .search.best_first import HUGE, search
from .search.exact import Tools
from .search.incumbent import Incumbent


class NoPlanInTime(ZonewrightError):
    def __init__(self) -> None:
        super().__init__(
            "No reserve that keeps every rule was found in the time, and there may be none. "
            "Allow more time, or loosen MAX_PERIMETER, MAX_RADIUS or NO_HOLES."
        )


def best_reserve(
    problem: ReserveProblem,
    solver: Solver,
    gap_percent: float,
    control: Control,
    starts: Sequence[Mask] = (),
) -> Solution | None:
    """None if it is proven that there is no plan."""
    incumbent = Incumbent(problem, gap_percent / 100)
    bound = improve(incumbent, solver, control, starts)
    if incumbent.selected is None:
        if bound < math.inf:
            raise NoPlanInTime
        return None
    selected = without_idle_units(problem, incumbent.selected, control)
    objective = problem.objective(selected)
    # No objective is negative and none is a difference, so there is no rounding to forgive near 0.
    return Solution(selected, Proof.of(objective, min(bound, objective), 0.0, gap_percent))


def improve(
    incumbent: Incumbent,
    solver: Solver,
    control: Control,
    starts: Iterable[Mask] = (),
    quick: bool = False,
) -> float:
    """Searches for plans that beat the incumbent, and gives a bound."""
    control.check()
    problem = _with_needed_units_locked(incumbent.problem)
    control.check()
    if not problem.rules.need_cuts and not incumbent.lists_all and problem.graph.units <= HUGE:
        problem = _with_useless_units_locked(problem)
    tools = Tools(solver, incumbent, ShapeCuts(problem), quick)
    return search(problem, tools, list(starts), control)


def _with_needed_units_locked(problem: ReserveProblem) -> ReserveProblem:
    """A unit is needed if it holds more of a feature than can be spared."""
    amounts = problem.amounts
    spare = amounts @ ~problem.locked_out - problem.needed
    needed = amounts.data > np.repeat(spare + 1e-12 * problem.targets, np.diff(amounts.indptr))
    locked_in = problem.locked_in.copy()
    locked_in[amounts.indices[needed]] = True
    return replace(problem, locked_in=locked_in & ~problem.locked_out)


def _with_useless_units_locked(problem: ReserveProblem) -> ReserveProblem:
    """A unit is useless if it holds nothing and cannot shorten the perimeter."""
    graph, locked_out = problem.graph, problem.locked_out.copy()
    empty = (problem.amounts.T @ np.ones(len(problem.needed)) == 0) & ~problem.locked_in
    closed = graph.lengths @ locked_out
    while (
        useless := empty & ~locked_out & (2 * closed >= graph.outlines * problem.counts_perimeter)
    ).any():
        locked_out |= useless
        closed += np.asarray(graph.lengths[useless].sum(axis=0)).ravel()
    return replace(problem, locked_out=locked_out)
