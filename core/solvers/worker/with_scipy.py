"""HiGHS as SciPy ships it."""

from __future__ import annotations

import math
from typing import Any

from scipy import optimize, sparse


def solve(program: dict[str, Any], request: dict[str, Any]) -> tuple[str, float, Any]:
    shape = (len(program["row_lower"]), len(program["objective"]))
    matrix = sparse.csr_matrix((program["weights"], program["columns"], program["starts"]), shape)
    result = optimize.milp(
        program["objective"],
        integrality=program["integer"].astype(int),
        bounds=optimize.Bounds(program["lower"], program["upper"]),
        constraints=optimize.LinearConstraint(matrix, program["row_lower"], program["row_upper"]),
        # Presolve can call a feasible program infeasible (SciPy issue 18907).
        options={
            "time_limit": request["seconds"],
            "mip_rel_gap": request["gap"],
            "presolve": False,
        },
    )
    if result.status == 2:
        return "infeasible", math.inf, None
    if result.status not in (0, 1):
        raise RuntimeError(result.message)
    solved = result.status == 0
    if program["integer"].any():
        bound = -math.inf if result.mip_dual_bound is None else result.mip_dual_bound
    else:
        bound = result.fun if solved else -math.inf
    values = None if result.x is None else result.x.tolist()
    return "solved" if solved else "stopped", bound, values
