"""The best reserve, with its proof."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..arrays import Mask
from ..control import Control
from ..errors import ZonewrightError
from ..proof import Ending, Proof
from ..search.options import Answer
from ..search.pool import SolutionPool
from ..search.schedule import run_schedule
from ..solvers.solver import Solver
from .heuristics.idle import without_idle_units
from .model import Model, compile_model
from .problem import ReserveProblem, Solution
from .schedule import SCHEDULE
from .state import Search, WarmStart


class NoPlanFound(ZonewrightError):
    """Nor is it proven that there is none."""

    def __init__(self, control: Control) -> None:
        if control.hurried:
            super().__init__(
                "No reserve that keeps every rule was found in the time, and there may be none. "
                "Allow more time, or loosen MAX_PERIMETER, MAX_RADIUS or NO_HOLES."
            )
        else:
            super().__init__(
                "The search found no reserve that keeps every rule, and there may be none. Loosen "
                "MAX_PERIMETER, MAX_RADIUS or NO_HOLES, or plan on fewer, larger units."
            )


def best_reserve(
    problem: ReserveProblem,
    solver: Solver,
    gap_percent: float,
    control: Control,
    starts: Sequence[Mask] = (),
) -> Solution | None:
    return best_plan(compile_model(problem), solver, gap_percent, control, starts)


def best_plan(
    model: Model, solver: Solver, gap_percent: float, control: Control, starts: Sequence[Mask] = ()
) -> Solution | None:
    """None if it is proven that there is no plan."""
    ending = Ending(control)
    answer = solve(model, solver, gap_percent, control, WarmStart(starts))
    if (best := answer.option) is None:
        if answer.bound < math.inf:
            raise NoPlanFound(control)
        return None
    proof = Proof.of(best.value, answer.bound, model.scale(best.plan), gap_percent)
    return Solution(best.plan, ending.final(proof))


def solve(
    model: Model,
    solver: Solver,
    gap_percent: float,
    control: Control,
    warm: WarmStart,
    ceiling: float = math.inf,
    pool: SolutionPool[Mask] | None = None,
    quick: bool = False,
) -> Answer[Mask]:
    """The best plan below the ceiling; with a pool, all plans go there instead."""
    search = Search(model, solver, control, gap_percent, warm, ceiling, pool, quick)
    run_schedule(SCHEDULE, search)
    incumbent, option = search.incumbent, search.incumbent.kept
    if search.plan is not None:
        tidy = without_idle_units(search.stated, search.plan, control)
        # It may tie with the plan that it replaces, and the incumbent would then not take it.
        if tidy is not search.plan and search.offer(tidy):
            option = search.option(tidy)
    if option is None:
        return Answer(None, incumbent.proven_bound)
    warm.remember(option.plan)
    return Answer(option if option.value < ceiling else None, incumbent.proven_bound)
