"""Lazy rows for back ends without callbacks: solve, add the rows that are broken, solve again."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..control import Control
from .program import Outcome, Program, Result, Settings

Backend = Callable[[Program, Settings, Control], Result]

RELAXED_ROUNDS = 30
ROUNDING = 1e-12


def solve_in_rounds(
    backend: Backend, program: Program, settings: Settings, control: Control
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
        result = backend(program.relaxed() if relax else program, settings, control)
        best = replace(best, bound=max(best.bound, result.bound))
        if result.values is None:
            return best if best.values is not None else replace(result, bound=best.bound)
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
    if values is None or (best.objective is not None and best.objective < program.value(values)):
        return best
    return replace(best, objective=program.value(values), values=values)
