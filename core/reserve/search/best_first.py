"""Always works on the branch with the lowest bound, which is the bound of the whole problem."""

from __future__ import annotations

import heapq
import itertools
import math

import numpy as np

from ...arrays import Mask
from ...control import Control
from ...solvers.solver import Solver
from ..problem import ReserveProblem
from .branch import Branch
from .centres import likely_centre
from .cuts import ShapeCuts
from .exact import Tools
from .incumbent import Incumbent
from .knowledge import Knowledge
from .start import first_selections, priced

# Beside a cost this many times the best objective, a solver's tolerance could hide a better plan.
WIDEST_RANGE = 100.0


def search(
    problem: ReserveProblem,
    areas: list[Mask],
    incumbent: Incumbent,
    solver: Solver,
    control: Control,
) -> float:
    """Improves the incumbent, and gives a bound. Every plan must lie within one of the areas."""
    bound, worth = priced(problem, control)
    opening = control.share(0.3)
    for area in areas:
        for selected in first_selections(problem, worth, ~area):
            if incumbent.selected is not None and opening.expired():
                break
            centre = None
            if problem.rules.max_radius is not None:
                centre = likely_centre(problem, selected, np.flatnonzero(area))
            incumbent.repair(selected, ~area, centre, control)
    tools = Tools(solver, incumbent, ShapeCuts(problem))
    while True:
        branches = [Branch(tools, Knowledge.of(problem, area, bound), control) for area in areas]
        dearest = problem.cost[~problem.locked_out & (problem.cost < incumbent.cutoff)].max(
            initial=0
        )
        found = _least_bound(branches, incumbent, dearest / WIDEST_RANGE, control)
        if incumbent.objective >= dearest / WIDEST_RANGE:
            return incumbent.final_bound(found)


def _least_bound(
    branches: list[Branch], incumbent: Incumbent, floor: float, control: Control
) -> float:
    """Gives up if the incumbent falls below the floor."""
    order, settled = itertools.count(), math.inf
    heap = [(branch.known.bound, next(order), branch) for branch in branches]
    while heap and heap[0][0] < incumbent.goal and incumbent.objective >= floor:
        if control.expired():
            break
        incumbent.tell(min(settled, heap[0][0]), control)
        branch = heapq.heappop(heap)[2]
        going = next(branch.steps, False) is None
        for each in branch.children or [branch] * going:
            heapq.heappush(heap, (each.known.bound, next(order), each))
        if not going and not branch.children:
            settled = min(settled, branch.known.bound)
    return min(settled, heap[0][0]) if heap else settled
