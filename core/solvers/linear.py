"""A small linear program with its duals, in this process.

The duals serve as Lagrange multipliers. Any multipliers give a true bound, so a poor answer here
can cost time but never a proof.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize, sparse

from ..arrays import Floats
from ..control import Control
from . import highs
from .packages import importable
from .program import Program, Rows
from .waiting import abandoned_on_cancel

LEAST_SECONDS = 1.0  # Even when time is up, a first plan may depend on the answer.
THREAD_FROM = 5_000  # entries; a smaller program is solved before a thread would have started


@dataclass(frozen=True)
class LinearSolution:
    objective: float
    values: Floats  # without the slacks
    multipliers: Floats  # for each row; none is negative


def solve_elastic(
    program: Program, soft_rows: int, penalty: float, control: Control
) -> LinearSolution | None:
    """Minimises over rows that have only upper limits. None if every back end fails.

    The first `soft_rows` may be broken, at the penalty for each unit. So the program always has a
    solution, and nothing depends on a solver's word that it has none.
    """
    rows, size = program.rows, len(program.objective)
    matrix = sparse.hstack([rows.matrix, -sparse.eye(len(rows), soft_rows)], "csr")
    elastic = Program(
        np.append(program.objective, np.full(soft_rows, penalty)),
        Rows(matrix, rows.lower, rows.upper),
        np.append(program.lower, np.zeros(soft_rows)),
        np.append(program.upper, np.full(soft_rows, np.inf)),
        np.zeros(size + soft_rows, bool),
    )
    seconds = max(min(control.seconds_left, 1e9), LEAST_SECONDS)
    for backend in [_with_highspy] * importable("highspy") + [_with_scipy]:
        work = partial(backend, elastic, seconds)
        try:
            found = abandoned_on_cancel(work, control) if matrix.nnz > THREAD_FROM else work()
        except Exception:  # Each solver has its own kinds.
            found = None
        control.check()
        if found is not None and np.isfinite(np.append(found.values, found.multipliers)).all():
            multipliers = np.maximum(found.multipliers, 0)
            return LinearSolution(found.objective, found.values[:size], multipliers)
        if control.expired():
            break
    return None


def _with_highspy(program: Program, seconds: float) -> LinearSolution | None:
    import highspy

    model = highs.new_model(time_limit=seconds)
    highs.load(model, program)
    model.run()
    if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = model.getSolution()
    values, duals = np.array(solution.col_value), np.array(solution.row_dual)
    return LinearSolution(model.getObjectiveValue(), values, -duals)


def _with_scipy(program: Program, seconds: float) -> LinearSolution | None:
    found = optimize.linprog(
        program.objective,
        program.rows.matrix,
        program.rows.upper,
        bounds=np.column_stack([program.lower, program.upper]),
        method="highs",
        options={"presolve": False, "time_limit": seconds},
    )
    return None if found.status else LinearSolution(found.fun, found.x, -found.ineqlin.marginals)
