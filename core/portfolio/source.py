"""What a problem must answer to have portfolios."""

from __future__ import annotations

from typing import Protocol

from ..control import Control
from ..search.options import Answer, Diversity, Option, T
from ..search.pool import SolutionPool


class Source(Protocol[T]):
    """Gaps are in percent. A source may remember plans from one question to the next."""

    sign: int  # The objective is sign · value: −1 where it is maximised.

    def scale(self, option: Option[T]) -> float:
        """The size of this plan's own terms, for tolerances near 0. It is never 0 itself."""

    def first(self, gap_percent: float, control: Control) -> Answer[T]:
        """The best plan. Raises if there is none."""

    def best(
        self,
        diversity: Diversity,
        ceiling: float,
        gap_percent: float,
        control: Control,
        quick: bool = False,
    ) -> Answer[T]:
        """The best plan below the ceiling. With `quick`, only as far as cheap steps get."""

    def fill(self, pool: SolutionPool[T], gap_percent: float, control: Control) -> float:
        """Offers plans to the pool. Gives a bound on those in its interval that it did not."""
