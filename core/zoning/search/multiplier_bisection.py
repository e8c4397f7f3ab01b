"""Bisection on the multiplier of a side condition, with a centre tree kept for each value tried.

For any slope s > 0: max {interest : spread ≤ S} ≤ max (interest − s·spread) + s·S. The bound is
convex in s, so the slopes tried are octaves, and the two either side of the least are used.
"""

from __future__ import annotations

import math

from ...control import Control
from .. import tuning
from .area import Area
from .centre_tree import CentreTree
from .goal import Goal, WeightedRelaxation, Weights
from .knapsack import Knapsack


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
            if len(self._trees) > max(2, tuning.MAX_KEPT_CENTRES // len(self.area)):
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
        octave = min(max(octave, tuning.LOWEST_OCTAVE), tuning.HIGHEST_OCTAVE)
        low, high, stride = tuning.LOWEST_OCTAVE - 1, tuning.HIGHEST_OCTAVE + 1, 1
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
        octaves = [
            each for each in (low, high) if tuning.LOWEST_OCTAVE <= each <= tuning.HIGHEST_OCTAVE
        ]
        self._last_octave = octaves[0]
        return [goal.relaxed(self.slope(each)) for each in octaves]
