"""Which solvers really work on this machine."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..control import Control
from ..errors import Message, ZonewrightError
from .program import Program, Rows
from .solver import Choice, Solver

SECONDS = 30


def working_solvers(control: Control) -> list[str]:
    """Those that solve a knapsack whose relaxation is not whole, with no other taking over."""
    weights, ones = np.array([5.0, 4.0, 3.0]), np.ones(3)
    program = Program(weights + 1, Rows.of(weights[None], upper=6), 0 * ones, ones, ones > 0, True)
    names = []
    for choice in list(Choice)[1:]:
        control.check()
        failures: list[Message] = []
        turn = replace(control.within(SECONDS).quiet(), warn=failures.append)
        with suppress(ZonewrightError), Solver(choice) as solver:
            if solver.solve(program, turn).objective == 6 and not failures:
                names.append(solver.name)
        for each in failures:
            control.warn(each)
    return names
