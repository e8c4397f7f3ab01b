"""CBC, Gurobi and CPLEX through PuLP."""

from __future__ import annotations

import math
import re
from pathlib import Path
from typing import Any

import numpy as np
import pulp
from scipy import sparse

LOG = Path("solver.log")


def probe(name: str) -> dict[str, Any]:
    request = {"solver": name, "gap": 0.0, "seconds": 10.0, "seed": 0, "tolerance": 1e-6}
    if not _solver(request).available():
        raise RuntimeError(f"{name} is not available")
    return {}


def export(program: dict[str, Any], path: str) -> dict[str, Any]:
    model, _ = _model(program)
    (model.writeMPS if path.lower().endswith(".mps") else model.writeLP)(path)
    return {}


def solve(program: dict[str, Any], request: dict[str, Any]) -> tuple[str, float, Any]:
    model, variables = _model(program)
    solver = _solver(request)
    solver.tmpDir = "."
    model.solve(solver)
    is_mip = bool(program["integer"].any())
    finished, infeasible, bound = _READERS[request["solver"]](model, is_mip, request["gap"])
    if infeasible:
        return "infeasible", math.inf, None
    # After a time limit PuLP may hand back a relaxation, or nothing, and call it a solution.
    values = np.array([math.nan if each.varValue is None else each.varValue for each in variables])
    if not _is_solution(program, values):
        if finished:
            raise RuntimeError("it returned a point that breaks the program")
        return "stopped", bound, None
    return "solved" if finished else "stopped", bound, values.tolist()


def _solver(request: dict[str, Any]) -> Any:
    gap, seed, tolerance = request["gap"], request["seed"], request["tolerance"]
    seconds = None if math.isinf(request["seconds"]) else max(request["seconds"], 0.01)
    common = {"msg": False, "timeLimit": seconds}
    if request["solver"] == "Gurobi":
        return pulp.GUROBI(gapRel=gap, Seed=seed, IntFeasTol=tolerance, **common)
    if request["solver"] == "CPLEX":
        solver = pulp.CPLEX_PY(gapRel=gap, **common)
        solver.solver_params = {"randomseed": seed, "mip.tolerances.integrality": tolerance}
        return solver
    # CBC takes seed 0 from the clock, and measures its gap against the larger of the two values.
    options = [f"randomCbcSeed {seed % 2**30 + 1}", "increment 1e-9", f"integerT {tolerance}"]
    bundled = pulp.PULP_CBC_CMD if pulp.PULP_CBC_CMD(msg=False).available() else pulp.COIN_CMD
    return bundled(gapRel=gap / (1 + gap), options=options, logPath=str(LOG), **common)


def _model(program: dict[str, Any]) -> tuple[Any, list[Any]]:
    def finite(value: float) -> float | None:
        return None if math.isinf(value) else value

    model = pulp.LpProblem("program", pulp.LpMinimize)
    limits = zip(program["lower"].tolist(), program["upper"].tolist(), program["integer"])
    variables = [
        model.add_variable(
            str(program["names"][index]) if "names" in program else f"x{index}",
            finite(lower),
            finite(upper),
            pulp.LpInteger if whole else pulp.LpContinuous,
        )
        for index, (lower, upper, whole) in enumerate(limits)
    ]
    model += pulp.LpAffineExpression(zip(variables, program["objective"].tolist()))
    starts, columns, weights = (program[key].tolist() for key in ("starts", "columns", "weights"))
    sides = zip(program["row_lower"].tolist(), program["row_upper"].tolist())
    for start, end, (lower, upper) in zip(starts, starts[1:], sides):
        terms = zip((variables[column] for column in columns[start:end]), weights[start:end])
        row = pulp.LpAffineExpression(terms)
        if lower == upper:
            model += row == lower
            continue
        if math.isfinite(lower):
            model += row >= lower
        if math.isfinite(upper):
            model += row <= upper
    return model, variables


def _is_solution(program: dict[str, Any], values: Any) -> bool:
    shape = (len(program["row_lower"]), len(values))
    matrix = sparse.csr_matrix((program["weights"], program["columns"], program["starts"]), shape)
    activity, slack = matrix @ values, 1e-5 * (1 + abs(matrix) @ np.abs(values))
    return bool(
        np.isfinite(values).all()
        and (np.abs(values - np.round(values))[program["integer"]] <= 1e-4).all()
        and (activity >= program["row_lower"] - slack).all()
        and (activity <= program["row_upper"] + slack).all()
    )


def _objective(model: Any) -> float:
    return sum(weight * (each.varValue or 0.0) for each, weight in model.objective.items())


def _read_cbc(model: Any, is_mip: bool, gap: float) -> tuple[bool, bool, float]:
    """Whether the solve finished, whether it proved that there is no solution, and its bound."""
    log = LOG.read_text(errors="replace")
    # Stopped during preprocessing, CBC says "infeasible" too: only the clock tells them apart.
    limit = re.search(r"seconds was changed from \S+ to (\S+)", log)
    used = re.search(r"Total time.*Wallclock seconds\):\s*(\S+)", log)
    out_of_time = bool(limit and used and float(used[1]) >= float(limit[1]) - 0.02)
    if model.status == pulp.LpStatusInfeasible:
        return (False, False, -math.inf) if out_of_time else (True, True, math.inf)
    if model.sol_status == pulp.LpSolutionOptimal:
        objective = _objective(model)
        early = is_mip and ("Exiting as integer gap" in log or "within gap tolerance" in log)
        return True, False, objective - (gap * abs(objective) * (1 - 1e-9) if early else 0.0)
    if model.status == pulp.LpStatusUnbounded:
        raise RuntimeError("the program is unbounded")
    printed = re.search(r"^Lower bound:\s*(-?\d+\.\d{3})", log, re.MULTILINE)
    return False, False, float(printed[1]) - 1e-3 if printed else -math.inf


def _read_gurobi(model: Any, is_mip: bool, gap: float) -> tuple[bool, bool, float]:
    native = model.solverModel
    optimal, infeasible, either, time_limit = 2, 3, 4, 9
    if native.Status in (infeasible, either):
        return True, True, math.inf
    if native.Status not in (optimal, time_limit):
        raise RuntimeError(f"status {native.Status}")
    finished = native.Status == optimal
    if is_mip:
        return finished, False, native.ObjBound if abs(native.ObjBound) < 1e20 else -math.inf
    return finished, False, native.ObjVal if finished else -math.inf


def _read_cplex(model: Any, is_mip: bool, gap: float) -> tuple[bool, bool, float]:
    solution = model.solverModel.solution
    status, known = solution.get_status(), solution.status
    if model.status == pulp.LpStatusInfeasible and status != known.MIP_time_limit_infeasible:
        return True, True, math.inf
    finished = status in (known.optimal, known.MIP_optimal, known.optimal_tolerance)
    if is_mip:
        bound = solution.MIP.get_best_objective()
        return finished, False, bound if abs(bound) < 1e20 else -math.inf
    return finished, False, _objective(model) if finished else -math.inf


_READERS = {"CBC": _read_cbc, "Gurobi": _read_gurobi, "CPLEX": _read_cplex}
