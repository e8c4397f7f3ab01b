"""A mixed-integer program as sparse matrices, and what a back end makes of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from typing import Optional

import numpy as np
from scipy import sparse

from ..arrays import Floats, Mask

FEASIBILITY_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Rows:
    """lower ≤ matrix · x ≤ upper."""

    matrix: sparse.csr_matrix
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, matrix: object, lower: float = -math.inf, upper: float = math.inf) -> Rows:
        rows = sparse.csr_matrix(matrix, dtype=float)
        return cls(rows, np.full(rows.shape[0], float(lower)), np.full(rows.shape[0], float(upper)))

    @classmethod
    def stack(cls, parts: Sequence[Rows]) -> Rows:
        return cls(
            sparse.vstack([part.matrix for part in parts], format="csr"),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )


# Gives valid rows that a point breaks, or None. At a whole-numbered point it must find one if
# there is any; at a fractional point it may miss some.
Separator = Callable[[Floats], Optional[Rows]]


@dataclass(frozen=True)
class Program:
    objective: Floats
    rows: Rows
    lower: Floats
    upper: Floats
    integer: Mask
    maximise: bool = False
    lazy: Separator | None = None  # the rows that are too many to list

    def with_rows(self, rows: Rows) -> Program:
        return replace(self, rows=Rows.stack([self.rows, rows]))

    def relaxed(self) -> Program:
        return replace(self, integer=np.zeros_like(self.integer))


class Outcome(Enum):
    SOLVED = "solved"  # to the gap that was asked for
    STOPPED = "stopped"  # by the time limit, with or without a solution
    INFEASIBLE = "infeasible"  # or nothing beats the cutoff


@dataclass(frozen=True)
class Result:
    status: Outcome
    bound: float  # no solution is better than this; infinite if nothing is known
    objective: float | None = None
    values: Floats | None = None


@dataclass(frozen=True)
class Settings:
    """For a back end, which always minimises."""

    gap: float  # a fraction of the objective
    cutoff: float  # solutions above this are of no interest
    seed: int
    report: Callable[[float, float], None]  # takes the best objective and the bound


def with_cutoff_row(program: Program, cutoff: float) -> Program:
    if math.isinf(cutoff):
        return program
    return program.with_rows(Rows.of(program.objective[None, :], upper=cutoff))
