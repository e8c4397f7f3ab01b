"""SCIP through PySCIPOpt, with lazy rows by branch and cut."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..control import Control
from ..errors import ZonewrightError
from .program import FEASIBILITY_TOLERANCE, Outcome, Program, Result, Settings


def solve(program: Program, settings: Settings, control: Control) -> Result:
    from pyscipopt import Model

    from .scip_plugins import LazyRows, Watcher, add_rows

    model = Model()
    model.hideOutput()
    model.setParams(
        {
            "limits/gap": settings.gap,
            "numerics/feastol": FEASIBILITY_TOLERANCE,
            "randomization/randomseedshift": settings.seed,
            "misc/catchctrlc": False,
        }
    )
    variables = [
        model.addVar(vtype="I" if whole else "C", lb=lower, ub=upper, obj=cost)
        for whole, lower, upper, cost in zip(
            program.integer.tolist(),
            program.lower.tolist(),
            program.upper.tolist(),
            program.objective.tolist(),
        )
    ]
    add_rows(model, variables, program.rows, control.check)
    if math.isfinite(settings.cutoff):
        model.setObjlimit(settings.cutoff)
    failures: list[BaseException] = []
    Watcher(settings, control).attach(model)
    if program.lazy is not None:
        LazyRows(program.lazy, variables, failures).attach(model)
    model.setParam("limits/time", min(control.seconds_left, model.infinity()))
    try:
        model.optimizeNogil()
        if failures:
            raise failures[0]
        return _result(model, variables)
    finally:
        # The plugins and the model refer to each other, so SCIP's memory would otherwise linger.
        model.freeProb()


def _result(model: Any, variables: list[Any]) -> Result:
    status = model.getStatus()
    if status == "infeasible":
        return Result(Outcome.INFEASIBLE, math.inf)
    if status not in ("optimal", "gaplimit", "timelimit", "userinterrupt"):
        raise ZonewrightError("The solver {name} failed: {reason}", name="SCIP", reason=status)
    outcome = Outcome.SOLVED if status in ("optimal", "gaplimit") else Outcome.STOPPED
    bound = model.getDualbound()
    if model.isInfinity(abs(bound)):
        bound = -math.inf
    if not model.getNSols():
        return Result(outcome, bound)
    best = model.getBestSol()
    values = np.array([best[variable] for variable in variables])
    return Result(outcome, bound, model.getSolObjVal(best), values)
