"""Surveys at a ladder of slopes, kept from one solve to the next."""

from __future__ import annotations

import math

from ...control import Control
from .area import Area
from .goal import Goal, Relaxation, Weights
from .knapsack import Knapsack
from .survey import Survey

LOWEST_RUNG, HIGHEST_RUNG = -26, 14
MAX_SURVEYED_CELLS = 4_000_000  # Beyond this, the oldest surveys are dropped to save memory.


class Ladder:
    def __init__(self, area: Area) -> None:
        self.area = area
        self._surveys: dict[Weights, Survey] = {}
        self._last_rung = -3
        self.most_in_one_zone = math.inf  # a bound on the interest, once one has been sought
        self.knapsacks: dict[tuple[int, float], Knapsack] = {}  # by centre and slope

    def slope(self, rung: float) -> float:
        return float(self.area.value_range * 2.0**rung)

    def survey(self, weights: Weights, control: Control) -> Survey:
        if weights not in self._surveys:
            if len(self._surveys) > max(2, MAX_SURVEYED_CELLS // len(self.area)):
                del self._surveys[next(iter(self._surveys))]
            self._surveys[weights] = Survey(self.area, weights)
        self._surveys[weights].find_best(control)
        return self._surveys[weights]

    def bracket(
        self, goal: Goal, control: Control, near: Relaxation | None = None
    ) -> list[Relaxation]:
        """The one or two relaxations that lie either side of the tightest for a single zone."""
        if not goal.has_side:
            return [goal.relaxed(0.0)]
        rung = self._last_rung
        if near is not None:
            rung = round(math.log2(near.weights.spread / self.area.value_range))
        rung = min(max(rung, LOWEST_RUNG), HIGHEST_RUNG)
        low, high, stride = LOWEST_RUNG - 1, HIGHEST_RUNG + 1, 1
        while high - low > 1:
            survey = self.survey(goal.relaxed(self.slope(rung)).weights, control)
            if goal.wants_steeper(*survey.best):
                low = rung
            else:
                high = rung
            if control.expired():
                break
            # Slopes far from the middle are rarely needed, so gallop outwards before halving.
            middle = (low + high) // 2
            rung = min(low + stride, middle) if low == rung else max(high - stride, middle)
            stride = stride + 1 if stride < 3 else 2 * stride
        rungs = [each for each in (low, high) if LOWEST_RUNG <= each <= HIGHEST_RUNG]
        self._last_rung = rungs[0]
        return [goal.relaxed(self.slope(each)) for each in rungs]
