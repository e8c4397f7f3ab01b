"""Plans from a subproblem's linear relaxation."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...arrays import Ints
from ...search.schedule import Step, run_schedule
from .. import tuning
from ..branching.branch_and_cut import solve_kernel
from ..branching.centres import likely_centre
from ..branching.subproblem import Subproblem


def round_relaxation(subproblem: Subproblem) -> None:
    """A relaxation mixes a few plans, so it is also cut just below its three commonest levels."""
    x = subproblem.x
    levels, counts = np.unique(np.round(x[x > 0.01], 3), return_counts=True)
    for level in (0.5, 0.01, *levels[np.argsort(-counts, kind="stable")[:3]] - 0.001):
        subproblem.repair(x > level)


def search_kernel(subproblem: Subproblem) -> bool:
    """Kernel search: a program over the units most in doubt. Says whether to try a larger one."""
    incumbent, size = subproblem.incumbent, subproblem.kernel_size
    if size >= min(2 * len(subproblem.free()) // 3, tuning.LAST_KERNEL):
        return False
    before, control = incumbent.value, subproblem.control.share(tuning.HEURISTIC_SHARE).quiet()
    gap_percent = tuning.HEURISTIC_GAP_SHARE * incumbent.gap_percent
    finished = solve_kernel(
        subproblem, _kernel(subproblem), control, gap_percent, tuning.KERNEL_NODES
    )
    subproblem.kernel_size *= 2
    if incumbent.value == math.inf:
        return size <= tuning.LAST_KERNEL_WITHOUT_PLAN
    return incumbent.value < before and (finished or size == tuning.FIRST_KERNEL)


def _kernel(subproblem: Subproblem) -> Ints:
    """The fractional units, then those on an edge that are cheapest to flip."""
    free, graph, x = subproblem.free(), subproblem.model.graph, subproblem.x
    edge = graph.beside(x > 1e-6) | graph.beside(x < 1 - 1e-6)
    fractional = np.minimum(x, 1 - x) > 1e-6
    flipped = subproblem.unit_bounds.max(axis=0)
    order = np.lexsort((flipped[free], ~edge[free], ~fractional[free]))
    return free[order[: subproblem.kernel_size + fractional[free].sum()]]


def scout_centre(schedule: Sequence[Step[Subproblem]], subproblem: Subproblem) -> None:
    """Looks for plans about the likeliest centre. What it proves there is of no use."""
    if subproblem.centres is None or not subproblem.scouting.due():
        return
    before = subproblem.incumbent.value
    scout = subproblem.part(subproblem.control.share(tuning.HEURISTIC_SHARE).quiet())
    scout.pin(np.array([likely_centre(subproblem.model, subproblem.x > 0.5, subproblem.centres)]))
    run_schedule(schedule, scout)
    subproblem.scouting.record(subproblem.incumbent.value < before)
