"""The state of one solve: its goal, and the best plan so far, and the bound on the others."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from ...control import Control
from ...proof import require_unbeaten
from ...search.options import Diversity, Option
from ...search.pool import SolutionPool
from ...solvers.solver import Solver
from ..problem import Plan
from .area import Area
from .goal import INTEREST, Goal

TOLERANCE = 1e-7  # A plan must be better by this share to count as better.


def option_of(plan: Plan, goal: Goal) -> Option[Plan]:
    return Option(plan, plan.cells, -goal.value(plan))


@dataclass
class Search:
    goal: Goal
    zones: int
    solver: Solver
    control: Control
    gap: float  # a fraction of the objective
    area: Area  # of the whole problem
    interest_step: float  # Every plan's interest is a multiple of this, unless it is 0.
    plan: Plan | None = None
    value: float = -math.inf
    bound: float = math.inf  # on every plan that beats the best so far
    whole_bound: float = math.inf  # on every plan that is sought, the best so far included
    # Every plan that has been the best so far, for this goal or for one before it.
    earlier: list[Plan] = field(default_factory=list)
    # For the alternatives of a portfolio:
    diversity: Diversity = field(default_factory=Diversity)
    pool: SolutionPool[Plan] | None = None  # It takes every plan, and its last is the one to beat.
    least: float = -math.inf  # A plan must be above this,
    top: float = math.inf  # and at most this.

    def __post_init__(self) -> None:
        self._least_term = self.goal.least_term(self.area)

    @property
    def restricted(self) -> bool:
        return bool(self.diversity) or self.pool is not None

    def want_above(self, value: float) -> None:
        if self._step and math.isfinite(value):
            value = math.floor(value / self._step) * self._step
        self.value = self.least = value

    def list_on(self, pool: SolutionPool[Plan]) -> None:
        self.pool, self.top = pool, -pool.floor
        self.bound_better_plans(self.top)
        self.offer(pool.best.plan)

    def offer(self, plan: Plan | None) -> None:
        if plan is None:
            return
        if self.pool is not None:
            self.pool.offer(option_of(plan, self.goal))
            self.value = -self.pool.level if self.pool.full else self.least
        elif (value := self.goal.value(plan)) > self.value and (
            not self.diversity or self.diversity.allows(plan.cells)
        ):
            self.plan, self.value = plan, value
            self.earlier.append(plan)
            self._require_unbeaten()

    def bound_every_plan(self, bound: float) -> None:
        """Takes a bound that owes nothing to the best plan so far, so that it must cover it."""
        self.bound, self.whole_bound = min(self.bound, bound), min(self.whole_bound, bound)
        self._require_unbeaten()

    def bound_better_plans(self, bound: float) -> None:
        """Takes a bound that was found under the cutoff. It says nothing of the plans below."""
        self.bound = min(self.bound, bound)
        self.whole_bound = min(self.whole_bound, max(bound, self.exact_cutoff))

    def _require_unbeaten(self) -> None:
        if self.plan is not None and self.value > self.whole_bound:
            require_unbeaten(-self.value, -self.whole_bound, self.goal.scale(self.area, self.plan))

    def finished(self) -> bool:
        return self.bound <= self.cutoff or self.control.expired()

    def for_one_zone(self, goal: Goal, value: float) -> Search:
        """A side search, for a single zone that does better than `value`."""
        quiet = replace(self.control, progress=lambda _: None)
        alone = Search(goal, 1, self.solver, quiet, self.gap / 4, self.area, self.interest_step)
        alone.value = alone.rounded_down(value)
        return alone

    def report(self, first_bound: float, bound: float) -> None:
        """Progress is the share of the way that the bound has come down."""
        if math.isfinite(way := first_bound - self.cutoff) and way > 0:
            self.control.progress(min(1.0, (first_bound - bound) / way))

    def above(self, value: float) -> float:
        """A bound of at most this leaves no room for an objective better than `value`."""
        if math.isinf(value):
            return value
        rounding = max(TOLERANCE * abs(value), 1e-11 * self._least_term)
        return value + max(rounding, self._step * (1 - 1e-4))

    @property
    def exact_cutoff(self) -> float:
        return self.above(self.value)

    @property
    def cutoff(self) -> float:
        """A bound of at most this is within the gap."""
        if self.value <= self.least:
            return self.exact_cutoff
        within = self.value + self.gap * (1 - 1e-6) * abs(self.value)
        if self._step:
            within = (math.floor(within / self._step) + 1 - 1e-4) * self._step
        return max(within, self.exact_cutoff)

    @property
    def final_bound(self) -> float:
        """On every plan, the best so far included."""
        return self.value if self.bound <= self.exact_cutoff else self.rounded_down(self.bound)

    def rounded_down(self, bound: float) -> float:
        """To the greatest objective that a plan can have."""
        if not self._step or math.isinf(bound):
            return bound
        return math.floor(bound / self._step + 1e-5) * self._step

    @property
    def _step(self) -> float:
        return self.interest_step if self.goal.objective == INTEREST else 0.0
