"""The best plan so far, the best bound, and what a bound must reach to end the search."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Generic

from ..proof import require_unbeaten
from .options import Option, T
from .pool import SolutionPool

MINIMISE, MAXIMISE = 1, -1

# A plan must be better by this share to count as better. It is well within the one part in a
# million that `optimal` allows, and below half of what fronts and portfolios take for a tie.
TOLERANCE = 1.4e-7
NEAR_ZERO = 1e-10  # the same for an objective of 0, as a share of its least term
STEP_SLACK = 0.005  # of the granularity: how far a solver's bound may be off a whole step


class Incumbent(Generic[T]):
    """Its numbers are objectives, in the job's own sense and of either sign.

    | Threshold | Meaning |
    | --- | --- |
    | `level` | The objective to beat: the best plan's, or the limit if that is stricter |
    | `cutoff` | A bound that reaches this leaves no room for a better plan |
    | `gap_cutoff` | A bound that reaches this proves the plan to be within the gap |

    With a pool, every plan goes there. The one to beat is then the pool's last, and a bound speaks
    only of the plans that have not been offered.
    """

    def __init__(
        self,
        gap_percent: float,
        sense: int = MINIMISE,
        ceiling: float = math.inf,
        granularity: float = 0.0,
        least_term: float = 0.0,
        scale: Callable[[Option[T]], float] = lambda _: 0.0,
        pool: SolutionPool[T] | None = None,
    ) -> None:
        """Only options with a value below `ceiling` are sought. Every objective is a multiple of
        the `granularity`, unless that is 0. `scale` sums the sizes of a plan's own terms.
        """
        self.gap_percent, self.sense, self.pool = gap_percent, sense, pool
        self.kept: Option[T] | None = None  # the best that was offered, even above the ceiling
        self._granularity, self._least_term, self._scale = granularity, least_term, scale
        # From here on, the private numbers are multiplied by the sense, so that less is better.
        self._ceiling = ceiling
        self._value = math.inf if pool is None else pool.level
        self._bound = -math.inf
        self._set_thresholds()

    @property
    def best(self) -> Option[T] | None:
        return self.kept if self._value < self._ceiling else None

    @property
    def value(self) -> float:
        """The objective of `kept`."""
        return self.sense * self._value

    @property
    def bound(self) -> float:
        """On every plan of the whole problem."""
        return self.sense * self._bound

    @property
    def proven_bound(self) -> float:
        """The same, rounded to an objective that a plan can have."""
        return self.level if self.is_optimal else self.rounded(self.bound)

    @property
    def is_optimal(self) -> bool:
        return self._bound >= self.sense * self.cutoff

    @property
    def is_within_gap(self) -> bool:
        return self._bound >= self.sense * self.gap_cutoff

    @property
    def takes_any_plan(self) -> bool:
        return self.gap_percent >= 100

    def offer(self, option: Option[T]) -> bool:
        """For a plan that keeps every rule. Says whether it is now the best."""
        if self.pool is not None:
            self.pool.offer(option)
            self._value = self.pool.level
        elif option.value < self._value:
            self.kept, self._value = option, option.value
            self.require_covered(self.bound)
        self._set_thresholds()
        return self.kept is option

    def assume_plan(self, objective: float) -> None:
        """Searches as if a plan with this objective were known."""
        self._value = self.sense * self.rounded(objective)
        self._set_thresholds()

    def add_bound(self, bound: float) -> None:
        """For one on every plan. A valid plan that beats it, now or later, ends the run."""
        self._bound = max(self._bound, self.sense * bound)
        self.require_covered(self.bound)

    def add_bound_under_cutoff(self, bound: float) -> None:
        """For one on the plans that beat the cutoff. It says nothing of the others."""
        self._bound = max(self._bound, min(self.sense * bound, self.sense * self.cutoff))

    def require_covered(self, bound: float) -> None:
        """For a bound on some plans, `kept` among them. Raises if that plan beats it."""
        if self.kept is not None and self._value < self.sense * bound:
            require_unbeaten(self._value, self.sense * bound, self._scale(self.kept))

    def cutoff_at(self, objective: float) -> float:
        """What the cutoff would be, with a plan of this objective."""
        if math.isinf(objective):
            return objective
        least = max(TOLERANCE * abs(objective), NEAR_ZERO * self._least_term)
        return objective - self.sense * max(least, self._granularity - self._slack(objective))

    def rounded(self, bound: float) -> float:
        """⌈bound / granularity⌉·granularity, for a job that minimises."""
        if not self._granularity or math.isinf(bound):
            return bound
        value = self.sense * bound
        steps = math.ceil((value - self._slack(value)) / self._granularity)
        return self.sense * max(value, steps * self._granularity)

    def _slack(self, value: float) -> float:
        return STEP_SLACK * self._granularity + TOLERANCE * abs(value)

    def _set_thresholds(self) -> None:
        """They are attributes, since the searches read them in their inner loops."""
        if self._value >= self._ceiling:
            level = self._ceiling
            cutoff = gap_cutoff = self._last_step_below(level)
        else:
            level = self._value
            cutoff = self.sense * self.cutoff_at(self.sense * level)
            # A hair inside the gap, so that the gap that is reported does not round beyond it.
            edge = level - self.gap_percent / 100 * (1 - 1e-6) * abs(level)
            gap_cutoff = min(cutoff, self._last_step_below(edge))
        self.level = self.sense * level
        self.cutoff = self.sense * cutoff
        self.gap_cutoff = self.sense * gap_cutoff

    def _last_step_below(self, value: float) -> float:
        """A bound that reaches this is rounded up to at least `value`."""
        if not self._granularity or math.isinf(value):
            return value
        slack = self._slack(value)
        return min(
            value, math.floor((value + slack) / self._granularity) * self._granularity + 2 * slack
        )
