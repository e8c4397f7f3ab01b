"""Lazy rows for back ends without callbacks: solve, add the rows that are broken, solve again."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..control import Control
from .program import Outcome, Program, Result, Settings

Backend = Callable[[Program, Settings, Control], Result]

RELAXED_ROUNDS = 30


def solve_in_rounds(
    backend: Backend, program: Program, settings: Settings, control: Control
) -> Result:
    separate = program.lazy
    if separate is None:
        return backend(program, settings, control)
    # Rounds on the relaxation are cheap, and find most of the rows that will matter.
    relaxed_rounds = RELAXED_ROUNDS
    bound = -math.inf
    while not control.expired():
        relax = relaxed_rounds > 0
        result = backend(program.relaxed() if relax else program, settings, control)
        bound = max(bound, result.bound)
        if result.values is None:
            return replace(result, bound=bound)
        rounded = np.where(program.integer, np.round(result.values), result.values)
        whole = not relax or np.allclose(rounded, result.values, rtol=0, atol=1e-9)
        broken = separate(rounded if whole else result.values)
        if broken is None and whole:
            return replace(result, bound=bound)
        if broken is None:
            relaxed_rounds = 0
        else:
            program = program.with_rows(broken)
            relaxed_rounds -= 1
    return Result(Outcome.STOPPED, bound)
