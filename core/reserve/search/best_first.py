"""Always works on the branch with the lowest bound, which is the bound of the whole problem."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from ...arrays import Mask
from ...control import Control, Ticker
from ...solvers.mincut import MinCut
from ..plans.centres import likely_centre
from ..plans.start import first_selections, priced
from ..plans.templates import largest_shapes
from ..problem import ReserveProblem
from ..room import areas_with_room, least_perimeter
from .branch import Branch
from .exact import Tools
from .incumbent import Incumbent
from .knowledge import Knowledge
from .large import LargeSearch
from .polish import polish

# Beside a cost this many times the best objective, a solver's tolerance could hide a better plan.
WIDEST_RANGE = 100.0
REPAIRED_STARTS = 6
LARGE = 2500  # free units; with more, minimum cuts come first
HUGE = 40_000  # and with more than this, branch and cut would not get past its first relaxation
MOST_WITH_CUTS = 150_000  # Shape cuts take 3 kB for each unit of the graph, free or not.


def search(
    problem: ReserveProblem,
    tools: Tools,
    starts: Sequence[Mask],
    control: Control,
) -> float:
    """Improves the incumbent, and gives a bound. The starts need not keep the rules."""
    incumbent, areas = tools.incumbent, areas_with_room(problem)
    for start in (problem.locked_in, *starts):
        control.check()
        incumbent.offer(start)
    bounds, is_large = [problem.floor] * len(areas), problem.free_units > LARGE
    if is_large:
        for area in areas if math.isinf(incumbent.level) else ():
            for selected, centre in largest_shapes(problem, area, control.share(0.2)):
                incumbent.repair(selected, ~area, centre, control.share(0.1))
        with MinCut(problem.graph, control) as cutter:
            for place, area in enumerate(areas):
                large = LargeSearch(tools, area, cutter, control.share(1 / (len(areas) - place)))
                large.run(starts[-2:])
                bounds[place] = max(large.bound, problem.floor)
        incumbent.bound_every_plan(min(bounds, default=math.inf))
    if not is_large or (math.isinf(incumbent.level) and areas):
        bound = _start(problem, areas, incumbent, starts, control)
        bounds = [max(bound, each) for each in bounds]
    fits = not problem.rules.need_cuts or problem.graph.units <= MOST_WITH_CUTS
    if problem.free_units > HUGE or (tools.quick and is_large) or (problem.free_units and not fits):
        steps, least = polish(tools, control.quiet()), min(bounds, default=math.inf)
        while least < incumbent.goal and fits and not tools.quick and next(steps, False) is None:
            pass
        return incumbent.final_bound(least)
    while True:
        branches = [
            Branch(tools, Knowledge.of(problem, area, bound), control)
            for area, bound in zip(areas, bounds)
        ]
        terms = problem.boundary_weight * problem.graph.length
        terms = np.append(problem.cost[~problem.locked_out], terms)
        floor = terms[terms < incumbent.cutoff].max(initial=0) / WIDEST_RANGE
        found = _least_bound(branches, incumbent, floor, control)
        if incumbent.level >= floor:
            return incumbent.final_bound(found)


def _start(
    problem: ReserveProblem,
    areas: list[Mask],
    incumbent: Incumbent,
    starts: Sequence[Mask],
    control: Control,
) -> float:
    """First plans and a first bound, without a solver."""
    bound, worth = priced(problem, control)
    bound += problem.boundary_weight * least_perimeter(problem)
    incumbent.bound_every_plan(bound)
    opening = control.share(0.3)
    for area in areas:
        selections: Iterable[Mask] = starts[-REPAIRED_STARTS:]
        if math.isinf(incumbent.level) or not incumbent.is_small:
            selections = itertools.chain(
                selections, first_selections(problem, worth, ~area, control)
            )
        for selected in selections:
            if bound >= incumbent.goal or (
                math.isfinite(incumbent.objective) and opening.expired()
            ):
                break
            centre = None
            if problem.rules.max_radius is not None:
                centre = likely_centre(problem, selected, np.flatnonzero(area))
            incumbent.repair(selected, ~area, centre, control)
    return bound


def _least_bound(
    branches: list[Branch], incumbent: Incumbent, floor: float, control: Control
) -> float:
    """Gives up if the incumbent falls below the floor."""
    order, settled, ticker = itertools.count(), math.inf, Ticker(control)
    heap = [(branch.known.bound, next(order), branch) for branch in branches]
    while heap and heap[0][0] < incumbent.goal and incumbent.level >= floor:
        if control.expired():
            break
        ticker.tell(incumbent.objective, min(settled, heap[0][0]))
        branch = heapq.heappop(heap)[2]
        going = next(branch.steps, False) is None
        for each in branch.children or [branch] * going:
            heapq.heappush(heap, (each.known.bound, next(order), each))
        if not going and not branch.children:
            settled = min(settled, branch.known.bound)
    return min(settled, heap[0][0]) if heap else settled
