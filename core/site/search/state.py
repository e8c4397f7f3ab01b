"""One question about sites, and the best answer so far."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Ints
from ...control import Control, Ticker
from ...proof import require_unbeaten
from ...search.options import Diversity, Option
from ...search.pool import SolutionPool
from ...solvers.solver import Solver
from ...space.shape import is_connected
from ..problem import SiteProblem

PROVEN = 1.4e-7  # A bound this close, in proportion, is well within what `optimal` allows.


@dataclass
class Search:
    problem: SiteProblem
    solver: Solver
    control: Control
    gap: float  # a fraction of the objective
    least: float = -math.inf  # A site must be above this.
    diversity: Diversity = field(default_factory=Diversity)
    pool: SolutionPool[Ints] | None = None  # It takes every site, and its last is the one to beat.
    best: Option[Ints] | None = None
    best_box: tuple[int, int, int, int] | None = None  # its first and last row and column

    def __post_init__(self) -> None:
        self._ticker = Ticker(self.control)

    def tell(self, bound: float) -> None:
        self._ticker.tell(-math.inf if self.best is None else self.value, bound)

    @property
    def top(self) -> float:
        return math.inf if self.pool is None else -self.pool.floor

    @property
    def value(self) -> float:
        if self.pool is not None:
            return -self.pool.level
        return self.least if self.best is None else -self.best.value

    @property
    def cutoff(self) -> float:
        """A bound of at most this leaves no room for a better site."""
        value = self.value
        if value <= self.least:
            return value
        return value + PROVEN * abs(value) + 1e-10 * self.problem.least_term

    @property
    def goal(self) -> float:
        """A bound of at most this is within the gap."""
        value, gap = self.value, self.gap * (1 - 1e-6)
        return max(self.cutoff, value + gap * abs(value)) if value > self.least else value

    def offer(self, cells: Ints | None) -> None:
        problem = self.problem
        if cells is None or len(cells) != problem.size:
            return
        option = Option(cells, cells, -problem.objective(cells))
        if -option.value <= self.value or not self.diversity.allows(cells):
            return
        in_one_piece = is_connected(cells, problem.width)
        if problem.connected and not in_one_piece:
            return
        if self.pool is not None:
            self.pool.offer(option)
            return
        rows, columns = np.divmod(cells, problem.width)
        box = (int(rows[0]), int(rows[-1]), int(columns.min()), int(columns.max()))
        self.best, self.best_box = option, box if in_one_piece else None

    def require_covered(self, bound: float) -> None:
        """For a bound on some sites, the best so far among them, that owes nothing to it."""
        require_unbeaten(-self.value, -bound, self.problem.least_term)
