"""The best reserve, with its proof."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from ..arrays import Mask
from ..control import Control
from ..errors import ZonewrightError
from ..proof import Ending, Proof
from ..solvers.solver import Solver
from .contraction import contracted
from .cuts.separator import ShapeCuts
from .presolve import with_needed_units_locked, with_useless_units_locked
from .problem import ReserveProblem, Solution
from .search.best_first import search
from .search.exact import Tools
from .search.incumbent import SMALL, Incumbent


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
    """None if it is proven that there is no plan."""
    incumbent, ending = Incumbent(problem, gap_percent / 100), Ending(control)
    bound = improve(incumbent, solver, control, starts)
    if (selected := incumbent.final_plan(control)) is None:
        if bound < math.inf:
            raise NoPlanFound(control)
        return None
    objective = problem.objective(selected)
    # No objective is negative and none is a difference, so there is no rounding to forgive near 0.
    proof = Proof.of(objective, incumbent.final_bound(bound), 0.0, gap_percent)
    return Solution(selected, ending.final(proof))


def improve(
    incumbent: Incumbent,
    solver: Solver,
    control: Control,
    starts: Iterable[Mask] = (),
    quick: bool = False,
) -> float:
    """Searches for plans that beat the incumbent, and gives a bound."""
    control.check()
    problem = with_needed_units_locked(incumbent.problem)
    control.check()
    if (contraction := contracted(problem)) is not None:
        problem, starts = contraction.problem, map(contraction.contract, starts)
        incumbent.move_to(contraction)
    control.check()
    if not problem.rules.need_cuts and not incumbent.lists_all:
        problem = with_useless_units_locked(problem, control)
    incumbent.is_small = problem.free_units <= SMALL
    tools = Tools(solver, incumbent, ShapeCuts(problem), quick)
    return search(problem, tools, list(starts), control)
