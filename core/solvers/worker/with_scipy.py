"""HiGHS as SciPy ships it."""

from __future__ import annotations

import math
import time
from typing import Any

import numpy as np
from scipy import optimize, sparse

SOLVED, STOPPED, INFEASIBLE = 0, 1, 2  # SciPy's statuses
LEAST_EXCESS = 1e-6  # ten times what HiGHS forgives a row


def solve(program: dict[str, Any], request: dict[str, Any]) -> tuple[str, float, Any]:
    deadline = time.monotonic() + request["seconds"]
    shape = (len(program["row_lower"]), len(program["objective"]))
    matrix = sparse.csr_matrix((program["weights"], program["columns"], program["starts"]), shape)
    result = _milp(program, matrix, request["gap"], deadline)
    if result.status not in (SOLVED, STOPPED, INFEASIBLE):
        # Without presolve, SciPy 1.10 calls some infeasible programs "unknown".
        excess = _least_excess(program, matrix, deadline)
        if excess.status == STOPPED:
            return "stopped", -math.inf, None
        if excess.status != SOLVED or excess.fun < LEAST_EXCESS:
            raise RuntimeError(result.message)
    if result.status not in (SOLVED, STOPPED):
        return "infeasible", math.inf, None
    solved = result.status == SOLVED
    if program["integer"].any():
        bound = -math.inf if result.mip_dual_bound is None else result.mip_dual_bound
    else:
        bound = result.fun if solved else -math.inf
    values = None if result.x is None else result.x.tolist()
    return "solved" if solved else "stopped", bound, values


def _milp(program: dict[str, Any], matrix: Any, gap: float, deadline: float) -> Any:
    return optimize.milp(
        program["objective"],
        integrality=program["integer"].astype(int),
        bounds=optimize.Bounds(program["lower"], program["upper"]),
        constraints=optimize.LinearConstraint(matrix, program["row_lower"], program["row_upper"]),
        # Presolve can call a feasible program infeasible (SciPy issue 18907).
        options={
            "time_limit": max(deadline - time.monotonic(), 0.0),
            "mip_rel_gap": gap,
            "presolve": False,
        },
    )


def _least_excess(program: dict[str, Any], matrix: Any, deadline: float) -> Any:
    """Phase one: the least sum by which the rows must be broken. It always has an optimum."""
    rows, columns = matrix.shape
    slacks = sparse.identity(rows)
    elastic = {
        **program,
        "objective": np.append(np.zeros(columns), np.ones(2 * rows)),
        "integer": np.zeros(columns + 2 * rows, bool),
        "lower": np.append(program["lower"], np.zeros(2 * rows)),
        "upper": np.append(program["upper"], np.full(2 * rows, math.inf)),
    }
    return _milp(elastic, sparse.hstack([matrix, slacks, -slacks], "csr"), 0.0, deadline)
