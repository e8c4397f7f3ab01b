"""Plans as an incumbent sees them: their units, and a value of which less is better."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Option(Generic[T]):
    plan: T
    units: Ints  # sorted
    value: float

    @cached_property
    def key(self) -> bytes:
        return self.units.astype(np.int64).tobytes()


@dataclass(frozen=True)
class Answer(Generic[T]):
    option: Option[T] | None
    bound: float  # No plan that was asked for has a lower value.


@dataclass(frozen=True, eq=False)
class Diversity:
    """Diversity constraints: Σ_{i ∈ Y} x_i ≤ |Y| − difference, for each earlier plan Y."""

    earlier: Sequence[Ints] = ()
    difference: int = 0

    def __bool__(self) -> bool:
        return bool(len(self.earlier) and self.difference)

    @cached_property
    def caps(self) -> Floats:
        """How many units of each earlier plan it may keep."""
        return np.array([len(each) - self.difference for each in self.earlier], float)

    def rows(self, units: Ints) -> sparse.csr_matrix:
        """For each earlier plan, which of these units it has."""
        marks = [sparse.csr_matrix(np.isin(units, each), dtype=float) for each in self.earlier]
        return sparse.vstack([sparse.csr_matrix((0, len(units))), *marks], "csr")

    def allows(self, units: Ints) -> bool:
        return not self or least_difference(self.earlier, units) >= self.difference


def difference(earlier: Ints, units: Ints) -> int:
    return len(earlier) - int(np.isin(earlier, units, assume_unique=True).sum())


def least_difference(earlier: Sequence[Ints], units: Ints) -> float:
    return min((difference(each, units) for each in earlier), default=math.inf)
