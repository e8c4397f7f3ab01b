"""Lazy rows for back ends without callbacks: solve, add the rows that are broken, solve again."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..control import Control
from .program import Backend, Outcome, Program, Result, SolveOptions
from .recovery import attempt

RELAXED_ROUNDS = 30
ROUNDING = 1e-12


def solve_in_rounds(
    backend: Backend, program: Program, settings: SolveOptions, control: Control
) -> Result:
    separate = program.lazy
    if program.spare is not None:
        program = program.with_rows(program.spare)
    if separate is None:
        return backend(program, settings, control)
    # Rounds on the relaxation are cheap, and find most of the rows that will matter.
    relaxed_rounds = RELAXED_ROUNDS
    best = Result(Outcome.STOPPED, -math.inf)
    while not control.expired():
        relax = relaxed_rounds > 0
        result = attempt(backend, program.relaxed() if relax else program, settings, control)
        # A back end's bound speaks only of the solutions below the cutoff.
        best = replace(best, bound=max(best.bound, min(result.bound, settings.cutoff)))
        if result.status is Outcome.FAILED:
            return replace(best, status=Outcome.FAILED, reason=result.reason)
        if result.values is None:
            return replace(best, status=result.status)
        rounded = np.where(program.integer, np.round(result.values), result.values)
        whole = not relax or np.allclose(rounded, result.values, rtol=0, atol=1e-9)
        broken = separate(rounded if whole else result.values)
        if broken is None and whole:
            return replace(_better(best, program, rounded), status=result.status)
        if whole and program.repair is not None:
            best = _better(best, program, program.repair(rounded))
        if best.objective is not None:
            slack = max(settings.gap, ROUNDING) * abs(best.objective)
            if best.bound >= best.objective - slack:
                return replace(best, status=Outcome.SOLVED)
        if result.status is Outcome.STOPPED:
            break
        if broken is None:
            relaxed_rounds = 0
        else:
            program = program.with_rows(broken)
            relaxed_rounds -= 1
    return best


def _better(best: Result, program: Program, values: Floats | None) -> Result:
    if values is None:
        return best
    return best.with_best_of(replace(best, objective=program.value(values), values=values))
