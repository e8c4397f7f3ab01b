"""Makes one search tree meet every solution: each is noted, and then cut off."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from .program import Program, Rows, objective_factor


def with_no_good_cuts(
    program: Program, note: Callable[[Floats], object], cutoff: Callable[[], float]
) -> Program:
    """For a program whose whole-numbered variables are 0 or 1. The cutoff may move as it goes.

    The new program has no solution, so its bound speaks of the solutions that were not noted, and
    only up to the last cutoff.
    """
    factor = objective_factor(program)

    def separate(values: Floats) -> Rows | None:
        limit = factor * (cutoff() - program.constant)
        # The row must be broken by more than the solver forgives, or it would be asked for again.
        if factor * program.objective @ values > limit + 1e-5 * (1 + abs(limit)):
            return Rows.of(factor * program.objective[None], upper=limit)
        broken = None if program.lazy is None else program.lazy(values)
        chosen = np.round(values) * program.integer
        if broken is not None or np.abs(values - chosen)[program.integer].max() > 1e-6:
            return broken
        note(values)
        return Rows.of((program.integer - 2 * chosen)[None], lower=1 - chosen.sum())

    return replace(program, lazy=separate, repair=None)
