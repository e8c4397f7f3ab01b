"""Surveys at a ladder of slopes, kept from one solve to the next."""

from __future__ import annotations

import math

from ...control import Control
from .area import Area
from .centre_tree import CentreTree
from .goal import Goal, WeightedRelaxation, Weights
from .knapsack import Knapsack

LOWEST_OCTAVE, HIGHEST_OCTAVE = -26, 14
MAX_KEPT_CENTRES = 4_000_000  # Beyond this, the oldest surveys are dropped to save memory.


class CentreTrees:
    def __init__(self, area: Area) -> None:
        self.area = area
        self._trees: dict[Weights, CentreTree] = {}
        self._last_octave = -3
        self.most_in_one_zone = math.inf  # a bound on the interest, once one has been sought
        self.knapsacks: dict[tuple[int, float], Knapsack] = {}  # by centre and slope

    def slope(self, octave: float) -> float:
        return float(self.area.value_range * 2.0**octave)

    def tree(self, weights: Weights, control: Control) -> CentreTree:
        if weights not in self._trees:
            if len(self._trees) > max(2, MAX_KEPT_CENTRES // len(self.area)):
                del self._trees[next(iter(self._trees))]
            self._trees[weights] = CentreTree(self.area, weights)
        self._trees[weights].find_best(control)
        return self._trees[weights]

    def bracket(
        self, goal: Goal, control: Control, near: WeightedRelaxation | None = None
    ) -> list[WeightedRelaxation]:
        """The one or two relaxations that lie either side of the tightest for a single zone."""
        if not goal.has_side:
            return [goal.relaxed(0.0)]
        octave = self._last_octave
        if near is not None:
            octave = round(math.log2(near.weights.spread / self.area.value_range))
        octave = min(max(octave, LOWEST_OCTAVE), HIGHEST_OCTAVE)
        low, high, stride = LOWEST_OCTAVE - 1, HIGHEST_OCTAVE + 1, 1
        while high - low > 1:
            tree = self.tree(goal.relaxed(self.slope(octave)).weights, control)
            if goal.wants_steeper(*tree.best):
                low = octave
            else:
                high = octave
            if control.expired():
                break
            # Slopes far from the middle are rarely needed, so gallop outwards before halving.
            middle = (low + high) // 2
            octave = min(low + stride, middle) if low == octave else max(high - stride, middle)
            stride = stride + 1 if stride < 3 else 2 * stride
        octaves = [each for each in (low, high) if LOWEST_OCTAVE <= each <= HIGHEST_OCTAVE]
        self._last_octave = octaves[0]
        return [goal.relaxed(self.slope(each)) for each in octaves]
