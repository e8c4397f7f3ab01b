"""Branch and cut over the units that are left free."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ...arrays import Floats, Mask
from ...control import Control
from ...solvers.backoff import Backoff
from ...solvers.no_goods import with_no_good_cuts
from ...solvers.program import Outcome, Rows
from ...solvers.solver import Solver
from ..cuts.separator import ShapeCuts
from .incumbent import Incumbent
from .knowledge import Knowledge
from .model import Model


@dataclass(frozen=True)
class Tools:
    solver: Solver
    incumbent: Incumbent
    shape: ShapeCuts
    quick: bool = False  # Branches stop before their costly steps.
    scouting: Backoff = field(default_factory=lambda: Backoff(most=30))


@dataclass(frozen=True)
class Finding:
    """Its bound and cuts hold only where the units are fixed as they were for the solve."""

    finished: bool  # or failed, so that solving again would bring nothing
    bound: float
    plan: Mask | None  # It may miss a target by a rounding error, or a radius with an open centre.
    cuts: list[Rows]


def solve_free(
    tools: Tools,
    known: Knowledge,
    fixed: tuple[Mask, Mask],
    repair: Callable[[Mask], Mask | None] | None,
    control: Control,
    gap: float,
    nodes: int | None,
) -> Finding:
    problem, incumbent = known.problem, tools.incumbent
    taken, barred = fixed
    if (taken & barred).any():
        return Finding(True, math.inf, None, [])
    if (taken | barred).all():
        valid = incumbent.offer(taken)
        bound = problem.objective(taken) if valid and not incumbent.lists_all else math.inf
        return Finding(True, bound, None, [])
    model = Model(problem, taken, barred, incumbent.to_beat)
    variables = model.variables
    separator = tools.shape.separator(variables, known.centres)

    def mend(values: Floats) -> Floats | None:
        plan = None if repair is None else repair(variables.selection(values))
        return variables.values(plan) if plan is not None and model.admits(plan) else None

    program = replace(
        model.program,
        lazy=None if separator is None else separator.broken,
        spare=_not_redundant(variables.rows(known.cuts)),
        repair=mend,
    )
    if incumbent.lists_all:
        program = with_no_good_cuts(
            program, lambda x: incumbent.offer(variables.selection(x)), lambda: incumbent.to_beat
        )
    limit = incumbent.to_beat if math.isfinite(incumbent.to_beat) else None
    result = tools.solver.solve(model.with_counts(program), control, gap, limit, nodes)
    plan = None if result.values is None else variables.selection(result.values)
    cuts = [] if separator is None else separator.found
    bound = min(result.bound, incumbent.to_beat) if incumbent.lists_all else result.bound
    return Finding(result.status is not Outcome.STOPPED, bound, plan, cuts)


def _not_redundant(rows: Rows) -> Rows:
    """The rows that some point between 0 and 1 breaks."""
    ones = np.ones(rows.matrix.shape[1])
    least, most = rows.matrix.minimum(0) @ ones, rows.matrix.maximum(0) @ ones
    return rows[(least < rows.lower - 1e-9) | (most > rows.upper + 1e-9)]
