"""Keeps a solver's tolerance in proportion to the answer, whatever else the program holds.

A solver tells objectives apart to about 1e-9 of the largest weight. If no good solution has a term
near that size, as beside a cell of −1e11, it would take any of them for the best. So such a
program is split in two: the solutions with a dominant variable, for which that tolerance is fair,
and those with none, which no longer see those weights.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask
from .program import Program, Rows

RESOLUTION = 1e-9  # of the largest weight: the feasibility tolerance, once weights reach 128
# With a largest weight of at most this many times the answer, the answer is good to 1e-7 of itself.
WIDEST_RANGE = 100.0


def blur(program: Program, size: float) -> float:
    """How far a bound may be off, beyond what is fair for an answer of this size."""
    weights = np.abs(program.objective)
    largest = float(weights.max(initial=0.0))
    least = float(weights[weights > 0].min(initial=largest))
    return RESOLUTION * largest if largest > WIDEST_RANGE * max(size, least) else 0.0


def size_of(program: Program, values: Floats) -> float:
    """The sum of the sizes of a solution's own terms."""
    return float(np.abs(program.objective) @ np.abs(values)) + abs(program.constant)


def split(program: Program) -> tuple[Program, Program] | None:
    """Without any dominant variable, and with at least one. None unless they are all 0 or 1."""
    weights = np.abs(program.objective)
    dominant = weights > weights.max() / WIDEST_RANGE
    binary = program.integer & (program.lower == 0) & (program.upper == 1)
    if not binary[dominant].all():
        return None
    return without(program, dominant), program.with_rows(Rows.of(dominant[None], lower=1))


def without(program: Program, columns: Mask) -> Program:
    """With these variables fixed at 0, and their weights gone from the objective and the rows."""
    kept = sparse.diags(~columns * 1.0)
    rows = replace(program.rows, matrix=(program.rows.matrix @ kept).tocsr())
    rows.matrix.eliminate_zeros()
    objective, upper = program.objective * ~columns, program.upper * ~columns
    return replace(program, objective=objective, upper=upper, rows=rows)
